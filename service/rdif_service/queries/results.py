"""Result rows of one analysis, and flagged rows across surveys."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, literal, select, tuple_

from rdif.formats.output import csv_blocks
from rdif.model.notes import is_trusted
from rdif.results.rows import FLAG_COLUMNS, MEASURES, RESULT_COLUMNS, FlagRow
from rdif.results.tests import describe, result_row
from rdif.stats.gaps import MODERATE_GAP
from rdif_service.db.database import follow_indexes
from rdif_service.db.schema import analysis_pairs, item_results, linked_pairs, pairs, surveys
from rdif_service.queries.analyses import StoredAnalysis, open_analysis
from rdif_service.queries.fast.csv_lines import csv_lines
from rdif_service.queries.fast.page_search import first_rows
from rdif_service.queries.filters import FlagFilter, ResultFilter, RowFilter, WholeFlagFilter
from rdif_service.queries.paging import Key, Page, Paging, decode, first_page, pin_sources
from rdif_service.store.surveys import latest_analyses, survey_id, whole_analyses, with_constructs


def results_page(analysis: StoredAnalysis, where: ResultFilter, paging: Paging) -> Page[FlagRow]:
    after = decode(paging.cursor, _key_kinds(where))
    return first_page(_merged([analysis], where, after, paging.limit + 1), paging.limit)


def all_results(analysis: StoredAnalysis, where: ResultFilter) -> Iterator[FlagRow]:
    return (row for _, row in _merged([analysis], where, None, None))


def flags_page(connection: Connection, where: FlagFilter, paging: Paging) -> Page[FlagRow]:
    """Return one page of flags across surveys.

    The cursor pins the analyses that the first page used, so that a rerun between pages neither skips nor repeats
    rows.
    """
    after = decode(paging.cursor, [int, int, *_key_kinds(where)])
    ids = flag_analyses(connection, where, up_to=after[0] if after else None)
    sources = (open_analysis(connection, each) for each in ids)
    pin = pin_sources(ids, after)
    rows = _merged(sources, where, after and after[2:], paging.limit + 1)
    return first_page((((*pin, *key), row) for key, row in rows), paging.limit)


def all_flags(connection: Connection, where: FlagFilter) -> Iterator[FlagRow]:
    return (row for _, row in _merged(_flag_sources(connection, where), where, None, None))


def _flag_sources(connection: Connection, where: FlagFilter) -> list[StoredAnalysis]:
    return [open_analysis(connection, each) for each in flag_analyses(connection, where)]


def results_csv(analysis: StoredAnalysis, where: ResultFilter) -> Iterator[str]:
    return _csv([analysis], where, RESULT_COLUMNS)


def flags_csv(connection: Connection, where: FlagFilter) -> Iterator[str]:
    return _csv(_flag_sources(connection, where), where, FLAG_COLUMNS)


def _csv(sources: Sequence[StoredAnalysis], where: RowFilter, columns: Sequence[str]) -> Iterator[str]:
    if where.sort and len(sources) > 1:  # The surveys' rows have to be merged one by one.
        yield from csv_blocks((row for _, row in _merged(sources, where, None, None)), columns)
        return
    yield from csv_blocks([], columns)
    for analysis in sources:
        if (query := _query(analysis, where, None)) is not None:
            yield from csv_lines(analysis, query, columns)


def flag_analyses(connection: Connection, where: FlagFilter, up_to: int | None = None) -> list[int]:
    """Return the ids of the analyses to read, in the order of their surveys."""
    latest = latest_analyses(connection, design=where.design, up_to=up_to)
    if isinstance(where, WholeFlagFilter) and not where.design:
        latest |= {
            survey_id(connection, name): id for name, id in whole_analyses(connection, up_to=up_to).items()
        }
    if where.survey:
        chosen = connection.scalars(
            select(surveys.c.id).where(surveys.c.name.in_(with_constructs(connection, where.survey)))
        )
        return [latest[survey] for survey in sorted(chosen) if survey in latest]
    return [latest[survey] for survey in sorted(latest)]


def _key_kinds(where: RowFilter) -> list[type]:
    return [*([float] if where.sort else []), int, int, int, int]


def _merged(
    sources: Iterable[StoredAnalysis], where: RowFilter, after: Key | None, limit: int | None
) -> Iterator[tuple[Key, FlagRow]]:
    """Merge the analyses' rows in the order of (sort value, survey, pair, item, test).

    Each analysis is read by its own query, which follows its indexes.
    """
    streams = (_keyed_rows(analysis, where, after, limit) for analysis in sources)
    return heapq.merge(*streams, key=lambda each: each[0]) if where.sort else chain.from_iterable(streams)


def _query(analysis: StoredAnalysis, where: RowFilter, after: Key | None) -> Select[*tuple[Any, ...]] | None:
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
    analysis: StoredAnalysis, where: RowFilter, after: Key | None, limit: int | None
) -> Iterator[tuple[Key, FlagRow]]:
    if (query := _query(analysis, where, after)) is None:
        return
    items, skip, current = analysis.items, 1 if where.sort else 0, None
    rows: Iterable[Any] = _all_rows(analysis.connection, query)
    if limit:
        rows = first_rows(analysis, query.limit(limit), where, _of_pairs(analysis, where), after, limit)
    for found in rows:
        position, item, test, reference, focal, codes, *measures = found[skip:]
        if position != current:
            current = position
            sides, trusted = analysis.name_pair(reference, focal), is_trusted(codes.split())
        row = result_row(sides, trusted, describe(items[item], test, measures))
        key = *found[:skip], analysis.survey_id, position, item, test
        yield key, {**row, "survey": analysis.survey, "analysis": analysis.id}


def _of_pairs(analysis: StoredAnalysis, where: RowFilter) -> list[ColumnElement[bool]]:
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


def _conditions(analysis: StoredAnalysis, where: RowFilter) -> list[ColumnElement[bool]] | None:
    """Build the SQL conditions of the filters, or return None if no row can match."""
    if not all(where.members(analysis)) or (where.item and not analysis.item_ids(where.item)):
        return None
    conditions = [*where.conditions(item_results, analysis), *_of_pairs(analysis, where)]
    flagged = where.is_flagged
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


def _all_rows(connection: Connection, query: Select[*tuple[Any, ...]]) -> Iterator[Any]:
    follow_indexes(connection)
    with connection.execute(query, execution_options={"yield_per": 5_000}) as result:
        yield from result
