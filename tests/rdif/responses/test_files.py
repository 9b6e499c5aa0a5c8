"""Every format and kind of frame is read as it was meant, with its labels and missing values."""

import re
import subprocess
import sys

import pandas as pd
import polars as pl
import pyreadstat
import pytest

from rdif import calibrate
from rdif.model.exceptions import InputError
from rdif.responses.reading.columns import Wanted
from rdif.responses.reading.files import read_responses
from tests.rdif.calibrator.simulated import IDS, MIXED, assert_same_fit, survey, write_csv
from tests.rdif.responses.formats import NAMES, SAMPLING, WRITERS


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
        monkeypatch.setattr("rdif.responses.fitting.groups.usable_cores", lambda: threads)
        calls = []
        fitted = calibrate(frame, **SAMPLING, progress=lambda *call: calls.append(call))
        assert calls == [(done, 4, each.group) for done, each in enumerate(fitted, 1)]
        return list(fitted)

    assert run(4) == run(1)
