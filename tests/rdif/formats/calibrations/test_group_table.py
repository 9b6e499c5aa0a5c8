import io
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from rdif.formats.calibrations import read
from rdif.model.exceptions import InputError, LimitError

HEADER = "group,item,a,d,se_a,se_d,cov_ad\n"
GOOD = "good,x,2,1,0.2,0.3,0.01\n"
GROUPS = ["004", "Côte d'Ivoire", "NA", "Viet Nam"]
TABLE = HEADER + "".join(f"{group},{item},2,1,0.2,0.3,0.01\n" for item in "xy" for group in GROUPS)


def as_workbook(text):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, (group, item, *numbers) in enumerate(line.split(",") for line in text.splitlines()):
            sheet.write_row(index + 2, 1, [group, item, *(map(float, numbers) if index else numbers)])
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        as_workbook(TABLE),
        TABLE.replace(",", ";").replace(".", ",").encode("cp1252"),
        ("Title\n\n" + TABLE.replace(HEADER, HEADER.upper()) + "\nSource: us\n").encode("utf-16"),
        TABLE + HEADER,
    ],
    ids=["plain", "xlsx", "csv2", "dressed", "repeated header"],
)
def test_groups_keep_their_names_and_get_a_block_diagonal_matrix(read_files, content):
    result = read_files({"t.csv": content})
    assert ([each.group for each in result], result.refused) == (GROUPS, ())
    assert_allclose(result["NA"].estimates, [2, 1, 2, 1])
    assert_allclose(result["NA"].covariance_matrix, np.kron(np.eye(2), [[0.04, 0.01], [0.01, 0.09]]))
    assert "taken as zero" in result["NA"].notes[-1]


def test_the_template_is_read():
    result = read(Path(__file__).parents[4] / "docs" / "calibration-template.csv")
    assert [(each.group, each.wave, each.n) for each in result] == [
        ("Côte d'Ivoire", "2024", 1200),
        ("Viet Nam", "2024", 950),
    ]


@pytest.mark.parametrize("constant", [None, 1.7])
def test_difficulties_are_converted_with_their_covariance(read_files, constant):
    table = "item,a,b,se_a,se_b,cov_ab\nx,2,0.5,0.2,0.1,-0.01\n"
    [result] = read_files({"FJI.csv": table}, logistic_constant=constant)
    # var(d) = b² var(a) + a² var(b) + 2ab cov, and cov(a, d) = −b var(a) − a cov.
    expected = np.array([[0.04, -0.02 + 0.02], [-0.02 + 0.02, 0.01 + 0.04 - 0.02]])
    assert result.group == "FJI"
    assert_allclose(result.estimates, np.array([2, -1]) * (constant or 1))
    assert_allclose(result.covariance_matrix, expected * (constant or 1) ** 2, atol=1e-15)
    assert "logistic constant 1.7" in result.notes[0]


def test_graded_difficulties_agree_with_simulation(read_files):
    covariance = np.array([[4, 1, -2], [1, 9, 3], [-2, 3, 16]]) * 1e-4
    row = "G,x,1.5,-1,0.8,0.02,0.03,0.04,1e-4,-2e-4,3e-4"
    [result] = read_files({"t.csv": f"group,item,a,b1,b2,se_a,se_b1,se_b2,cov_ab1,cov_ab2,cov_b1b2\n{row}"})
    a, b1, b2 = np.random.default_rng(0).multivariate_normal([1.5, -1, 0.8], covariance, 200_000).T
    assert_allclose(result.covariance_matrix, np.cov([a, -a * b1, -a * b2]), rtol=0.03, atol=1e-5)


@pytest.mark.parametrize(
    ("table", "se"),
    [
        ("group,item,a,d,se_a,se_d\nG,x,2,1,0.2,0.3\n", [0.2, 0.3]),
        (HEADER + "G,x,2,1,0.2,0.3,0.01\nG,y,2,1,0.1,0.4,NA\n", [0.2, 0.3, 0.1, 0.4]),
        (
            "group,item,a,d1,d2,se_a,se_d1,se_d2,cov_ad1,cov_ad2\nG,x,2,1,0,0.1,0.2,0.3,0,0\nG,y,1,1,,0.4,0.5,,0,\n",
            [0.1, 0.2, 0.3, 0.4, 0.5],
        ),
    ],
)
def test_an_unknown_covariance_is_not_taken_as_zero(read_files, table, se):
    assert_allclose(read_files({"t.csv": table})["G"].covariance.standard_errors, se)


def test_a_blank_row_of_an_item_is_returned_as_excluded(read_files):
    [result] = read_files({"t.csv": HEADER + "good,y,,,,,\n" + GOOD})
    assert [each.item for each in result.excluded] == ["y"]


def test_linear_items_keep_their_scale(read_files):
    table = "group,model,item,a,d,se_a,se_d,sd\nG,linear,x,2,1,0.2,0.3,2.5\n"
    [result] = read_files({"t.csv": table}, logistic_constant=1.7)
    assert (result.model, result.items[0].slope, result.items[0].sd) == ("linear", 2, 2.5)
    assert not any("multiplied" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("G,x,two,1,0.2,0.3,0\n", "line 2, column 'a': 'two' is not a number"),
        ("G,x,,1,0.2,0.3,0\n", "lacks its slope"),
        ("G,x,2,1,0.2,-0.3,0\n", "positive se_d"),
        ("G,x,2,1,0.2,0.3,0.5\n", "not correlations"),
        ("G,x,2,1,0.2,0.3,0\n" * 2, "more than once"),
        ("G,x,,,,,\n", "none of the group's rows"),
        ("Viet Nam,x,2,1,0.2,0.3,0\nViet\xa0nam,y,2,1,0.2,0.3,0\n", "spell the name one way"),
    ],
)
def test_a_bad_group_is_refused_alone(read_files, rows, reason):
    result = read_files({"t.csv": HEADER + rows + GOOD})
    assert [each.group for each in result] == ["good"]
    assert reason in result.refused[0].reason


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("group,item,a,b,se_a,se_b\nG,x,2,1,0.2,0.3\n", "give se_b and cov_ab"),
        ("group,item,a,b,se_a,se_d,cov_ad\n" + GOOD, "give se_b and cov_ab"),
        ("group,item,a,d\nG,x,2,1\n", "no column se_a"),
        ("group,item,a,d,se_a,se_d,c,se_c\nG,x,2,1,0.2,0.3,0.2,0.05\n", "3PL"),
        ("group,item,a,d,se_a,se_d,model\nG,x,2,1,0.2,0.3,nominal\n", "nominal"),
        ("group,item,a,d1,d3,se_a,se_d1,se_d3\nG,x,2,1,0,1,1,1\n", "no gaps"),
        ("group,item,a,d1,d2,se_a,se_d1,se_d2\nG,x,2,0,1,1,1,1\n", "must fall"),
        (HEADER + GOOD + ",y,2,1,0.2,0.3,0\n", "line 3 has no group"),
        ("group,wave,item,a,d,se_a,se_d\nG,1,x,2,1,1,1\nG,,y,2,1,1,1\n", "line 3 has no wave"),
    ],
)
def test_an_unclear_table_is_refused(read_files, table, reason):
    with pytest.raises(InputError, match=reason):
        read_files({"t.csv": table})


def test_too_many_parameters_are_past_a_limit(read_files):
    with pytest.raises(LimitError, match="1,000"):
        read_files({"t.csv": HEADER + "".join(GOOD.replace("x", f"x{n}") for n in range(501))})


@pytest.mark.parametrize("constant", [0, -1.7, float("nan"), 17])
def test_an_impossible_constant_is_refused(read_files, constant):
    with pytest.raises(InputError, match="logistic constant"):
        read_files({"t.csv": TABLE}, logistic_constant=constant)


@pytest.mark.parametrize(
    ("row", "n"),
    [
        ('G,"1,200",x,2,1,0.2,0.3', 1200),
        ("G,1\u202f200,x,2,1,0.2,0.3", 1200),
        ("G,1'200,x,2,1,0.2,0.3", 1200),
        ("G;1.200;x;2;1;0,2;0,3", 1200),
        ("G;1.200.000;x;2;1;0.2;0.3", 1_200_000),
        ("G,1200.0,x,2,1,0.2,0.3", 1200),
    ],
)
def test_n_may_have_thousands_separators(read_files, row, n):
    header = "group,n,item,a,d,se_a,se_d\n".replace(",", row[1])
    assert read_files({"t.csv": header + row})["G"].n == n


@pytest.mark.parametrize(
    ("saved", "waves"), [(['"2,021"', "2024.0"], ["2021", "2024"]), (["1.0", "1.1"], ["1.0", "1.1"])]
)
def test_a_wave_loses_only_decimals_that_mean_nothing(read_files, saved, waves):
    table = "wave," + HEADER + "".join(f"{wave},{GOOD}" for wave in saved)
    assert [each.wave for each in read_files({"t.csv": table})] == waves


def test_a_name_typed_with_and_without_typography_is_one_name(read_files):
    rows = [("Côte d’Ivoire", "q 1"), ("Côte\xa0d'Ivoire", "q 2"), ("L’Aquila", "q\xa01")]
    result = read_files({"t.csv": HEADER + "".join(f"{g},{item},2,1,0.2,0.3,0\n" for g, item in rows)})
    assert {each.group: [item.id for item in each.items] for each in result} == {
        "Côte d'Ivoire": ["q 1", "q 2"],
        "L’Aquila": ["q 1"],
    }


@pytest.mark.parametrize("total", ["Total,,2,1,0.2,0.3,0.01", ",Mean,2,1,,,"])
def test_a_total_under_the_table_is_passed_over_with_its_line(read_files, total):
    result = read_files({"t.csv": HEADER + GOOD + total})
    assert ([each.group for each in result], result.refused) == (["good"], ())
    assert "on line 3" in result[0].notes[0]


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (HEADER + GOOD + "good,,2,1,0.2,0.3,0\n", "line 3 has no item name"),
        (HEADER + GOOD + "good,y,1,1,0.2,0.3,0\ngood,Total,3,2,0.4,0.6,0\n", "line 4 sums up"),
        (TABLE.replace("group", "CNT"), "lines 2 and 3; the table has no column 'group', so if 'CNT' holds"),
        (HEADER.replace("group,", "") + "x,2,1,0.2,0.3,0\n" * 2, "add a column 'group'"),
        (
            "year," + HEADER + "".join(f"{y},G,{i},2,1,1,1,0\n" for y in "12" for i in "xy"),
            "'year' holds the waves",
        ),
        (HEADER + "#REF!,x,2,1,0.2,0.3,0\n", "line 2, column 'group': #REF! is an Excel error"),
        (HEADER + "G,x,2,#DIV/0!,0.2,0.3,0\n", "line 2, column 'd': #DIV/0! is an Excel error"),
    ],
)
def test_a_slip_in_the_rows_is_named_with_its_line(read_files, table, reason):
    with pytest.raises(InputError, match=reason):
        read_files({"t.csv": table})


def test_labels_are_kept_and_leave_the_hash_alone(read_files):
    [plain] = read_files({"t.csv": HEADER + GOOD + GOOD.replace("x", "y")})
    [labelled] = read_files({"t.csv": f'Label,{HEADER}"Counts,\nto ten",{GOOD}NA,{GOOD.replace("x", "y")}'})
    assert [item.label for item in labelled.items] == ["Counts, to ten", None]
    assert labelled.content_hash == plain.content_hash
