"""Against the paper, its author's code, the R package and a separate dense implementation."""

import csv

import pytest

import rdif
from tests.support.examples import assert_same_rows, ecdi, iccs

STATISTICS = {"intercept": "z_intercept", "slope": "z_slope", "joint": "chi2"}
# Halpin (2022), the table of the ECDI learning items.
PAPER = {
    "ECD5": (2.55, 1.60, 9.89),
    "ECD7": (3.30, 2.74, 11.13),
    "ECD8": (0.24, -0.56, 2.13),
    "ECD9": (0.27, 0.14, 0.09),
    "ECD10": (-8.18, 1.85, 99.14),
    "ECD11": (-4.97, 1.29, 46.59),
    "ECD12": (-0.26, 3.15, 18.32),
    "ECD13": (0.14, -0.07, 0.08),
    "ECD14": (3.55, -1.14, 20.47),
    "ECD15": (-5.81, 0.75, 49.20),
}


def expected(reference, name):
    return list(csv.DictReader((reference / "expected" / f"{name}.csv").read_text().splitlines()))


def by_test(comparison):
    return {(row["reference"], row["focal"], row["item"], row["test"]): row for row in comparison}


def test_the_papers_table_to_two_decimals():
    rows = by_test(rdif.compare(ecdi(), method="halpin2022"))
    assert {
        item: tuple(round(rows["FJI", "VNM", item, test]["statistic"], 2) for test in STATISTICS)
        for item in PAPER
    } == PAPER


@pytest.mark.parametrize(
    ("survey", "method"), [("ecdi", "halpin2022"), ("ecdi", "symmetric"), ("iccs2016", "symmetric")]
)
def test_statistics_and_gaps(reference, survey, method):
    rows = by_test(rdif.compare(reference / "calibrations" / survey, method=method))
    lines = expected(reference, f"{survey}_{method}")
    assert len(rows) == 3 * len(lines)
    for line in lines:
        for test, column in STATISTICS.items():
            row = rows[line["reference"], line["focal"], line["item"], test]
            assert abs(row["statistic"] - float(line[column])) < 1e-4
            for gap in line.keys() & {"signed_gap", "unsigned_gap"}:
                assert abs(row[gap] - float(line[gap])) < 0.003


IMPACT = {
    "estimate": "rdif_est",
    "estimate_se": "rdif_se",
    "naive": "naive_est",
    "naive_se": "naive_se",
    "delta": "delta",
    "delta_se": "delta_se",
    "z": "z_test",
    "p": "p_val",
}


@pytest.mark.parametrize("survey", ["ecdi", "iccs2016", "pisa2009"])
def test_the_r_packages_item_and_impact_tests(reference, survey):
    item_lines, pair_lines = (
        expected(reference, f"{survey}_robustdif_{kind}") for kind in ("items", "pairs")
    )
    assert item_lines
    for scaling in {line["scaling"] for line in item_lines}:
        kind = "slope" if scaling in {"log", "ratio"} else "intercept"
        comparison = rdif.compare(
            reference / "calibrations" / survey, method="robustdif", **{f"{kind}_scaling": scaling}
        )
        rows = by_test(comparison)
        pairs = {(pair["reference"], pair["focal"]): pair for pair in comparison.pairs}
        for line in (line for line in item_lines if line["scaling"] == scaling):
            test = f"threshold{line['parameter'][1]}" if (survey, kind) == ("pisa2009", "intercept") else kind
            row = rows[line["reference"], line["focal"], line["item"], test]
            assert [row["delta"], row["se"], row["statistic"]] == pytest.approx(
                [float(line[name]) for name in ("delta", "se", "z")], abs=1e-3
            )
        for line in (line for line in pair_lines if line["scaling"] == scaling):
            ours = pairs[line["reference"], line["focal"]][kind]
            assert [ours[name] for name in IMPACT] == pytest.approx(
                [float(line[name]) for name in IMPACT.values()], abs=1e-3
            )


@pytest.mark.parametrize("method", ["symmetric", "halpin2022", "robustdif"])
def test_every_iccs_pair_gets_a_converged_result(method):
    comparison = rdif.compare(iccs(), method=method)
    assert len(comparison.rows()) == 231 * 12 * 3
    assert "not_converged" not in comparison.summary["warnings"]


def test_exports_of_different_programs_give_the_same_statistics(data):
    mirt = rdif.read(*(data / "exports" / "mirt").glob("multigroup_*coef*"))
    ours, theirs = (
        [row["statistic"] for row in rdif.compare(source)] for source in (mirt, data / "exports" / "ltm")
    )
    assert len(ours) == 13 * 3
    assert ours == pytest.approx(theirs, rel=0.02, abs=0.05)

    plain = rdif.read(*(data / "calibrations" / "iccs2016" / f"{group}_coef.csv" for group in ("BGR", "CHL")))
    [irt_pars] = rdif.read(data / "exports" / "mirt" / "BGR_coef_IRTpars.csv")
    assert_same_rows(rdif.compare([irt_pars, plain["CHL"]]).rows(), rdif.compare(plain).rows())
