"""The pairs of an analysis: their scalings, warnings and loss curves."""

import json
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Select, select

from rdif.model.names import Name
from rdif.model.warnings import is_trusted
from rdif.pairwise.engine import loss_curves
from rdif.results.rows import (
    SIDES,
    Kind,
    LossCurve,
    PairLink,
    PairNumbers,
    PairOutcome,
    PairRow,
    PairStatus,
    columns,
    wave_of,
)
from rdif_service.db.database import follow_indexes
from rdif_service.db.schema import analysis_pairs, linked_pairs, pair_details, pairs
from rdif_service.exceptions import NotFound
from rdif_service.queries.analyses import Analysis
from rdif_service.queries.filters import Names
from rdif_service.queries.paging import Page, Paging, decode, first_page
from rdif_service.store.screened import load_screened

# The fields of a pair that have a column of their own. The others are in `pair_details`.
PAIR_COLUMNS = (*columns(PairStatus), *columns(PairNumbers), *columns(PairLink))


class PairFilter(BaseModel):
    model_config = ConfigDict(extra="forbid")

    group: Names = Field([], description="On either side of the pair.")
    reference: Name | None = None
    focal: Name | None = None
    status: Literal["compared", "not_comparable"] | None = None
    warning: Name | None = Field(None, description="A warning's code, such as majority_dif.")


def select_pairs(analysis: Analysis, *selected: Any) -> Select[*tuple[Any, ...]]:
    """Select the two calibration ids, followed by `selected`, for each of the analysis's pairs in order."""
    follow_indexes(analysis.connection)
    query = select(pairs.c.reference_id, pairs.c.focal_id, *selected).select_from(linked_pairs)
    return query.where(analysis_pairs.c.analysis_id == analysis.id).order_by(analysis_pairs.c.position)


def pairs_page(analysis: Analysis, where: PairFilter, paging: Paging) -> Page[PairRow]:
    query = select_pairs(
        analysis,
        analysis_pairs.c.position,
        pair_details.c.details,
        pairs.c.warning_codes,
        *(pairs.c[name] for name in PAIR_COLUMNS),
    ).join(pair_details, pair_details.c.pair_id == pairs.c.id)
    if where.group:
        ids = analysis.member_ids("group", where.group)
        query = query.where(pairs.c.reference_id.in_(ids) | pairs.c.focal_id.in_(ids))
    for column, group in ((pairs.c.reference_id, where.reference), (pairs.c.focal_id, where.focal)):
        if group:
            query = query.where(column.in_(analysis.member_ids("group", [group])))
    if where.status:
        query = query.where(pairs.c.status == where.status)
    if where.warning:
        query = query.where(pairs.c.warning_codes.contains(f" {where.warning} ", autoescape=True))
    if after := decode(paging.cursor, [int]):
        query = query.where(analysis_pairs.c.position > after[0])
    found = analysis.connection.execute(query.limit(paging.limit + 1)).all()
    keyed = []
    for reference, focal, position, details, codes, *values in found:
        outcome: PairOutcome = json.loads(details) | dict(zip(PAIR_COLUMNS, values, strict=True))
        trusted = outcome["status"] == "compared" and is_trusted(codes.split())
        keyed.append(
            ((position,), PairRow(**analysis.name_pair(reference, focal), trusted=trusted, **outcome))
        )
    return first_page(keyed, paging.limit)


def all_pairs(analysis: Analysis) -> Iterator[PairRow]:
    cursor = None
    while True:
        page = pairs_page(analysis, PairFilter(), Paging(limit=2_000, cursor=cursor))
        yield from page.rows
        if (cursor := page.cursor) is None:
            return


def find_pair(analysis: Analysis, one: str, other: str) -> PairRow:
    """Find the pair of two groups, whichever of them is its reference."""
    for reference, focal in ((one, other), (other, one)):
        if rows := pairs_page(analysis, PairFilter(reference=reference, focal=focal), Paging()).rows:
            return rows[0]
    raise NotFound(f"analysis {analysis.id} has no pair of {one!r} and {other!r}; list its pairs")


def pair_loss_curves(analysis: Analysis, pair: PairRow) -> dict[Kind, LossCurve]:
    """Compute a pair's loss curves, which are not stored, from the calibration versions of the analysis."""
    by_place = {(member["group"], member["wave"]): member["id"] for member in analysis.members.values()}
    ids = [by_place[pair[side], str(wave_of(pair, side))] for side in SIDES]
    loaded = load_screened(analysis.connection, ids, analysis.settings)
    reference, focal = (loaded[each] for each in ids)
    return loss_curves(reference, focal, list(analysis.items.values()), analysis.settings.resolve_method())
