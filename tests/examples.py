"""Calibrations for tests, and ways to alter and compare them."""

from functools import cache

import numpy as np

import rdif
from service.cli.demo import EXAMPLES


@cache
def iccs():
    return tuple(relabel(each, wave=None) for each in rdif.read(EXAMPLES / "iccs"))


@cache
def ecdi():
    return tuple(relabel(each, wave=None) for each in rdif.read(EXAMPLES / "mics-ecdi"))


def relabel(calibration, **fields):
    return rdif.Calibration.from_dict(calibration.model_dump() | fields)


def alter(calibration, item, **fields):
    items = [each.model_dump() | (fields if each.id == item else {}) for each in calibration.items]
    return relabel(calibration, items=items)


def shift(calibration, item, by):
    [intercepts] = [each.intercepts for each in calibration.items if each.id == item]
    return alter(calibration, item, intercepts=[value + by for value in intercepts])


def keep_items(calibration, ids):
    """Only these items, in this order."""
    by_id = {item.id: item for item in calibration.items}
    names = [name for each in ids for name in by_id[each].parameter_names]
    index = [calibration.covariance.parameters.index(name) for name in names]
    covariance = {"parameters": names, "matrix": calibration.covariance.matrix[np.ix_(index, index)].tolist()}
    return relabel(calibration, items=[by_id[each].model_dump() for each in ids], covariance=covariance)


def assert_same_rows(actual, expected, ignoring=("reference_wave", "focal_wave", "wave")):
    """The same tests, each once, with numbers equal but for rounding."""

    def key(row):
        return [row.get(name, "") for name in ("reference", "focal", "group", "item", "test")]

    actual, expected = sorted(actual, key=key), sorted(expected, key=key)
    assert len(actual) == len(expected) > 0
    for column in expected[0].keys() - set(ignoring):
        ours, theirs = ([row[column] for row in rows] for rows in (actual, expected))
        if any(isinstance(value, float) for value in theirs):
            np.testing.assert_allclose(
                np.array(ours, float), np.array(theirs, float), rtol=1e-7, atol=1e-8, err_msg=column
            )
        else:
            assert ours == theirs, column
