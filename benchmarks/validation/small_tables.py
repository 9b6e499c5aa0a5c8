"""The consensus where groups and items are few, so that a group could be anchored on its biased items."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.validation.estimates import Estimate, average, mean, ratio_of_rmse, root_mean_square
from benchmarks.validation.populations import Items, Population
from benchmarks.validation.responses import item_names
from rdif import Calibration
from rdif.consensus_scale.engine import fit_consensus
from rdif.consensus_scale.linking import link
from rdif.consensus_scale.placement import place
from rdif.consensus_scale.table import tabulate
from rdif.model.screening import screen
from rdif.model.settings import Settings
from rdif.results.tests import Z_95
from rdif.stats.arrays import Booleans, Floats

_MINORITY, _FAR = 0.4, 0.3


class Design(NamedTuple):
    groups: int
    items: int
    share: float  # of the cells that are shifted
    sizes: tuple[float, float] = (0.6, 0.6)
    harder: float = 0.0  # the share of the shifts that go the other way
    affected: float = 1.0  # the share of the groups in which all the shifts fall
    spread: float = 0.0  # the standard deviation of a further shift in every cell
    n: int = 2_000
    kind: Items = "yes/no"


DESIGNS = {
    "8 by 8, 25%": Design(8, 8, 0.25),
    "8 by 10, 25%": Design(8, 10, 0.25),
    "8 by 14, 20%": Design(8, 14, 0.2),
    "12 by 10, 20%": Design(12, 10, 0.2),
    "12 by 14, 25%": Design(12, 14, 0.25),
    "20 by 8, 20%": Design(20, 8, 0.2),
    "20 by 14, 25%": Design(20, 14, 0.25),
    "20 by 16, 35%": Design(20, 16, 0.35),
    "10 by 10, 25%, both signs": Design(10, 10, 0.25, harder=0.5),
    "10 by 10, 25%, one in five harder": Design(10, 10, 0.25, harder=0.2),
    "10 by 10, 25%, sizes 0.3 to 0.9": Design(10, 10, 0.25, (0.3, 0.9)),
    "10 by 10, 25%, size 1": Design(10, 10, 0.25, (1, 1)),
    "10 by 10, 15%, all in half of the groups": Design(10, 10, 0.15, affected=0.5),
    "10 by 10, 20%, and every cell, SD 0.08": Design(10, 10, 0.2, spread=0.08),
    "10 by 10, 25%, n = 600": Design(10, 10, 0.25, n=600),
    "10 by 10, 25%, n = 10,000": Design(10, 10, 0.25, n=10_000),
    "10 by 8 graded, 25%": Design(10, 8, 0.25, kind="graded"),
}


class Survey(NamedTuple):
    calibrations: list[Calibration]
    means: Floats
    biased: Booleans  # group, item


def draw_surveys(seed: int, count: int, name: str) -> list[Survey]:
    rng, design = np.random.default_rng([seed, 11, *name.encode()]), DESIGNS[name]
    shape, surveys = (design.groups, design.items), []
    affected = np.arange(design.groups)[:, None] < design.affected * design.groups
    for _ in range(count):
        groups = Population.draw(rng, design.kind, design.items).groups(rng, design.groups)
        biased = affected & (rng.random(shape) < design.share / design.affected)
        shifts = (
            biased * rng.uniform(*design.sizes, shape) * np.where(rng.random(shape) < design.harder, -1, 1)
        )
        shifts += rng.normal(0, design.spread, shape)
        calibrations = [
            each.shifted(shifts[at]).drawn(rng, design.n, f"{at:02}") for at, each in enumerate(groups)
        ]
        surveys.append(Survey(calibrations, np.array([each.mean for each in groups]), biased))
    return surveys


def alignment_means(surveys: Sequence[Survey], rscript: Path) -> Floats:
    """The means by sirt's invariance alignment with its defaults. A graded item has its average intercept."""
    tables = [
        {
            "slopes": [[item.slope for item in each.items] for each in survey.calibrations],
            "intercepts": [[np.mean(item.intercepts) for item in each.items] for each in survey.calibrations],
        }
        for survey in surveys
    ]
    lines = subprocess.run(
        [rscript, Path(__file__).with_name("alignment.R")],
        input="\n".join(map(json.dumps, tables)),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout.splitlines()
    means, sds = np.array([json.loads(line) for line in lines]).swapaxes(0, 1)
    rescaled: Floats = means / np.exp(np.log(sds).mean(axis=1, keepdims=True))
    return rescaled


def accuracy(surveys: Sequence[Survey]) -> dict[str, object]:
    """The errors of the groups with a biased minority, in the consensus and on the scale that it freezes."""
    means, standard_errors, placed, has_rival = np.array([_fit(each) for each in surveys]).swapaxes(0, 1)
    minority, up_to_half = _biased(surveys) < _MINORITY, _biased(surveys) <= 0.5
    errors = _errors(means, surveys)

    def any_far(errors: Floats) -> Estimate:
        return mean((minority & (np.abs(errors) > _FAR)).any(axis=1))

    return {
        "Surveys with a group off": any_far(errors),
        "The same, on a fixed scale": any_far(_errors(placed, surveys)),
        "RMSE": root_mean_square(np.where(minority, errors, np.nan)),
        "Largest error": round(float(np.abs(errors[minority]).max()), 3),
        "Two anchors": average(has_rival, minority),
        "Coverage": average(np.abs(errors) < Z_95 * standard_errors, up_to_half),
    }


def against_alignment(surveys: Sequence[Survey], rscript: Path) -> dict[str, Estimate]:
    """Both methods get the same surveys."""
    own, other = (
        np.where(_biased(surveys) < _MINORITY, _errors(means, surveys), np.nan)
        for means in (np.array([_fit(each)[0] for each in surveys]), alignment_means(surveys, rscript))
    )
    return {"RMSE, over that of alignment": ratio_of_rmse(np.nan_to_num(own), np.nan_to_num(other))}


def _fit(survey: Survey) -> Floats:
    """Return each group's mean, its standard error, its mean on the frozen scale, and whether it has two anchors."""
    members, names = [screen(each) for each in survey.calibrations], item_names(survey.biased.shape[1])
    method = Settings().resolve_method()
    fit = fit_consensus(members, names, method)
    assert fit.freeze is not None
    placed = place(members, names, method, fit.freeze())
    columns = [(fit, "mean"), (fit, "mean_se"), (placed, "mean")]
    numbers = [[row[name] for row in each.overview["groups"]] for each, name in columns]
    return np.array([*numbers, link(tabulate(members)[0]).intercepts.rivals != 0])


def _biased(surveys: Sequence[Survey]) -> Floats:
    return np.array([survey.biased.mean(axis=1) for survey in surveys])


def _errors(means: Floats, surveys: Sequence[Survey]) -> Floats:
    """Take the origin from the groups with a biased minority, since the others may be beyond any method."""
    errors, minority = means - [survey.means for survey in surveys], _biased(surveys) < _MINORITY
    centred: Floats = errors - np.average(errors, axis=1, weights=minority, keepdims=True)
    return centred
