"""A file that is damaged, too large or no table of answers gets a clear error."""

import errno
import gzip
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rdif
from rdif import calibrate
from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError
from rdif.responses.reading import confined
from rdif.responses.reading.columns import Wanted
from rdif.responses.reading.files import read_responses
from tests.rdif.calibrator.simulated import IDS, survey, write_csv
from tests.rdif.responses.formats import SAMPLING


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


def test_only_the_wanted_cells_count_towards_the_limit(files, monkeypatch):
    monkeypatch.setattr(limits, "RESPONSE_CELLS", 3_600)
    assert read_responses(files["csv"], Wanted(frozenset(), frozenset(IDS[:3]))).rows == 1_200


def test_a_full_disk_is_not_blamed_on_the_file_that_is_being_unpacked(tmp_path, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"a,b,c\n0,1,0\n"))
    monkeypatch.setattr(gzip.GzipFile, "read", no_room)
    with pytest.raises(OSError, match="No space left"):
        rdif.calibrate(tmp_path / "a.csv.gz")
