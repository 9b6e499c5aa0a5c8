"""A small run of the validation study. Each bound is a target, widened by three binomial standard errors."""

import numpy as np
import pytest

from benchmarks.validation.estimates import average
from benchmarks.validation.halves import split_halves
from benchmarks.validation.mantel_haenszel import chi_square
from benchmarks.validation.many_groups import recover
from benchmarks.validation.two_groups import BASELINE, PRESETS, breakdown, graded_null, one_item

SEED = 5


def margin(rate, trials):
    return 3 * np.sqrt(rate * (1 - rate) / trials)


def test_the_default_holds_with_a_quarter_of_the_items_biased():
    outcome = breakdown(SEED, 60, 4)
    assert outcome.false_positives("symmetric", "intercept").value <= 0.07 + margin(0.07, 60 * 12)
    for method in (*PRESETS, BASELINE):
        assert outcome.power(method, "intercept").value >= 0.80 - margin(0.80, 60 * 4)


def test_dif_on_a_slope_is_found_and_spares_the_intercept_test():
    outcome = one_item(SEED, 60, "slope", 500)
    assert outcome.power("symmetric", "joint").value >= 0.90 - margin(0.90, 60)
    assert outcome.power("symmetric", "intercept").value <= 0.07 + margin(0.07, 60)


def test_graded_items_are_rejected_at_the_nominal_rate():
    outcome = graded_null(SEED, 60)
    for test in ("intercept", "slope", "joint", "threshold1", "threshold4"):
        rate = outcome.false_positives("symmetric", test).value
        assert rate == pytest.approx(0.05, abs=margin(0.05, 60 * 10))


@pytest.mark.parametrize(
    ("name", "most_false"), [("no DIF", 0.07), ("20% of cells", 0.07), ("35% of cells", 0.10)]
)
def test_the_consensus_finds_dif_and_covers_the_means(name, most_false):
    recovery = recover(SEED, 6, name)
    clean, biased = (~recovery.biased).sum(), recovery.biased.sum()
    rate = recovery.false_positives().value
    assert 0.035 - margin(0.035, clean) <= rate <= most_false + margin(most_false, clean)
    assert recovery.coverage().value >= 0.92 - margin(0.92, 6 * 20)
    if biased:
        assert recovery.power().value >= 0.93 - margin(0.93, biased)


def test_two_halves_of_real_schools_give_the_same_means(data):
    assert split_halves(data / "responses" / "iccs2016.csv")["consensus"].value <= 0.16


def test_mantel_haenszel_matches_r_on_the_berkeley_admissions():
    # Admitted and rejected men, then women, by department. R's mantelhaen.test(UCBAdmissions) gives 1.4269.
    counts = [[512, 313, 89, 19], [353, 207, 17, 8], [120, 205, 202, 391]]
    counts += [[138, 279, 131, 244], [53, 138, 94, 299], [22, 351, 24, 317]]
    department, kind = np.divmod(np.repeat(np.arange(24), np.ravel(counts)), 4)
    assert chi_square(1 - kind % 2, kind >= 2, department) == pytest.approx(1.4269, abs=5e-5)


def test_monte_carlo_errors_count_replications_and_not_items():
    alike_within = np.repeat([[True], [False], [False], [False]], 10, axis=1)
    assert average(alike_within, np.ones((4, 10), dtype=bool)) == pytest.approx((0.25, 0.25))
