"""Simulated answers to a questionnaire, and ways to fit and compare them."""

import numpy as np
import pandas as pd
import pyreadstat

from rdif import calibrate
from tests.rdif.calibrator.simulated import IDS, assert_same_fit, simulate

N = 900
AGREEMENT = ["Strongly disagree", "Disagree", "Agree", "Strongly agree"]
SCORES = simulate(N, [(1.5, 0, -1.5)] * 6) + 1
UNSURE = np.random.default_rng(2).random(SCORES.shape) < 0.08
BLANKED = np.where(UNSURE, None, SCORES)
YES = (SCORES > 2).astype(int)


def columns(table, **others):
    return {
        "country": ["A", "B"] * (len(table) // 2),
        **dict(zip(IDS, np.transpose(table), strict=True)),
        **others,
    }


def fit(table, **options):
    return calibrate(columns(table), group="country", **options)


def same(found, expected):
    assert [each.group for each in found] == [each.group for each in expected]
    for one, other in zip(found, expected, strict=True):
        assert_same_fit(one, other)


def hashes(found):
    return [each.content_hash for each in found]


def write_sav(path, table, labels, **options):
    frame = pd.DataFrame(columns(table))
    pyreadstat.write_sav(frame, path, variable_value_labels=dict.fromkeys(IDS, labels), **options)
    return path
