"""A fixed floor, from the calibrator and the readers to the gaps."""

import csv
from pathlib import Path

import numpy as np
import pytest

import rdif
from benchmarks.validation.fit import calibrated, sound
from rdif.calibrator.likelihood import Likelihood
from rdif.calibrator.patterns import Patterns
from rdif.stats.item_models import MODELS
from tests.rdif.calibrator.test_likelihood import differences
from tests.support.examples import alter, iccs

REFERENCE = Path(__file__).parents[2] / "reference"


@pytest.mark.parametrize("model", ["graded", "gpcm", "pcm"])
def test_derivatives_match_finite_differences(model):
    random, sizes = np.random.default_rng(1), np.array([1, 2, 1, 1])
    ranks = random.integers(-1, sizes + 1, (200, 4))
    patterns = Patterns(
        ranks, random.uniform(0.5, 2, 200), [range(size + 1) for size in sizes], MODELS[model].family
    )
    likelihood = Likelihood(patterns, MODELS[model].has_one_slope, [0.25, 0, 0.5, 0])
    at = np.linspace(1.5, -0.5, likelihood.intercepts[-1] + 1)
    point = likelihood.at(at, observed=True)
    gradient = differences(lambda values: likelihood.at(values, observed=False).log_likelihood, at)
    hessian = differences(lambda values: likelihood.at(values, observed=False).gradient, at)
    np.testing.assert_allclose(point.gradient, gradient, atol=1e-6)
    np.testing.assert_allclose(point.observed, -hessian, atol=1e-6)
    np.testing.assert_allclose(
        patterns.weights @ likelihood.scores(at, patterns.block(slice(None))), gradient, atol=1e-6
    )


def test_the_fit_is_that_of_mirt(data):
    options = {"group": "country", "weight": "weight", "missing": [9], "guessing": "R31*M=0.25"}
    with (REFERENCE / "expected/pirls2011_guessing.csv").open() as file:
        rows = list(csv.DictReader(file))
    fits = rdif.calibrate(data / "responses/pirls2011.csv", **options)
    found = [(item.slope, *item.intercepts, item.guessing or 0) for fit in fits for item in fit.items]
    np.testing.assert_allclose(
        found, [[float(row[name]) for name in ("a1", "d", "g")] for row in rows], atol=1e-3
    )


@pytest.mark.parametrize("shape", ["wide", "long", "values"])
def test_an_export_of_mirt_keeps_its_fixed_floors(shape):
    [fit] = rdif.read(REFERENCE / "calibrations/pirls2011-guessing" / shape)
    assert [item.guessing for item in fit.items] == [0.25, None, 0.25, None, 0.25]
    assert (fit.items[0].slope, fit.covariance_matrix[0, 0] ** 0.5) == pytest.approx(
        (1.19937, 0.21375), abs=1e-5
    )
    assert fit.notes == ()


def test_a_table_keeps_its_fixed_floors(tmp_path):
    rows = "".join(
        f"G,{item},1.2,0.3,0.1,0.1,{floor}\n" for item, floor in zip("xyz", ("0.2", "", "0"), strict=True)
    )
    (tmp_path / "table.csv").write_text(f"group,item,a,d,se_a,se_d,c\n{rows}")
    assert [item.guessing for item in rdif.read(tmp_path / "table.csv")[0].items] == [0.2, None, None]


@pytest.mark.parametrize("groups", [2, 6])
def test_a_floor_shrinks_the_gaps_and_changes_no_test(groups, tmp_path):
    plain = iccs()[:groups]
    before, after = rdif.analyse(plain), rdif.analyse([alter(each, "vote", guessing=0.25) for each in plain])
    for table, names in (
        ("findings", ("unsigned_gap", "gap_se", "rmsd")),
        ("results", ("signed_gap", "gap_se")),
    ):
        old, new = (
            np.array(
                [[row[name] for name in names] for row in sorted(rows, key=lambda row: row.get("group", ""))]
            )
            for each in (before, after)
            for rows in [[row for row in getattr(each, table) if row["item"] == "vote"]]
        )
        np.testing.assert_allclose(new, 0.75 * old)
    assert [row["statistic"] for row in after.results] == [row["statistic"] for row in before.results]
    assert {row["item"]: row["guessing"] for row in after.parameters if row["guessing"]} == {"vote": 0.25}

    after.save_scale(tmp_path / "scale.json")
    [unfloored] = (
        row for row in rdif.analyse(plain[:1], scale=tmp_path / "scale.json").findings if not row["verdict"]
    )
    assert "`vote` was not tested: its chance of guessing is 0 in" in unfloored["sentence"]
    assert "0.25 in the fixed scale" in unfloored["sentence"]


def test_an_item_is_not_compared_where_its_floor_is_another():
    odd, *others = iccs()[:5]
    result = rdif.analyse([alter(odd, "vote", guessing=0.2), *others])
    [untested] = (row for row in result.findings if not row["verdict"])
    assert (untested["group"], untested["item"], untested["naive_shift"]) == (odd.group, "vote", None)
    assert all(
        odd.group not in (row["reference"], row["focal"]) for row in result.results if row["item"] == "vote"
    )
    assert "chance of guessing is 0.2" in result.pairs[0]["excluded"][0]["reason"]


@pytest.mark.parametrize(
    ("guessing", "graded", "words"),
    [
        ("25%", False, "from 0 to under 1"),
        (1, False, "from 0 to"),
        ("q*=0.2", False, "no item"),
        (0.2, True, "yes/no"),
    ],
)
def test_a_floor_that_cannot_be_used_is_refused(guessing, graded, words):
    with pytest.raises(rdif.InputError, match=words):
        calibrated(sound(np.random.default_rng(1), [200], graded), guessing=guessing)
