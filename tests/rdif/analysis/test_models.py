"""Rasch and partial credit calibrations in pairs, the consensus, the fixed scale and trends."""

import numpy as np
import pytest

import rdif
from tests.rdif.stats.test_item_models import probabilities
from tests.support.examples import build, relabel

STEPS = [(0.4,), (-0.5, 0.8), (1.0, -0.2, 0.3), (-0.3,), (0.2, 0.1), (0.9, -0.7)]


def group(name, model, mean=0.0, sd=1.0, shifts=(), categories=(), **fields):
    """Exact parameters of a group that is N(mean, sd²), with the steps of some items shifted."""
    items = {}
    for index, steps in enumerate(STEPS):
        slope, item = 1.2 if model in ("rasch", "pcm") else 0.8 + index / 5, f"i{index}"
        steps = (
            steps[:1] if model in ("rasch", "2pl") else sorted(steps)[::-1] if model == "graded" else steps
        )
        scores = dict(categories).get(item, range(len(steps) + 1))
        intercepts = [steps[upper - 1] + slope * mean + dict(shifts).get(item, 0) for upper in scores[1:]]
        items[item] = (slope * sd, intercepts, list(scores))
    return build(name, items, variance=0.001, model=model, **fields)


@pytest.mark.parametrize("model", ["rasch", "pcm", "gpcm"])
def test_the_odd_item_and_the_true_means_are_found_against_every_yardstick(model, tmp_path):
    groups = [
        group("A", model, -0.5, wave="1"),
        group("B", model, 0.0, 1.25, {"i4": -1.0}, wave="1"),
        group("C", model, 0.2, 0.8, wave="1"),
        group("D", model, 0.3, wave="1"),
    ]
    result = rdif.analyse(groups)
    result.save_scale(scale := tmp_path / "scale.json")
    placed, paired = rdif.analyse(groups[1:2], scale=scale), rdif.analyse(groups[:2])
    for found, mean in ((result, 0), (placed, 0), (paired, 0.5)):
        judged = [
            (row["group"], row["item"], row["pattern"])
            for row in found.findings
            if row["verdict"] == "differs"
        ]
        assert judged == [("B", "i4", "lower")] and not found.summary["untested"]
        row = next(row for row in found.groups if row["group"] == "B")
        assert (row["mean"], row["sd"]) == pytest.approx((mean, 1.25), abs=0.01)
        assert row["naive_mean"] < mean - 0.05
    result.report(tmp_path / "all.html")
    paired.report(tmp_path / "pair.html")
    assert ("Discrimination (slopes)" in (tmp_path / "pair.html").read_text()) == (model == "gpcm")

    [trend] = rdif.analyse(
        [*groups, group("D", model, 0.7, shifts={"i0": 1.5}, wave="2")], scale=scale
    ).trends
    assert (trend["change"], trend["drifted_items"]) == (pytest.approx(0.4, abs=0.01), ["i0"])


@pytest.mark.parametrize("method", ["symmetric", "halpin2022", "robustdif", "adaptive"])
def test_one_slope_gives_the_sd_at_once_and_has_no_slope_tests(method):
    groups = [group("A", "pcm"), group("B", "pcm", 0.3, 1.5), group("C", "pcm")]
    comparison = rdif.compare(groups[:2], method=method)
    [pair] = comparison.pairs
    assert (pair["mean"], pair["sd"]) == pytest.approx((0.3, 1.5), abs=1e-6)
    assert pair["sd_se"] == pytest.approx(1.5 * np.sqrt(0.001 / 1.2**2 + 0.001 / 1.8**2))
    common = rdif.consensus(groups)
    assert not common.excluded
    for rows in (comparison, common):
        assert {row["test"] for row in rows} == {"intercept", "threshold1", "threshold2", "threshold3"}


def test_a_step_is_compared_only_where_both_of_its_categories_were_observed():
    lacking = group("B", "gpcm", 0.3, categories={"i2": (0, 2, 3)})
    others = [group(name, "gpcm") for name in "ACD"]
    for rows in (
        rdif.compare([others[0], lacking]),
        [row for row in rdif.consensus([*others, lacking]) if row["group"] == "B"],
    ):
        tests = {row["test"]: row for row in rows if row["item"] == "i2"}
        assert tests.keys() == {"intercept", "slope", "joint", "threshold3"}
        assert tests["joint"]["unsigned_gap"] < 1e-6 and tests["joint"]["verdict"] == "undecided"


def test_a_skipped_score_counts_in_the_naive_mean_and_gets_a_careful_sentence():
    skipping = group("B", "gpcm", categories={"i2": (0, 2, 3)}).model_dump()
    skipping["items"][2]["intercepts"] = [
        1.5,
        -0.6,
    ]  # The last step is harder, but the item as a whole is easier.
    first = rdif.analyse(
        [*(group(name, "gpcm") for name in "ACD"), rdif.Calibration.from_dict(skipping)]
    ).findings[0]
    assert first["sentence"].startswith("In B, the steps of `i2` that could be compared lie")
    trait = np.linspace(-5, 5, 201)
    own = [0, 2, 3] @ probabilities(1.2, np.array([1.5, -0.6]), [0, 2, 3], trait)
    common = np.arange(4) @ probabilities(1.2, np.array(STEPS[2]), np.arange(4), trait)
    assert first["rmsd"] == pytest.approx(
        np.average((own - common) ** 2, weights=np.exp(-(trait**2) / 2)) ** 0.5 / 3, abs=1e-3
    )
    assert first["signed_gap"] < 0 < first["naive_shift"]


def test_an_item_with_one_slope_and_no_step_in_common_is_left_out():
    comparison = rdif.compare([group("A", "pcm"), group("B", "pcm", categories={"i1": (0, 2)})])
    assert "i1" not in {row["item"] for row in comparison}
    assert comparison.pairs[0]["excluded"][0]["reason"].endswith("0, 2 in B, so it is not tested")


def test_yes_no_items_are_the_same_under_every_model_with_free_slopes():
    first, second = group("A", "2pl"), group("B", "2pl", 0.4, 1.1, {"i1": 0.7})
    assert (
        rdif.compare([relabel(first, model="graded"), relabel(second, model="gpcm")]).rows()
        == rdif.compare([first, second]).rows()
    )


@pytest.mark.parametrize(
    ("model", "other", "words"),
    [
        ("graded", "gpcm", ("graded", "generalised partial credit")),
        ("2pl", "rasch", ("2PL", "Rasch")),
        ("gpcm", "pcm", ("generalised partial credit", "partial credit")),
    ],
)
def test_models_that_cannot_be_compared_are_named(model, other, words):
    groups = [*(group(name, model) for name in "ABC"), group("D", other)]
    [pair] = rdif.compare(groups[2:]).pairs
    assert pair["reason"].startswith("C has a {} model and D a {} one".format(*words))
    assert pair["reason"] in " ".join(rdif.analyse(groups[2:]).summary["sentences"])
    assert rdif.analyse(groups).groups[-1]["reason"] == "its model is {1}, and most groups' is {0}".format(
        *words
    )


def test_reverse_keyed_steps_are_turned():
    def keyed(calibration):
        items = [(item.turned() if item.id == "i2" else item).model_dump() for item in calibration.items]
        return relabel(calibration, items=items)

    groups = [group("A", "gpcm"), group("B", "gpcm", 0.4, shifts={"i2": -0.8})]
    expected, found = (rdif.analyse(each).findings[0] for each in (groups, list(map(keyed, groups))))
    assert found["item"] == "i2"
    for name in ("signed_gap", "gap_se", "naive_shift", "rmsd"):
        assert found[name] == pytest.approx(expected[name])


def test_the_notes_warn_of_unordered_waves_absent_covariances_and_an_item_that_nobody_shares():
    groups = [group(name, "2pl", wave="pre") for name in "ABC"]
    result = rdif.analyse([*groups, group("A", "2pl", wave="post")], free="B:i0")
    assert "in this order, oldest first: post, pre" in result.summary["sentences"][-1]
    notes = " ".join(result.notes["groups"])
    assert "No group's mean now rests on i0" in notes and "no covariances between items" in notes
    real = rdif.analyse(rdif.read(rdif.example("pisa-possessions"))[:6])
    assert "in this order" not in str(real) and "no covariances" not in " ".join(real.notes["groups"])
