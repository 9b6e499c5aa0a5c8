"""The simulated example survey, calibrated once for all the tests that use it."""

from functools import cache

import pyreadstat

import rdif
from rdif.model.collection import in_wave

FOLDER = rdif.example("mics-simulated")
CONSTRUCTS = {"ecdi": "EC*", "play": "PL*"}
DESIGN = {"weight": "chweight", "cluster": "HH1", "stratum": "stratum"}


@cache
def questionnaire(wave="2019"):
    options = {
        "codebook": "ecdi2030",
        "construct": CONSTRUCTS,
        "by": "HL4",
        "slope_prior": True,
        "strict": True,
    }
    return in_wave(rdif.calibrate(FOLDER / wave, **options), wave)


def calibrations(construct, *waves):
    found = (
        each for wave in waves or ["2019"] for each in questionnaire(wave) if each.construct == construct
    )
    return [each.model_copy(update={"construct": None}) for each in found]


def frame(country, wave="2019"):
    return pyreadstat.read_sav(FOLDER / wave / country / "ch.sav")[0]


def row_of(rows, **wanted):
    [row] = (row for row in rows if all(row[name] == value for name, value in wanted.items()))
    return row
