"""Calibrations with no covariances between items, against the same ones with their full matrices."""

import numpy as np
import pytest

import rdif
from benchmarks.validation.populations import Population
from benchmarks.validation.responses import item_names, respond
from rdif.calibrator.group import calibrate_group
from tests.support.examples import iccs, relabel


def stripped(calibration, keep, **changes):
    names, matrix = calibration.covariance.parameters, calibration.covariance.matrix
    item = np.array([name.rpartition(".")[0] for name in names])
    kept = {
        "standard_errors": np.sqrt(matrix.diagonal()).tolist(),
        "matrix": (matrix * (item[:, None] == item)).tolist(),
    }
    covariance = {"parameters": names, keep: kept[keep]}
    return rdif.Calibration.from_dict(calibration.model_dump() | {"covariance": covariance} | changes)


def survey(kind):
    """Groups with no DIF, so that linking error hides nothing. They differ in size, mean and SD."""
    rng = np.random.default_rng(0)
    if kind == "iccs":
        return [relabel(iccs()[0], group=name) for name in "abc"]
    places = [("a", 8_000, -0.5, 0.7), ("b", 2_000, 0.5, 1.4), ("c", 1_000, 0, 1)]
    if kind == "graded":
        return [
            Population.draw(np.random.default_rng(1), kind).at(*at).drawn(rng, n, name)
            for name, n, *at in places
        ]
    items = np.full(12, 1.5), np.linspace(-1.5, 1.5, 12)
    return [
        calibrate_group(respond(rng, n, *items, *at), item_names(12), group=name, model=kind)
        for name, n, *at in places
    ]


def errors(groups, scale):
    """In a pair, in the consensus, and on the scale that it freezes."""
    analysis = rdif.analyse(groups)
    analysis.save_scale(scale)
    rows = [*rdif.compare(groups[:2]).pairs, *analysis.groups, *rdif.analyse(groups, scale=scale).groups]
    return np.array([[row["mean_se"], row["sd_se"]] for row in rows])


@pytest.mark.parametrize("keep", ["standard_errors", "matrix"])
@pytest.mark.parametrize("kind", ["iccs", "graded", "rasch"])
def test_the_errors_of_means_and_sds_are_restored(kind, keep, tmp_path):
    full, scale = survey(kind), tmp_path / "scale.json"
    expected = errors(full, scale)
    for groups in ([stripped(each, keep) for each in full], [stripped(full[0], keep), *full[1:]]):
        assert errors(groups, scale) == pytest.approx(expected, rel=0.12)
    unknown = errors([stripped(each, keep, n=None) for each in full], scale)
    assert (unknown[:, 0] < 0.8 * expected[:, 0]).all()


@pytest.mark.parametrize("run", [rdif.compare, rdif.consensus])
def test_n_changes_no_item_test(run):
    known, unknown = ([stripped(each, "matrix", n=n) for each in iccs()[:3]] for n in (3_000, None))
    assert run(known).rows() == run(unknown).rows()


def test_a_scale_that_is_frozen_from_one_group_has_that_groups_sampling_of_people(tmp_path):
    def placed(groups):
        rdif.analyse(groups[:2]).save_scale(tmp_path / "scale.json")
        [row] = rdif.analyse(full[2:], scale=tmp_path / "scale.json").groups
        return row["mean_se"], row["sd_se"]

    full = survey("iccs")
    assert placed([stripped(each, "matrix") for each in full]) == pytest.approx(placed(full), rel=0.12)
