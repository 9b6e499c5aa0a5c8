"""Finding the few pairs that hold a page of results, so that the database need not read and sort every result."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Select, select

from rdif.stats.arrays import Array, Booleans, Floats, Integers
from rdif_service.db.bulk import fetch_integers
from rdif_service.db.database import follow_indexes, plan_freely
from rdif_service.db.schema import analysis_pairs, item_results, linked_pairs, pairs
from rdif_service.queries.analyses import StoredAnalysis
from rdif_service.queries.fast.flag_index import read_flags
from rdif_service.queries.filters import EMPTY_LAST, RowFilter
from rdif_service.queries.paging import LARGEST_ID, Key

_MOST_UNINDEXED = 1_000
# An unsorted page of flags is first sought among this many pairs, which is enough unless a filter is narrow.
_NEAREST_PAIRS = 300
# Where the index of flags does not serve, a sort by size first searches only this many of the pairs with the largest
# gaps. It tries each number in turn before it searches all pairs.
_LEADING_PAIRS = (100, 1_000)


def first_rows(
    analysis: StoredAnalysis,
    page: Select[*tuple[Any, ...]],
    where: RowFilter,
    of_pairs: Sequence[ColumnElement[bool]],
    after: Key | None,
    limit: int,
) -> Sequence[Any]:
    """Return the rows of the query for a `page`. `of_pairs` holds its conditions on a pair's groups and waves."""
    connection, position = analysis.connection, analysis_pairs.c.position

    def among(*conditions: ColumnElement[bool]) -> Sequence[Any]:
        follow_indexes(connection)
        return connection.execute(page.where(*conditions)).all()

    if where.is_flagged and not where.sort:
        start = after[1] if after and after[0] == analysis.survey_id else 0
        if len(found := among(position < min(start + _NEAREST_PAIRS, LARGEST_ID))) == limit:
            return found
    if (
        where.is_flagged
        and (indexed := _indexed_positions(analysis, where, of_pairs, after, limit)) is not None
    ):
        return among(position.in_(indexed))
    widest = _widest_pairs(analysis) if where.sort in {"-size", "-unsigned_gap"} else []
    for count in (count for count in _LEADING_PAIRS if count < len(widest)):
        # No other pair has a gap above that of the first pair left out, so a full page above that gap is correct.
        positions, least = [pair.position for pair in widest[:count]], widest[count].largest_gap
        if len(found := among(position.in_(positions), item_results.c.unsigned_gap > least)) == limit:
            return found
    return among()


def _widest_pairs(analysis: StoredAnalysis) -> Sequence[Any]:
    plan_freely(analysis.connection)
    return analysis.connection.execute(
        select(analysis_pairs.c.position, pairs.c.largest_gap)
        .select_from(linked_pairs)
        .where(analysis_pairs.c.analysis_id == analysis.id, pairs.c.largest_gap.is_not(None))
        .order_by(pairs.c.largest_gap.desc())
        .limit(_LEADING_PAIRS[-1] + 1)
    ).all()


def _indexed_positions(
    analysis: StoredAnalysis,
    where: RowFilter,
    of_pairs: Sequence[ColumnElement[bool]],
    after: Key | None,
    limit: int,
) -> list[int] | None:
    """Return the positions of pairs among which are the first `limit` flags after the cursor.

    Pairs from before release 0.2 are not indexed, so they are all included. If they are many, the result is None.
    """
    plan_freely(analysis.connection)
    positions, pair_ids = fetch_integers(
        analysis.connection,
        select(analysis_pairs.c.position, analysis_pairs.c.pair_id)
        .select_from(linked_pairs if of_pairs else analysis_pairs)
        .where(analysis_pairs.c.analysis_id == analysis.id, *of_pairs),
    )
    if not len(positions):
        return []
    names = {"pair_id", "count", *where.columns_read(), *(["item_id", "test"] if after else [])}
    by_id = np.argsort(pair_ids)
    positions, pair_ids = positions[by_id], pair_ids[by_id]
    best = np.full(len(positions), np.nan)
    for index in read_flags(analysis.connection, analysis.survey_id, pair_ids, names):
        found = pair_ids.searchsorted(index["pair_id"]).clip(max=len(pair_ids) - 1)
        is_ours = pair_ids[found] == index["pair_id"]
        best[found[is_ours]] = _first_values(analysis, where, after, index, positions[found])[is_ours]
    unindexed = positions[np.isnan(best)]
    if len(unindexed) > _MOST_UNINDEXED:
        return None
    # The first flags lie in the pairs whose own first flags come first.
    candidates = np.flatnonzero(best < np.inf)
    leading = candidates[np.lexsort([positions[candidates], best[candidates]])[:limit]]
    return [*unindexed.tolist(), *positions[leading].tolist()]


def _first_values(
    analysis: StoredAnalysis,
    where: RowFilter,
    after: Key | None,
    index: Mapping[str, Array],
    positions: Integers,
) -> Floats:
    """Return the value by which each pair's first matching flag sorts, or infinity if it has none."""
    counts, kept = index["count"], where.keeps(index, analysis)
    value = _as_sorted(index[where.sort_column], where.sort) if where.sort else np.zeros(counts.sum())
    if after:
        place = [analysis.survey_id, np.repeat(positions, counts), index["item_id"], index["test"]]
        kept = kept & _is_after([value, *place] if where.sort else place, after)
    value = np.where(kept, value, np.inf)
    best = np.full(len(counts), np.inf)
    best[counts > 0] = np.minimum.reduceat(value, (np.cumsum(counts) - counts)[counts > 0])
    return best


def _as_sorted(value: Array, sort: str) -> Array:
    """Change the values, in place, so that their ascending order is the requested one."""
    if sort.startswith("-"):
        np.negative(value, out=value)
    np.copyto(value, EMPTY_LAST, where=np.isnan(value))
    return value


def _is_after(key: Sequence[Any], cursor: Key) -> Booleans:
    """Compare each row's key with the cursor, as tuples compare."""
    beyond: Any = False
    for column, value in zip(reversed(key), reversed(cursor), strict=True):
        beyond = (column > value) | ((column == value) & beyond)
    return np.asarray(beyond)
