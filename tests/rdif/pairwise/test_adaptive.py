import numpy as np
import pytest

import rdif
from benchmarks.validation.conclusions.link import compare
from benchmarks.validation.populations import Population
from rdif.model.notes import codes_of
from tests.rdif.consensus_scale.simulated import group, shifted, truth
from tests.rdif.pairwise.test_properties import mirrored
from tests.support.examples import assert_same_rows, iccs, random_calibrations, relabel


def pair_of(shifts, method="adaptive", thresholds=1):
    items = truth(len(shifts), thresholds)
    focal = group("B", shifted(items, **dict(zip(items, shifts, strict=True))), 0.4)
    return rdif.compare([group("A", items), focal], method=method).pairs[0]


@pytest.mark.parametrize("seed", range(12))
def test_swapping_the_groups_only_flips_signs(seed):
    pair = random_calibrations(seed, 2)
    forth, back = (rdif.compare(pair, method="adaptive", reference=name) for name in ("G0", "G1"))
    assert_same_rows(map(mirrored, back), forth)
    for name in ("tau", "slope_tau", "trusted", "differing_items", "comparable_items"):
        assert back.pairs[0][name] == pytest.approx(forth.pairs[0][name], rel=1e-6)
    assert back.pairs[0]["sd"] == pytest.approx(1 / forth.pairs[0]["sd"])
    assert back.pairs[0]["mean"] == pytest.approx(-forth.pairs[0]["mean"] / forth.pairs[0]["sd"])


def test_swapping_only_flips_signs_in_every_iccs_pair():
    backwards = {each.group: f"{99 - index}" for index, each in enumerate(iccs())}
    names = {new: old for old, new in backwards.items()}
    swapped = rdif.compare([relabel(each, group=backwards[each.group]) for each in iccs()], method="adaptive")
    plain = rdif.compare(iccs(), method="adaptive")
    renamed = (row | {side: names[row[side]] for side in ("reference", "focal")} for row in swapped)
    assert_same_rows(map(mirrored, renamed), plain)
    assert {
        (names[pair["focal"]], names[pair["reference"]]) for pair in swapped.pairs if pair["trusted"]
    } == {(pair["reference"], pair["focal"]) for pair in plain.pairs if pair["trusted"]}


@pytest.mark.parametrize("thresholds", [1, 3])
def test_a_majority_that_agrees_keeps_the_narrow_link(thresholds):
    pair = pair_of([0] * 7 + [1] * 3, thresholds=thresholds)
    assert (pair["mean"], pair["sd"], pair["tau"]) == pytest.approx((0.4, 1, 0), abs=1e-9)
    assert pair["trusted"]
    assert pair["differing_items"] == 3


def test_many_small_differences_are_a_description_and_no_doubt():
    shifts = np.linspace(-0.6, 0.6, 16)
    adaptive, narrow = pair_of(shifts), pair_of(shifts, "symmetric")
    assert adaptive["mean"] == pytest.approx(0.4, abs=0.03)
    assert adaptive["tau"] == pytest.approx(shifts.std(ddof=1), rel=0.1)
    assert (adaptive["trusted"], codes_of(adaptive["warnings"])) == (True, ("no_common_core",))
    assert not narrow["trusted"]


def test_two_camps_of_items_are_ambiguous():
    pair = pair_of([0] * 6 + [1] * 6)
    assert not pair["trusted"]
    assert "ambiguous" in codes_of(pair["warnings"])


def test_a_few_items_far_apart_leave_the_link_uncertain():
    pair = pair_of(np.linspace(-2, 2, 6))
    assert not pair["trusted"]
    assert "uncertain_link" in codes_of(pair["warnings"])


@pytest.mark.parametrize("kind", ["yes/no", "graded"])
def test_gaps_and_their_errors_match_those_of_repeated_samples(kind):
    """Few items make the link's share of the error large. The two with DIF are shifted and crossing."""
    rng = np.random.default_rng(1)
    reference = Population.draw(rng, kind, 7)
    focal = (
        reference.at(0.7, 1.3).with_gap(reference, 0, 0.15, "harder").with_gap(reference, 1, 0.12, "flatter")
    )
    first, second = (each.drawn(rng, 20_000, "A") for each in (reference, focal))
    pairs = [(redrawn(rng, first, reference), redrawn(rng, second, focal)) for _ in range(400)]
    outcomes, results = compare(pairs, "adaptive")
    for item, gap in enumerate([0.15, 0.12]):
        rows = results.take((results.item == item) & (results.test == 0))
        assert rows["unsigned_gap"].mean() == pytest.approx(gap, abs=0.002)
        # The SD of 400 draws has a relative error of 3.5%.
        assert rows["gap_se"].mean() == pytest.approx(rows["unsigned_gap"].std(), rel=0.12)
    for name in ("mean", "sd"):
        assert np.median([pair[f"{name}_se"] for pair in outcomes]) == pytest.approx(
            np.std([pair[name] for pair in outcomes]), rel=0.12
        )


def redrawn(rng, calibration, population):
    """The same covariance, with new errors."""
    slopes = population.slopes[:, None]
    exact = np.hstack([slopes * population.sd, slopes * (population.easiness + population.mean)])
    errors = rng.multivariate_normal(np.zeros(exact.size), calibration.covariance_matrix, method="cholesky")
    items = [
        {"id": item.id, "slope": slope, "intercepts": rest}
        for item, (slope, *rest) in zip(
            calibration.items, (exact + errors.reshape(exact.shape)).tolist(), strict=True
        )
    ]
    return relabel(calibration, items=items)
