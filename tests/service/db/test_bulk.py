import time

import numpy as np
import pytest
from sqlalchemy import func, select

from rdif_service.db.bulk import fetch_blocks, fetch_numbers, load_numbers
from rdif_service.db.database import Database
from rdif_service.db.schema import item_results


@pytest.mark.parametrize("count", [0, 1, 100, 257])
def test_numbers_come_back_exactly_with_nan_as_null(api, count):
    random = np.random.default_rng(count)
    floats = random.normal(size=(8, count)) * 10.0 ** random.integers(-300, 300, (8, count))
    floats[3:][random.random((5, count)) < 0.3] = np.nan
    flagged = random.random(count) < 0.5
    with api.backend.database.write() as connection:
        names = ("statistic", "p", "p_adjusted", "delta", "se", "signed_gap", "unsigned_gap", "gap_se")
        keys = {
            "pair_id": 2**31 - 1,
            "item_id": np.arange(count),
            "test": 2,
            "verdict": np.where(flagged, 2.0, np.nan),
        }
        load_numbers(
            connection, item_results, flagged=flagged, df=3, **dict(zip(names, floats, strict=True)), **keys
        )
        query = select(item_results).order_by(item_results.c.item_id)
        stored = connection.execute(query).all()
        with fetch_numbers(connection, query, 100) as blocks:
            fetched = [row for block in blocks for row in block.T]
    expected = [
        (
            2**31 - 1,
            index,
            2,
            row[0],
            3,
            *row[1:3],
            bool(flagged[index]),
            *(None if np.isnan(x) else x for x in row[3:7]),
            2 if flagged[index] else None,
            None if np.isnan(row[7]) else row[7],
        )
        for index, row in enumerate(floats.T.tolist())
    ]
    assert [repr(tuple(row)) for row in stored] == list(map(repr, expected))
    np.testing.assert_array_equal(fetched, np.array(expected, dtype=float))


def test_a_slow_reader_outlasts_the_statement_timeout_and_can_stop_early(postgres):
    database = Database(postgres.new_database(defaults=["statement_timeout = '500ms'"]))
    many = select(func.generate_series(1, 2_000), func.repeat("x", 20_000))
    with database.read() as connection, fetch_blocks(connection, many, 100) as blocks:
        first = next(blocks)
        time.sleep(0.7)
        assert [row[0] for block in (first, *blocks) for row in block] == list(range(1, 2_001))
    with database.read() as connection, fetch_blocks(connection, many, 100) as blocks:
        next(blocks)
    with database.read() as connection:
        assert connection.scalar(select(1)) == 1
    database.engine.dispose()
