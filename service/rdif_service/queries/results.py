"""Result rows of one analysis, and flagged rows across surveys."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, literal, select, tuple_

from rdif.model.warnings import is_trusted
from rdif.results.rows import MEASURES, FlagRow
from rdif.results.tests import describe, result_row
from rdif.stats.arrays import Floats
from rdif.stats.gaps import MODERATE_GAP
from rdif_service.db.bulk import fetch_numbers
from rdif_service.db.database import follow_indexes, plan_freely
from rdif_service.db.schema import analysis_pairs, item_results, linked_pairs, pairs, surveys
from rdif_service.queries.analyses import Analysis, open_analysis
from rdif_service.queries.filters import FlagFilter, ResultFilter, RowFilter
from rdif_service.queries.leading import leading_positions
from rdif_service.queries.paging import LARGEST_ID, Key, Page, Paging, decode, first_page, pin_sources
from rdif_service.store.surveys import latest_analyses

_ROWS_AT_ONCE = 1_000  # Larger blocks outgrow the processor's cache, and are slower.
# An unsorted page of flags is first sought among this many pairs, which is enough unless a filter is narrow.
_NEAREST_PAIRS = 300
# Where the index of flags does not serve, a sort by size first searches only this many of the pairs with the largest
# gaps. It tries each number in turn before it searches all pairs.
_LEADING_PAIRS = (100, 1_000)


def results_page(analysis: Analysis, where: ResultFilter, paging: Paging) -> Page[FlagRow]:
    after = decode(paging.cursor, _key_kinds(where))
    return first_page(_merged([analysis], where, after, paging.limit + 1), paging.limit)


def all_results(analysis: Analysis, where: ResultFilter) -> Iterator[FlagRow]:
    return (row for _, row in _merged([analysis], where, None, None))


def flags_page(connection: Connection, where: FlagFilter, paging: Paging) -> Page[FlagRow]:
    """Return one page of flags across surveys.

    The cursor pins the analyses that the first page used, so that a rerun between pages neither skips nor repeats
    rows.
    """
    after = decode(paging.cursor, [int, int, *_key_kinds(where)])
    ids = _latest(connection, where, up_to=after[0] if after else None)
    sources = (open_analysis(connection, each) for each in ids)
    pin = pin_sources(ids, after)
    rows = _merged(sources, where, after and after[2:], paging.limit + 1)
    return first_page((((*pin, *key), row) for key, row in rows), paging.limit)


def all_flags(connection: Connection, where: FlagFilter) -> Iterator[FlagRow]:
    return (row for _, row in _merged(flag_sources(connection, where), where, None, None))


def flag_sources(connection: Connection, where: FlagFilter) -> list[Analysis]:
    return [open_analysis(connection, each) for each in _latest(connection, where)]


@contextmanager
def stored_blocks(analysis: Analysis, where: RowFilter) -> Iterator[Iterable[dict[str, Floats]]]:
    """Give the matching rows as they are stored, in blocks that hold one array for each column."""
    if (query := _query(analysis, where, None)) is None:
        yield ()
        return
    names = ["item_id", "test", "reference_id", "focal_id", *MEASURES]
    columns = {name: query.selected_columns[name] for name in names}
    columns["trusted"] = pairs.c.warning_codes.not_in(_doubts(analysis))
    follow_indexes(analysis.connection)
    query = query.with_only_columns(*columns.values())
    with fetch_numbers(analysis.connection, query, _ROWS_AT_ONCE) as blocks:
        yield (dict(zip(columns, block, strict=True)) for block in blocks)


def _doubts(analysis: Analysis) -> list[str]:
    """Return each stored list of warnings that makes one of the analysis's pairs untrusted."""
    plan_freely(analysis.connection)
    query = select(pairs.c.warning_codes).select_from(linked_pairs).distinct()
    found = analysis.connection.scalars(query.where(analysis_pairs.c.analysis_id == analysis.id))
    return [codes for codes in found if not is_trusted(codes.split())]


def _latest(connection: Connection, where: FlagFilter, up_to: int | None = None) -> list[int]:
    """Return the ids of the analyses to read, in the order of their surveys."""
    latest = latest_analyses(connection, design=where.design, up_to=up_to)
    if where.survey:
        chosen = connection.scalars(select(surveys.c.id).where(surveys.c.name.in_(where.survey)))
        return [latest[survey] for survey in sorted(chosen) if survey in latest]
    return [latest[survey] for survey in sorted(latest)]


def _key_kinds(where: RowFilter) -> list[type]:
    return [*([float] if where.sort else []), int, int, int, int]


def _merged(
    sources: Iterable[Analysis], where: RowFilter, after: Key | None, limit: int | None
) -> Iterator[tuple[Key, FlagRow]]:
    """Merge the analyses' rows in the order of (sort value, survey, pair, item, test).

    Each analysis is read by its own query, which follows its indexes.
    """
    streams = (_keyed_rows(analysis, where, after, limit) for analysis in sources)
    return heapq.merge(*streams, key=lambda each: each[0]) if where.sort else chain.from_iterable(streams)


def _query(analysis: Analysis, where: RowFilter, after: Key | None) -> Select[*tuple[Any, ...]] | None:
    """Build the query of the rows after the cursor, or return None if no row can match."""
    sort = where.sort_key(item_results)
    place = [analysis_pairs.c.position, item_results.c.item_id, item_results.c.test]
    conditions = _conditions(analysis, where)
    if conditions is None or (after and not sort and analysis.survey_id < after[0]):
        return None
    if after:
        conditions += _after_cursor(after, sort, analysis.survey_id, place)
    return (
        select(
            *sort,
            *place,
            pairs.c.reference_id,
            pairs.c.focal_id,
            pairs.c.warning_codes,
            *(item_results.c[name] for name in MEASURES),
        )
        .select_from(linked_pairs)
        .join(item_results, item_results.c.pair_id == pairs.c.id)
        .where(analysis_pairs.c.analysis_id == analysis.id, *conditions)
        .order_by(*sort, *place)
    )


def _keyed_rows(
    analysis: Analysis, where: RowFilter, after: Key | None, limit: int | None
) -> Iterator[tuple[Key, FlagRow]]:
    if (query := _query(analysis, where, after)) is None:
        return
    items, skip, current = analysis.items, 1 if where.sort else 0, None
    rows = _indexed_flags(analysis, query, where, after, limit) if limit and _flagged(where) else None
    for found in _fetch(analysis, query, where, limit) if rows is None else rows:
        position, item, test, reference, focal, codes, *measures = found[skip:]
        if position != current:
            current = position
            sides, trusted = analysis.name_pair(reference, focal), is_trusted(codes.split())
        row = result_row(sides, trusted, describe(items[item], test, measures))
        key = *found[:skip], analysis.survey_id, position, item, test
        yield key, {**row, "survey": analysis.survey, "analysis": analysis.id}


def _flagged(where: RowFilter) -> bool | None:
    return where.flagged if isinstance(where, ResultFilter) else True


def _of_pairs(analysis: Analysis, where: RowFilter) -> list[ColumnElement[bool]]:
    """Build the SQL conditions on a pair's groups and waves."""
    # Adding 0 keeps planners from starting at an index of `pairs`, after which they would have to sort.
    sides = {"reference": pairs.c.reference_id + 0, "focal": pairs.c.focal_id + 0}
    conditions: list[ColumnElement[bool]]
    conditions = [
        sides["reference"].in_(ids) | sides["focal"].in_(ids)
        for ids in where.members(analysis)
        if len(ids) < len(analysis.members)  # Often all groups are of the wave that is asked for.
    ]
    for side, column in sides.items():
        if group := getattr(where, side, None):
            conditions.append(column.in_(analysis.member_ids("group", [group])))
    return conditions


def _conditions(analysis: Analysis, where: RowFilter) -> list[ColumnElement[bool]] | None:
    """Build the SQL conditions of the filters, or return None if no row can match."""
    if not all(where.members(analysis)) or (where.item and not analysis.item_ids(where.item)):
        return None
    conditions, flagged = (
        [*where.conditions(item_results, analysis), *_of_pairs(analysis, where)],
        _flagged(where),
    )
    if flagged is not None:
        conditions.append(item_results.c.flagged == flagged)
    # The counts stored with each pair rule out most pairs without reading their rows.
    if flagged:
        conditions.append(
            (pairs.c.material_items if where.least_gap() >= MODERATE_GAP else pairs.c.flagged_items) > 0
        )
    if where.verdict == ["differs"]:
        conditions.append(pairs.c.differing_items > 0)
    if where.least_gap():
        conditions.append(pairs.c.largest_gap >= where.least_gap())
    return conditions


def _after_cursor(
    after: Key, sort: list[ColumnElement[Any]], survey: int, place: list[Any]
) -> list[ColumnElement[bool]]:
    """Build the conditions that keep only the rows after the cursor."""
    *value, last_survey, position, item, test = after
    if survey == last_survey:
        beyond = tuple_(*sort, *place) > tuple_(*map(literal, (*value, position, item, test)))
        return [beyond] if sort else [place[0] >= position, beyond]
    if not sort:
        return []
    return [sort[0] >= value[0] if survey > last_survey else sort[0] > value[0]]


def _indexed_flags(
    analysis: Analysis, query: Select[*tuple[Any, ...]], where: RowFilter, after: Key | None, limit: int
) -> Sequence[Any] | None:
    """Return a page of flags with the help of their index, or None if too many of the pairs are not in it."""
    connection, position = analysis.connection, analysis_pairs.c.position
    if not where.sort:
        follow_indexes(connection)
        start = after[1] if after and after[0] == analysis.survey_id else 0
        near = query.where(position < min(start + _NEAREST_PAIRS, LARGEST_ID))
        if len(found := connection.execute(near.limit(limit)).all()) == limit:
            return found
    among = leading_positions(analysis, where, _of_pairs(analysis, where), after, limit)
    if among is None:
        return None
    follow_indexes(connection)
    return connection.execute(query.where(position.in_(among)).limit(limit)).all()


def _fetch(
    analysis: Analysis, query: Select[*tuple[Any, ...]], where: RowFilter, limit: int | None
) -> Iterator[Any]:
    connection = analysis.connection
    leading = _leading_pairs(analysis) if limit and where.sort in {"-size", "-unsigned_gap"} else []
    follow_indexes(connection)
    if limit is None:
        with connection.execute(query, execution_options={"yield_per": 5_000}) as result:
            yield from result
        return
    query = query.limit(limit)
    for count in (count for count in _LEADING_PAIRS if count < len(leading)):
        # No other pair has a gap above that of the first pair left out, so a full page above that gap is correct.
        among = analysis_pairs.c.position.in_([pair.position for pair in leading[:count]])
        found = connection.execute(
            query.where(among, item_results.c.unsigned_gap > leading[count].largest_gap)
        ).all()
        if len(found) == limit:
            yield from found
            return
    yield from connection.execute(query).all()


def _leading_pairs(analysis: Analysis) -> Sequence[Any]:
    plan_freely(analysis.connection)
    return analysis.connection.execute(
        select(analysis_pairs.c.position, pairs.c.largest_gap)
        .select_from(linked_pairs)
        .where(analysis_pairs.c.analysis_id == analysis.id, pairs.c.largest_gap.is_not(None))
        .order_by(pairs.c.largest_gap.desc())
        .limit(_LEADING_PAIRS[-1] + 1)
    ).all()
