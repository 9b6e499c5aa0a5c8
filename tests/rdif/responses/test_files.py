import re
import struct
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdif import calibrate
from rdif.formats.tables.table import open_table
from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError
from rdif.responses.reading import bulk, confined
from rdif.responses.reading import files as response_files
from rdif.responses.reading import labelled as responses_labelled
from rdif.responses.reading.columns import Wanted
from rdif.responses.reading.files import read_responses
from rdif.responses.reading.frames import from_columns
from tests.rdif.calibrator.simulated import IDS, MIXED, assert_same_fit, survey, write_csv

SAMPLING = {"group": "country", "weight": "weight", "cluster": "psu"}
NAMES = ["Côte d'Ivoire", "Viet Nam", "004", "NA"]
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "csv2": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", na_rep="NA", encoding="cp1252"),
    "utf16": lambda frame, path: frame.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, engine="xlsxwriter"),
    "sav": pyreadstat.write_sav,
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "dta": pyreadstat.write_dta,
    "dta114": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path),
    "parquet": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_parquet(path),
}


@pytest.fixture(scope="module")
def frame():
    columns = survey(1_200, MIXED) | {"country": NAMES * 300}
    columns["q2"][7] = None
    return pd.DataFrame(columns)


@pytest.fixture(scope="module")
def files(frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("responses")
    for kind, write in WRITERS.items():
        write(frame, folder / f"{kind}.xlsx")
    return {kind: (folder / f"{kind}.xlsx").rename(folder / kind) for kind in WRITERS}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_fit_whatever_its_name(frame, files, kind):
    fitted, expected = calibrate(files[kind], **SAMPLING), calibrate(frame, **SAMPLING)
    assert {each.group for each in fitted} == set(NAMES)
    for name in NAMES:
        assert_same_fit(fitted[name], expected[name])


def test_a_blank_cell_between_spaces_is_not_closed_up(frame, tmp_path):
    coded = frame.assign(country="A")
    coded.to_csv(tmp_path / "s.txt", sep=" ", index=False)
    with pytest.raises(InputError, match="line 9: a cell is blank"):
        calibrate(tmp_path / "s.txt", **SAMPLING)
    coded.to_csv(tmp_path / "s.txt", sep=" ", index=False, na_rep="NA")
    assert_same_fit(calibrate(tmp_path / "s.txt", **SAMPLING)[0], calibrate(coded, **SAMPLING)[0])


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize("mark", [".", ","])
def test_thousands_in_weights_are_not_read_as_decimals(tmp_path, separator, mark):
    weights = [987] * 300 + [f"1{mark}234"] * 100
    path = write_csv(tmp_path / "s.csv", survey() | {"weight": weights}, delimiter=separator)
    with pytest.raises(InputError, match=r"line 302, column weight: .* no thousands separator"):
        calibrate(path, weight="weight")


def test_a_code_labelled_as_no_answer_is_not_scored(tmp_path):
    frame = pd.DataFrame(survey())
    frame.loc[:20, "q1"] = 2
    labels = {"q1": {0: "No", 1: "Yes", 2: "Don't know"}}
    pyreadstat.write_sav(frame, tmp_path / "s.sav", variable_value_labels=labels)
    with pytest.raises(InputError, match="q1: the code 2 is labelled \"Don't know"):
        calibrate(tmp_path / "s.sav")
    assert calibrate(tmp_path / "s.sav", missing=2)[0].items[0].categories == (0, 1)


def test_spss_labels_and_declared_missing_values_are_honoured(tmp_path):
    frame = pd.DataFrame(survey() | {"country": [242] * 200 + [704] * 199 + [999]})
    blanked = frame.copy()
    frame.loc[:1, "q1"], frame.loc[2, "q2"] = [7, 9], 99
    blanked.loc[:1, "q1"] = blanked.loc[2, "q2"] = None
    pyreadstat.write_sav(
        frame,
        tmp_path / "s.sav",
        missing_ranges={"q1": [{"lo": 7, "hi": 9}], "q2": [99], "country": [999]},
        variable_value_labels={"country": {242: "Fiji"}, "q1": {0: "No", 1: "Yes"}},
    )
    fitted = calibrate(tmp_path / "s.sav", group="country")
    assert [each.group for each in fitted] == ["704", "Fiji"]
    assert "row 400" in fitted.refused[0].reason
    assert_same_fit(fitted["Fiji"], calibrate(blanked, group="country")["242"])


def test_stata_labels_and_lettered_missing_values_are_honoured(tmp_path):
    columns = survey() | {"country": [242] * 200 + [704] * 200}
    columns["q1"][0] = "a"
    pyreadstat.write_dta(
        pd.DataFrame(columns),
        tmp_path / "s.dta",
        missing_user_values={"q1": ["a"]},
        variable_value_labels={"country": {242: "Fiji", 704: "Viet Nam"}},
    )
    columns["q1"][0] = None
    (fitted,) = calibrate(tmp_path / "s.dta", where="country=Fiji")
    assert_same_fit(fitted, calibrate(columns, where="country=242")[0])


def test_two_codes_with_one_label_are_not_merged(tmp_path):
    frame = pd.DataFrame(survey() | {"country": [1, 2] * 200})
    pyreadstat.write_sav(
        frame, tmp_path / "s.sav", variable_value_labels={"country": {1: "Congo", 2: "Congo"}}
    )
    with pytest.raises(InputError, match="two codes of country have the label 'Congo'"):
        calibrate(tmp_path / "s.sav", group="country")


def test_an_unknown_encoding_is_asked_for_without_quoting_the_file(tmp_path):
    path = write_csv(tmp_path / "s.csv", survey() | {"country": ["Казахстан"] * 400, "who": ["Ana"] * 400})
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    with pytest.raises(InputError, match="encoding") as caught:
        calibrate(path)
    assert str(caught.value).isascii()
    assert calibrate(path, group="country", encoding="cp1251")[0].group == "Казахстан"


def test_spss_needs_no_pandas(files):
    script = (
        "import sys, pathlib; sys.modules['pandas'] = None\n"
        "from rdif.responses.reading.labelled import Wanted, read_labelled\n"
        "print(read_labelled(pathlib.Path(sys.argv[1]), 'SPSS', Wanted(frozenset(), None), None).rows)"
    )
    assert subprocess.check_output([sys.executable, "-c", script, files["sav"]], text=True) == "1200\n"


def test_only_wanted_columns_are_read_a_few_at_a_time(frame, files, monkeypatch):
    monkeypatch.setattr(responses_labelled, "_CELLS_A_PASS", 2_400)
    wanted = Wanted(frozenset({"cage"}), frozenset({"q1", "q6"}))
    columns = responses_labelled.read_labelled(files["sav"], "SPSS", wanted, None).columns
    assert {column.name: [column.numbers[k] for k in column.index] for column in columns.values()} == {
        name: frame[name].tolist() for name in ("CAGE", "q1", "q6")
    }


def with_declared_rows(files, tmp_path, rows):
    content = bytearray(files["sav"].read_bytes())
    struct.pack_into("<i", content, 80, rows)
    (tmp_path / "s.sav").write_bytes(content)
    return tmp_path / "s.sav"


def test_an_spss_file_need_not_declare_its_rows(files, tmp_path):
    assert calibrate(with_declared_rows(files, tmp_path, -1))[0].n == 1_200


def test_a_huge_declared_row_count_is_refused_before_reading(files, tmp_path):
    with pytest.raises(LimitError, match="2,000,000 rows"):
        calibrate(with_declared_rows(files, tmp_path, 900_000_000))


@pytest.mark.parametrize("kind", ["sav", "dta", "parquet"])
def test_a_truncated_file_is_refused_rather_than_half_read(files, tmp_path, kind):
    (tmp_path / "cut").write_bytes(files[kind].read_bytes()[:-1_000])
    with pytest.raises(InputError, match="cut is a damaged"):
        calibrate(tmp_path / "cut")


@pytest.mark.parametrize("parser", ["import os; os._exit(139)", "import time; time.sleep(60)"])
def test_a_parser_that_dies_or_hangs_is_reported(files, tmp_path, monkeypatch, parser):
    (tmp_path / "pyreadstat.py").write_text(parser)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(confined, "_LEAST_SECONDS", 0.5)
    with pytest.raises(InputError, match="damaged SPSS file"):
        calibrate(files["sav"])


@pytest.mark.parametrize(
    ("limit", "message"), [("RESPONSE_ROWS", "1,000 rows"), ("RESPONSE_CELLS", "1,000 cells")]
)
def test_limits_are_named(files, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 1_000)
    with pytest.raises(LimitError, match=message):
        calibrate(files["csv"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("q1,q2,q3\n", "no rows"),
        ("q1,q2,Q1\n1,0,1\n", "two columns named 'Q1'"),
        ("Ana,1,0,1\nBen,0,0,1\n", "no header"),
        ("q1,q2,q3\nyes,no,no\nno,no,yes\n", "with a codebook if they hold words"),
    ],
)
def test_unusable_tables_are_explained(tmp_path, content, message):
    (tmp_path / "s.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        calibrate(tmp_path / "s.csv")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.csv", "there is no file absent.csv"),
        ([], "the source must be"),
        (7, "the source must be"),
        ({"a": [1], "b": [1, 2]}, "has 2 values"),
        ({"a": 1}, "not a list"),
    ],
)
def test_unusable_sources_are_explained(source, message):
    with pytest.raises(InputError, match=message):
        calibrate(source)


def assert_fitted_or_refused_in_one_line(path, **options):
    try:
        assert len(calibrate(path, max_iterations=10, **options)) > 0
    except InputError as error:
        assert "\n" not in str(error)
        assert str(path.parent) not in str(error)


@pytest.mark.parametrize(("kind", "examples"), [("csv", 40), ("xlsx", 10), ("sav", 4), ("dta", 4)])
def test_damaged_files_give_only_clear_errors(files, tmp_path, kind, examples):
    @settings(max_examples=examples)
    @given(
        st.lists(st.tuples(st.integers(0, 1_500), st.binary(min_size=1, max_size=6)), min_size=1, max_size=4)
    )
    def check(edits):
        content = bytearray(files[kind].read_bytes())
        for position, replacement in edits:
            content[position : position + len(replacement)] = replacement
        (tmp_path / "damaged").write_bytes(content)
        assert_fitted_or_refused_in_one_line(tmp_path / "damaged", weight="weight")

    check()


CELLS = st.sampled_from(["", "NA", "-1", "1e999", "1,5", "9", "nan", "1e308", "٣"]) | st.text(max_size=4)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.sampled_from([*SAMPLING.values(), "CAGE", "q1"]), st.integers(0, 199), CELLS), max_size=3
    ),
    st.sampled_from([None, IDS]),
)
def test_any_cell_gives_only_clear_errors(tmp_path_factory, edits, items):
    columns = survey(200)
    for name, row, cell in edits:
        columns[name][row] = cell
    path = write_csv(tmp_path_factory.getbasetemp() / "cells.csv", columns)
    assert_fitted_or_refused_in_one_line(path, **SAMPLING, items=items, where="CAGE>36")


EVERYTHING = Wanted(frozenset(), None)


def content_of(found):
    columns = [
        (list(each.cells), list(each.numbers), each.index.tolist(), each.labels, each.declared_missing)
        for each in found.columns.values()
    ]
    return list(map(found.place, range(found.rows))), columns


def read_in_bulk(path, wanted=EVERYTHING):
    return response_files._collect(open_table(path), wanted, bulk.read_bulk)


@pytest.mark.parametrize(
    ("content", "is_regular"),
    [
        ('a,b,c\r\n1,"x, ""y""",-99\r\n 2 ,Côte d\'Ivoire,\r\n1,"",0.123456789\r\n\r\n', True),
        ("\ufeffTitle\n\na;b;c\n1;2,5;x\n10;;y", True),
        ('a,b,c\n1,2,3\n,,\n\n"","",""\n4,5\n#6\n7,8,9,,\n', True),
        ("sep=|\ra|b|c\r1|2|3\r||4\r\x1a", True),
        ('a,b,c\n1,"two\nlines",3\n4,5,6\n', False),
        ('a,b,c\n1,5" wide,6" tall\n4,5,6\n', False),
        ('a,b,c\n1, "2,3",4\n4,5,6\n', False),
    ],
)
def test_the_reader_of_large_tables_reads_what_the_other_does(tmp_path, monkeypatch, content, is_regular):
    (path := tmp_path / "s.csv").write_bytes(content.encode())
    expected = content_of(read_responses(path, EVERYTHING))
    monkeypatch.setattr(bulk, "_BLOCK_CHARACTERS", 5)
    if is_regular:
        assert content_of(read_in_bulk(path)) == expected
    else:
        with pytest.raises(ValueError, match="quote"):
            read_in_bulk(path)


def test_a_large_table_with_a_long_row_names_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr(response_files, "_LARGE_BYTES", 0)
    (tmp_path / "s.csv").write_text("a,b,c\n" + "1,2,3\n" * 300 + "1,2,3,,4\n")
    with pytest.raises(InputError, match="line 302: 5 cells stand under 3 headers"):
        read_responses(tmp_path / "s.csv", Wanted(frozenset("a"), frozenset()))


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_replicate_weights_of_a_large_table_are_an_array_with_the_same_numbers(tmp_path, separator, mark):
    odd = ["", "NA", " 2", "−3", "1e3", "inf", "1_0", "1,234", "1.234", "2.5", "2,5", "x", "7", "7"]
    weights = [str(each).replace(".", mark) for each in np.random.default_rng(0).random(300).tolist()] + odd
    thousands = ["987", "1.234"] * 157
    columns = {"r1": weights, "r2": thousands, "psu": [f"1{mark}1", f"1{mark}10"] * 157}
    path = write_csv(tmp_path / "s.csv", columns, delimiter=separator)
    wanted = Wanted(frozenset({"psu"}), frozenset(), replicates=re.compile(".*"))
    found, expected = read_in_bulk(path, wanted).columns, read_responses(path, wanted).columns
    for name, column in found.items():
        np.testing.assert_array_equal(
            column.values[column.index], expected[name].values[expected[name].index]
        )
    weight = found["r1"]
    assert not isinstance(weight.cells, list)
    assert (weight.cells[weight.index[-1]], weight.numbers[-1], weight.counts.sum()) == ("7", 7, 314)
    assert list(found["psu"].cells) == columns["psu"][:2]


@pytest.mark.parametrize("kind", ["sav", "zsav", "dta", "xpt"])
def test_the_reader_of_large_labelled_files_reads_what_the_other_does(frame, tmp_path, monkeypatch, kind):
    path, frame = tmp_path / f"s.{kind}", frame.assign(day=date(2018, 5, 1))
    frame.loc[:3, "q1"], frame.loc[5, "weight"] = [7, 8, 9, 97], -1 / 3
    if kind.endswith("sav"):
        missing = {"q1": [{"lo": 7, "hi": 9}, 97], "weight": [{"lo": -1e300, "hi": 0}]}
        pyreadstat.write_sav(frame, path, missing_ranges=missing, compress=kind == "zsav")
    else:
        WRITERS[kind](frame, path)
    wanted, by_objects = Wanted(frozenset({"weight"}), None), []
    name, read_objects = responses_labelled.labelled_kind(path.read_bytes()), responses_labelled._read_objects
    expected = content_of(responses_labelled.read_labelled(path, name, wanted, None))
    monkeypatch.setattr(responses_labelled, "_MANY_CELLS", 2_000)
    monkeypatch.setattr(
        responses_labelled,
        "_read_objects",
        lambda *given: by_objects.extend(given[1]) or read_objects(*given),
    )
    found = responses_labelled.read_labelled(path, name, wanted, None)
    assert (content_of(found), by_objects) == (expected, ["country", "day"])
    weight = found.columns["weight"]
    assert np.isnan(weight.values[weight.index[5]]) == kind.endswith("sav")


@pytest.mark.parametrize("values", [[3, None, 1] * 900 + [2], [0.5, None] * 9, [*range(999, 0, -1), 5, None]])
def test_an_array_of_numbers_gives_the_column_that_a_list_does(values):
    wanted = Wanted(frozenset("w"), None)
    for array in (np.array(values, float), pl.Series(values), pl.Series(values).cast(pl.String)):
        assert content_of(from_columns({"w": array}, wanted)) == content_of(
            from_columns({"w": values}, wanted)
        )


def test_polars_is_not_loaded_in_the_callers_process(files):
    script = (
        "import sys, rdif; from rdif.responses.reading import files; files._LARGE_BYTES = 0\n"
        "files._read_rows = None\n"
        "print([rdif.calibrate(each, group='country')[0].n for each in sys.argv[1:]], 'polars' in sys.modules)"
    )
    command = [sys.executable, "-c", script, files["csv2"], files["parquet"]]
    assert subprocess.check_output(command, text=True) == "[300, 300] False\n"


def test_only_the_wanted_cells_count_towards_the_limit(files, monkeypatch):
    monkeypatch.setattr(limits, "RESPONSE_CELLS", 3_600)
    assert read_responses(files["csv"], Wanted(frozenset(), frozenset(IDS[:3]))).rows == 1_200


def test_columns_are_wanted_by_a_pattern_or_by_their_labels(frame, tmp_path):
    labels = {"S003": "Country", "S017": "Weight"}
    named = frame.rename(columns={"country": "S003", "weight": "S017"})
    pyreadstat.write_sav(named, tmp_path / "s.sav", column_labels=labels)
    hints, roles, patterns = map(re.compile, ("country|weight", "weight", "q[12]"))
    found = read_responses(
        tmp_path / "s.sav", Wanted(frozenset(), frozenset(), hints, roles, patterns=patterns)
    )
    assert {key for key, column in found.columns.items() if column} == {"s003", "s017", "q1", "q2"}


@pytest.mark.parametrize(
    ("write", "form", "values", "waves"),
    [
        (pyreadstat.write_sav, "ADATE10", [13744512000, 13902278400], ["2018-05-01", "2023-05-01"]),
        (pyreadstat.write_dta, "%td", [21305, 23131], ["2018-05-01", "2023-05-01"]),
        (pyreadstat.write_dta, "%tq", [233, 255], ["2018-Q2", "2023-Q4"]),
        (pyreadstat.write_xport, "YYMMDD10.", [21305, 23131], ["2018-05-01", "2023-05-01"]),
    ],
)
def test_dates_name_waves(tmp_path, write, form, values, waves):
    frame = pd.DataFrame(survey() | {"day": list(map(float, values)) * 200})
    write(frame, tmp_path / "s", variable_format={"day": form})
    assert [each.wave for each in calibrate(tmp_path / "s", wave_column="day", name="A")] == waves


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_old_stata_files_may_be_in_either_encoding(tmp_path, encoding):
    path = tmp_path / "s.dta"
    name = "Sénégal".encode(encoding).decode("latin-1")
    pd.DataFrame(survey() | {"country": [name] * 400}).to_stata(path, write_index=False, version=117)
    assert calibrate(path, group="country")[0].group == "Sénégal"


@pytest.mark.parametrize(
    "ordered",
    [
        lambda words, levels: pd.Categorical(words, levels, ordered=True),
        lambda words, levels: pd.Series(pd.Categorical(words, levels, ordered=True)),
        lambda words, levels: pl.Series(words, dtype=pl.Enum(levels)),
    ],
)
def test_an_ordered_factor_keeps_its_order(frame, ordered):
    levels, scores = ["red", "green", "blue", "amber", "pink"], survey(1_200, MIXED)
    scores["q2"][7] = None
    words = {item: ordered([k if k is None else levels[k] for k in scores[item]], levels) for item in IDS}
    assert_same_fit(calibrate(words)[0], calibrate({item: scores[item] for item in IDS})[0])


def test_a_lazy_frame_and_the_integer_na_of_r_are_read(frame):
    expected = calibrate(frame, **SAMPLING)[0]
    assert_same_fit(calibrate(pl.LazyFrame(frame.to_dict("list")), **SAMPLING)[0], expected)
    from_r = frame.assign(q2=frame["q2"].fillna(-(2**31)).astype("int32"))
    for index, each in enumerate(calibrate(from_r, **SAMPLING)):
        assert_same_fit(each, calibrate(frame, **SAMPLING)[index])


def test_a_sheet_is_chosen_by_its_columns_or_its_name(frame, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "s.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"country": NAMES, "region": 1}).to_excel(book, sheet_name="Regions", index=False)
        frame[:400].to_excel(book, sheet_name="Answers", index=False)
    assert calibrate(path, group="country", items=IDS)[0].n == 100
    assert calibrate(path, group="country", sheet="answers")[0].n == 100
    with pytest.raises(InputError, match=r"several sheets \('Regions', 'Answers'\); name the one .*--sheet"):
        calibrate(path, group="country")
    with pytest.raises(InputError, match="no sheet 'Data'; choose one of 'Regions', 'Answers'"):
        calibrate(path, sheet="Data")


def test_the_number_of_threads_changes_neither_results_nor_their_order(frame, monkeypatch):
    def run(threads):
        monkeypatch.setattr("rdif.responses.calibrate.usable_cores", lambda: threads)
        calls = []
        fitted = calibrate(frame, **SAMPLING, progress=lambda *call: calls.append(call))
        assert calls == [(done, 4, each.group) for done, each in enumerate(fitted, 1)]
        return list(fitted)

    assert run(4) == run(1)
