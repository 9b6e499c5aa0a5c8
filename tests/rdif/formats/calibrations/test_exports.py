import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from rdif.formats.calibrations import read
from rdif.model.exceptions import InputError
from tests.rdif.formats.calibrations.samples import (
    COVARIANCE,
    ESTIMATES,
    EXPORTS,
    IDS,
    LAVAAN_COEF,
    LAVAAN_VCOV,
    LTM_VCOV,
    MIRT_COEF,
    MIRT_VCOV,
    ROWS,
    STANDARD_ERRORS,
    covariance_of,
    csv,
    mirt_coef,
    mirt_labels,
    mod2values,
    print_se,
    vcov,
)

LAVAAN = Path(__file__).parent / "lavaan"
GOOD = {"good_coef.csv": MIRT_COEF, "good_vcov.csv": MIRT_VCOV}
OTHER_ROWS = [(item, *row[1:]) for item, row in zip(IDS, ROWS[::-1], strict=True)]
OTHER_COVARIANCE = covariance_of(OTHER_ROWS)
JOINT_VCOV = vcov(mirt_labels() + mirt_labels(18), block_diag(COVARIANCE, OTHER_COVARIANCE))


@pytest.mark.parametrize("source", EXPORTS)
@pytest.mark.parametrize("is_csv2", [False, True])
def test_every_source_gives_the_same_calibration(read_files, source, is_csv2):
    texts = EXPORTS[source]
    if is_csv2:
        texts = [
            re.sub(r"(?<=[,-])(\d+)\.", r"\1¸", text).replace(",", ";").replace("¸", ",") for text in texts
        ]
    result = read_files(dict(zip(["G_coef.csv", "G_vcov.csv"], texts, strict=True)))
    assert not result.refused
    assert [item.id for item in result["G"].items] == IDS
    assert_allclose(result["G"].estimates, ESTIMATES)
    assert_allclose(result["G"].covariance_matrix, COVARIANCE)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (",a1,d1,d2,d,g,u", ["x,2,1,-1,NA,NA,NA", "y,1,NA,NA,0.5,0,1", "z,1,3,NA,NA,NA,NA"]),
        (",a,b1,b2,b,g,u", ["x,2,-0.5,0.5,NA,NA,NA", "y,1,NA,NA,-0.5,0,1", "z,1,-3,NA,NA,NA,NA"]),
    ],
)
def test_graded_and_binary_items_mix(read_files, header, rows):
    labels = ["a1.1", "d1.2", "d2.3", "a1.4", "d.5", "a1.8", "d1.9"]
    matrix = np.diag(np.arange(1, 8) / 100)
    [result] = read_files({"G_coef.csv": "\n".join([header, *rows]), "G_vcov.csv": vcov(labels, matrix)})
    assert result.model == "graded"
    assert [item.intercepts for item in result.items] == [(1, -1), (0.5,), (3,)]
    assert_allclose(result.covariance_matrix, matrix)


def changed(row, column, value):
    matrix = COVARIANCE.astype(object)
    matrix[row, column] = value
    return vcov(mirt_labels(), matrix)


@pytest.mark.parametrize(
    ("coef", "matrix", "reason"),
    [
        (MIRT_COEF.replace(",0,1", ",0.2,1"), MIRT_VCOV.replace("d.2", "g.3"), "3PL"),
        (MIRT_COEF.replace(",0,1", ",0,0.9"), MIRT_VCOV, "3PL"),
        (print_se().replace("-999,NA", "-1.4,0.3"), MIRT_VCOV, "3PL"),
        (",Gussng,Dffclt,Dscrmn\nx,0.2,1,1\n", LTM_VCOV, "3PL"),
        (",a1,a2,d,g,u\nx,1,0,1,0,1\n", MIRT_VCOV, "more than one dimension"),
        (",(Intercept),z1,z2\nx,1,1,1\n", LTM_VCOV, "more than one dimension"),
        (LAVAAN_COEF + "G,=~,two,1\n", LAVAAN_VCOV, "more than one dimension"),
        (LAVAAN_COEF + "two,~~,four,0.1\n", LAVAAN_VCOV, "two ~~ four"),
        (LAVAAN_COEF.replace("two,~~,two,1", "two,~~,two,1.4"), LAVAAN_VCOV, "free scale"),
        (",a1,ak0,ak1,d0,d1\nx,1,0,3,0,1\n", MIRT_VCOV, "belongs to no model that rdif knows"),
        (",Extrmt1,Extrmt2,Dscrmn\nx,0,1,1\n", LTM_VCOV, "fit graded items with"),
        (EXPORTS["mirt list"][0].replace("0,1\n", "0.3,1\n"), MIRT_VCOV, "not a separate calibration"),
        (MIRT_COEF, MIRT_VCOV.replace("a1.5", "a1.5.23"), "equality constraints"),
        (MIRT_COEF, LTM_VCOV, "does not belong"),
        (mirt_coef(ROWS[:3]), MIRT_VCOV, "also holds a1.13"),
        (mirt_coef([*ROWS, ("five", 1, 0)]), MIRT_VCOV, "lacks a1.17 (five.slope)"),
        (print_se(STANDARD_ERRORS * 1.05), MIRT_VCOV, "the standard error of"),
        (MIRT_COEF, changed(2, 2, "NA"), "NA or blanks for a1.5 (two.slope)"),
        (MIRT_COEF, changed(2, 2, -1), "variance of two.slope"),
        (MIRT_COEF, changed(2, 3, 0), "not symmetric: two.slope"),
        (MIRT_COEF, changed([2, 3], [3, 2], 1), "not positive definite"),
        (MIRT_COEF, "".join(MIRT_VCOV.splitlines(True)[:-1]), "not square"),
        (print_se(), '"","V1"\n"1",NA\n', "SE = TRUE"),
        (MIRT_COEF, None, "export vcov(fit) as G_vcov.csv"),
        (EXPORTS["ltm"][0], None, "export vcov(fit)"),
        (None, MIRT_VCOV, "no parameters"),
        (csv("a1,d", [row[1:] for row in ROWS]), MIRT_VCOV, "no item names"),
    ],
    ids=lambda value: value if value and "\n" not in value else "",
)
def test_an_unusable_export_is_refused_alone(read_files, coef, matrix, reason):
    files = {name: text for name, text in (("G_coef.csv", coef), ("G_vcov.csv", matrix)) if text}
    result = read_files(files | GOOD)
    [refusal] = result.refused
    assert reason in refusal.reason
    assert [each.group for each in result] == ["good"]


def test_rounded_exports_are_accepted(read_files):
    files = {
        "G_coef.csv": print_se(STANDARD_ERRORS.round(3)),
        "G_vcov.csv": vcov(mirt_labels(), COVARIANCE.round(4)),
    }
    assert_allclose(read_files(files)["G"].covariance_matrix, COVARIANCE, atol=5e-5)


def test_standard_errors_serve_where_there_is_no_matrix(read_files):
    assert_allclose(read_files({"G_coef.csv": print_se()})["G"].covariance.standard_errors, STANDARD_ERRORS)


def test_an_export_that_contradicts_the_matrix_takes_its_twins_with_it(read_files):
    files = {"G_coef.csv": MIRT_COEF, "G_coef_se.csv": print_se(STANDARD_ERRORS * 2), "G_vcov.csv": MIRT_VCOV}
    with pytest.raises(InputError, match="does not belong"):
        read_files(files)


def test_sorted_rows_draw_a_note(read_files):
    result = read_files(
        {"G_coef.csv": mirt_coef(sorted(ROWS, key=lambda row: row[1])), "G_vcov.csv": MIRT_VCOV} | GOOD
    )
    assert "not sorted" in result["G"].notes[0]
    assert result["good"].notes == ()


def test_the_logistic_constant_leaves_exports_alone(read_files):
    [result] = read_files(GOOD, logistic_constant=1.7)
    assert_allclose(result.estimates, ESTIMATES)
    assert "not applied" in result.notes[0]


@pytest.mark.parametrize(
    ("files", "groups"),
    [
        ({"fit_a_b_coef.csv": MIRT_COEF, "fit_B_coef.csv": mirt_coef(OTHER_ROWS)}, ["a_b", "B"]),
        ({"fit_4_coef.csv": MIRT_COEF, "fit_10_coef.csv": mirt_coef(OTHER_ROWS)}, ["4", "10"]),
        ({"fit_mod2values.csv": mod2values({"Z": ROWS, "A": OTHER_ROWS})}, ["Z", "A"]),
        (
            {
                "fit_coef.csv": csv(
                    ",Z.items.a1,Z.items.d,Z.means,Z.F1,A.items.a1,A.items.d,A.means,A.F1",
                    [[*one, 0, 1, *other[1:], 0, 1] for one, other in zip(ROWS, OTHER_ROWS, strict=True)],
                )
            },
            ["Z", "A"],
        ),
    ],
)
def test_each_group_gets_its_block_of_a_joint_matrix(read_files, files, groups):
    result = read_files(files | {"fit_vcov.csv": JOINT_VCOV})
    assert not result.refused
    assert_allclose(result[groups[0]].covariance_matrix, COVARIANCE)
    assert_allclose(result[groups[1]].covariance_matrix, OTHER_COVARIANCE)


@pytest.mark.parametrize(
    ("groups", "matrix", "reason"),
    [
        ("ZA", JOINT_VCOV, "may not be in alphabetical order"),
        ("A", JOINT_VCOV, "every group"),
        ("AB", JOINT_VCOV.replace("a1.5", "a1.5.23"), "equality constraints"),
        ("AB", JOINT_VCOV.replace("d.32", "MEAN_1.35"), "not a separate calibration"),
    ],
    ids=["order", "absent", "tied", "free mean"],
)
def test_a_doubtful_joint_fit_is_refused(read_files, groups, matrix, reason):
    tables = zip(groups, [ROWS, OTHER_ROWS], strict=False)
    with pytest.raises(InputError, match=reason):
        read_files(
            {f"fit_{group}_coef.csv": mirt_coef(rows) for group, rows in tables} | {"fit_vcov.csv": matrix}
        )


def test_lavaans_delta_fit_equals_its_theta_fit():
    theta, delta = (read(LAVAAN / f"{name}_coef.csv")[0] for name in ("theta", "delta"))
    assert [len(item.intercepts) for item in theta.items] == [1, 1, 2, 3]
    assert_allclose(delta.estimates, theta.estimates, atol=1e-5)
    assert_allclose(delta.covariance_matrix, theta.covariance_matrix, atol=1e-6)


def test_lavaans_continuous_items_have_the_mean_and_sd_of_their_scores():
    [linear] = read(LAVAAN / "linear_coef.csv")
    assert linear.model == "linear"
    assert_allclose([item.sd for item in linear.items], [1.285273, 1.469304, 1.642676, 1.429468], atol=1e-5)
    assert_allclose(linear.estimates[1::2], [0.2860963, 0.2668263, 0.3314327, 0.2734451], atol=1e-6)
    assert_allclose(
        np.diag(linear.covariance_matrix)[1::2], [item.sd**2 / 800 for item in linear.items], 1e-4
    )


@pytest.mark.parametrize(
    ("name", "cure"),
    [("marker", "std.lv"), ("centred", "meanstructure"), ("tied", "equality"), ("grouped", "several groups")],
)
def test_other_lavaan_fits_are_refused(name, cure):
    with pytest.raises(InputError, match=cure):
        read(LAVAAN / f"{name}_coef.csv")


def test_lavaans_standard_errors_alone_serve_for_theta_but_not_for_delta(read_files):
    result = read_files({path.name: path.read_bytes() for path in LAVAAN.glob("*ta_coef.csv")})
    full = read(LAVAAN / "theta_coef.csv")[0].covariance_matrix
    assert_allclose(result["theta"].covariance.standard_errors, np.sqrt(np.diag(full)))
    assert [refusal.source for refusal in result.refused] == ["delta"]


@pytest.mark.parametrize(("group", "survey"), [("BGR", "iccs2016"), ("DEU", "pisa2009")])
@pytest.mark.parametrize("form", ["coef_IRTpars", "coef_printSE_df", "coef_simplify_wholelist", "mod2values"])
def test_real_mirt_exports_equal_the_plain_one(data, group, survey, form):
    [plain] = read(data / "calibrations" / survey / f"{group}_coef.csv")
    [other] = read(data / "exports" / "mirt" / f"{group}_{form}.csv")
    assert (other.group, other.covariance.parameters) == (group, plain.covariance.parameters)
    assert_allclose(other.estimates, plain.estimates, rtol=1e-12)
    assert_allclose(other.covariance_matrix, plain.covariance_matrix, rtol=1e-12)


def correlations(calibration):
    se = np.sqrt(np.diag(calibration.covariance_matrix))
    return calibration.covariance_matrix / np.outer(se, se)


@pytest.mark.parametrize("group", ["AUS", "JPN"])
def test_real_fits_of_three_programs_agree(data, group):
    results = [read(data / "exports" / name) for name in ("mirt", "ltm", "lavaan")]
    assert [(len(each), each.refused) for each in results] == [(4, ()), (2, ()), (2, ())]
    mirt, ltm, lavaan = (each[group] for each in results)
    assert_allclose(ltm.estimates, mirt.estimates, atol=0.005)
    assert_allclose(np.diag(ltm.covariance_matrix), np.diag(mirt.covariance_matrix), rtol=0.01)
    assert_allclose(correlations(ltm), correlations(mirt), atol=0.005)
    # A probit model is another model, so it is only close.
    assert_allclose(lavaan.estimates, mirt.estimates, rtol=0.1, atol=0.1)
    assert_allclose(correlations(lavaan), correlations(mirt), atol=0.15)


def test_real_calibrations_are_read_without_a_remark(reference):
    for survey, groups in {"ecdi": 2, "iccs2016": 22, "pisa2009": 5}.items():
        result = read(reference / "calibrations" / survey)
        assert (result.refused, [each.notes for each in result]) == ((), [()] * groups)


@pytest.mark.parametrize("name", ["G_vcov.csv", "G_cov.csv"])
@pytest.mark.parametrize(
    "matrix",
    [
        vcov([f"V{n}" for n in range(1, 9)], COVARIANCE),
        vcov([str(n) for n in range(8)], COVARIANCE),
        "".join(",".join(map(str, row)) + "\n" for row in COVARIANCE),
    ],
    ids=["R", "pandas", "no header"],
)
def test_a_matrix_with_no_labels_is_told_so(read_files, name, matrix):
    with pytest.raises(InputError, match="has no labels"):
        read_files({"G_coef.csv": MIRT_COEF, name: matrix})


def test_the_labels_of_a_matrixs_rows_serve_for_its_columns(read_files):
    matrix = ",V1,V2,V3,V4,V5,V6,V7,V8\n" + MIRT_VCOV.partition("\n")[2]
    [result] = read_files({"G_coef.csv": MIRT_COEF, "G_vcov.csv": matrix})
    assert_allclose(result.covariance_matrix, COVARIANCE)


def test_lavaans_r2_rows_are_passed_over(read_files):
    coef, matrix = EXPORTS["lavaan"]
    [result] = read_files({"G_coef.csv": coef + "two,r2,two,0.35\n", "G_vcov.csv": matrix})
    assert_allclose(result.estimates, ESTIMATES)


def test_a_lavaan_factor_that_its_first_item_turned_is_turned_back(read_files):
    # The first item is reverse-keyed, so lavaan gives it the positive loading and the others negative ones.
    coef = re.sub(r"(=~,(?:two|three|four),)", r"\1-", EXPORTS["lavaan"][0])
    as_saved = np.array([1, -1, -1, -1, -1, -1, -1, -1])
    labels = [label for item in IDS for label in (f"F=~{item}", f"{item}|t1")]
    matrix = vcov(labels, COVARIANCE * np.outer(as_saved, as_saved) / 1.702**2)
    [result] = read_files({"G_coef.csv": coef, "G_vcov.csv": matrix})
    signs = np.array([-1, 1, 1, 1, 1, 1, 1, 1])
    assert_allclose(result.estimates, ESTIMATES * signs)
    assert_allclose(result.covariance_matrix, COVARIANCE * np.outer(signs, signs))
    assert "factor was turned" in result.notes[1]
