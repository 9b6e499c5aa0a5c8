"""The index of flags and the CSV writer give exactly what plain SQL and `csv_blocks` give."""

from itertools import cycle
from typing import get_args

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from sqlalchemy import delete, func, select

from rdif.formats.output import csv_blocks
from rdif.results.rows import FLAG_COLUMNS
from rdif_service.db.schema import flag_index
from rdif_service.queries import results
from rdif_service.queries.fast import csv_lines, page_search
from rdif_service.queries.filters import FlagFilter, Sort
from rdif_service.queries.paging import Paging
from tests.support.examples import ecdi, iccs, relabel

FILTERS = [
    {},
    {"item": ["vote", "ECD10"], "min_gap": 0.03},
    {"group": ["COL", "FJI"], "test": ["joint"]},
    {"size": ["negligible", "large"], "verdict": ["undecided", "differs"]},
    {"wave": ["w1"], "size": ["moderate"], "test": ["slope"]},
]


@pytest.fixture
def stored(api):
    """Two surveys. One has pairs that only an earlier analysis uses, and pairs that a rerun added."""
    api.submit(iccs()[:5])
    api.analyse()
    api.submit([relabel(iccs()[5], group="CHL"), relabel(iccs()[6], group='=a, "null"')])
    api.submit(ecdi(), survey="other")
    return [api.analyse(survey)["id"] for survey in ("s", "other")]


def assert_pages_hold(api, filters):
    with api.backend.database.read() as connection:
        for each in filters:
            where, rows, cursor = FlagFilter(**each), [], None
            for _ in range(3):
                page = results.flags_page(connection, where, Paging(limit=3, cursor=cursor))
                rows += page.rows
                if not (cursor := page.cursor):
                    break
            assert rows == list(results.all_flags(connection, where))[:9] != [], each


def test_pages_of_flags_are_right_for_every_sort_and_filter(api, stored, monkeypatch):
    monkeypatch.setattr(page_search, "_NEAREST_PAIRS", 1)
    monkeypatch.setattr("rdif_service.queries.fast.flag_index._CHUNKS_AT_ONCE", 1)
    sorts = [None] * len(FILTERS) + list(get_args(Sort))
    assert_pages_hold(api, [{**each, "sort": sort} for sort, each in zip(sorts, cycle(FILTERS))])


def test_pairs_outside_the_index_are_found_and_unused_chunks_are_deleted(api, stored, monkeypatch):
    with api.backend.database.write() as connection:
        connection.execute(delete(flag_index).where(flag_index.c.first_pair == 1))
    assert_pages_hold(api, [{"sort": "-size"}, {"sort": "delta"}])
    monkeypatch.setattr(page_search, "_MOST_UNINDEXED", 0)
    assert_pages_hold(api, [{"sort": "delta"}])

    api.delete(f"/v1/analyses/{stored[0]}")
    with api.backend.database.read() as connection:
        assert connection.scalar(select(func.count(flag_index.c.first_pair.distinct()))) == 1


def test_the_csv_is_that_of_the_library(api, stored, monkeypatch):
    monkeypatch.setattr(csv_lines, "_ROWS_AT_ONCE", 50)
    api.submit([each for each in iccs() if each.group in {"NOR", "SWE", "TWN"}], survey="third")
    api.analyse("third")
    for filters in ({}, {"sort": "-delta"}, {"survey": "s", "sort": "p", "size": "large"}):
        expected = "".join(csv_blocks(api.rows("/v1/flags", **filters), FLAG_COLUMNS))
        assert api.get("/v1/flags.csv", params=filters).text == expected
    assert {row["trusted"] for row in api.rows("/v1/flags")} == {True, False}


@given(st.lists(st.none() | st.floats(allow_nan=False) | st.floats(-1e-3, 1e-3), min_size=1))
@example(
    [np.nextafter(10.0**power, side).item() for power in range(-12, 19) for side in (0, 10.0**power, np.inf)]
)
def test_numbers_are_written_as_python_writes_them(values):
    expected = ["" if value is None else repr(value) for value in values]
    assert csv_lines._numbers(np.array(values, dtype=float)) == expected
