"""The pairs of an analysis: their scalings, warnings and loss curves."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import Integer, Select, func, select

from rdif.model import limits
from rdif.model.checked import Checked
from rdif.model.names import Name
from rdif.model.notes import is_trusted
from rdif.pairwise.engine import loss_curves
from rdif.results.rows import (
    SIDES,
    Kind,
    LossCurve,
    PairCell,
    PairLink,
    PairNumbers,
    PairRow,
    PairStatus,
    Trust,
    columns,
)
from rdif.stats.verdicts import verdict_of
from rdif_service.db.database import follow_indexes
from rdif_service.db.schema import analysis_pairs, item_results, linked_pairs, pair_details, pairs
from rdif_service.exceptions import NotFound
from rdif_service.queries.analyses import StoredAnalysis
from rdif_service.queries.fast.calibration_cache import load_screened
from rdif_service.queries.filters import Names
from rdif_service.queries.paging import Page, Paging, decode, first_page

# The fields of a pair that have a column of their own. The others are in `pair_details`.
PAIR_COLUMNS = (*columns(PairStatus), *columns(PairNumbers), *columns(PairLink))


class PairFilter(Checked):
    group: Names = Field([], description="On either side of the pair.")
    reference: Name | None = None
    focal: Name | None = None
    status: Literal["compared", "not_comparable"] | None = None
    warning: Name | None = Field(None, description="A warning's code, such as majority_dif.")


class TrustedCell(PairCell, Trust): ...


@cache
def _trusted(codes: str) -> bool:
    return is_trusted(codes.split())


def select_pairs(analysis: StoredAnalysis, *selected: Any) -> Select[*tuple[Any, ...]]:
    """Select the two calibration ids, followed by `selected`, for each of the analysis's pairs in order."""
    follow_indexes(analysis.connection)
    query = select(pairs.c.reference_id, pairs.c.focal_id, *selected).select_from(linked_pairs)
    return query.where(analysis_pairs.c.analysis_id == analysis.id).order_by(analysis_pairs.c.position)


def pairs_page(analysis: StoredAnalysis, where: PairFilter, paging: Paging) -> Page[PairRow]:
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
        outcome = json.loads(details) | dict(zip(PAIR_COLUMNS, values, strict=True))
        trusted = outcome["status"] == "compared" and _trusted(codes)
        keyed.append(((position,), {**analysis.name_pair(reference, focal), "trusted": trusted} | outcome))
    return first_page(keyed, paging.limit)


def all_pairs(analysis: StoredAnalysis, where: PairFilter) -> Iterator[PairRow]:
    cursor = None
    while True:
        page = pairs_page(analysis, where, Paging(limit=2_000, cursor=cursor))
        yield from page.rows
        if (cursor := page.cursor) is None:
            return


def brief_pairs(analysis: StoredAnalysis) -> list[dict[str, Any]]:
    """Return each pair with only what a map of all pairs needs. With no verdicts, the material items count.

    Where there are too many for a map, return only those that could not be compared.
    """
    differing = func.coalesce(pairs.c.differing_items, pairs.c.material_items)
    failed = all_pairs(analysis, PairFilter(status="not_comparable"))
    if analysis.row.pairs_total > limits.SHOWN_PAIRS:
        return [dict(pair) for pair in failed]
    reasons = {(pair["reference"], pair["focal"]): pair["reason"] for pair in failed}
    rows = []
    for *ids, items, count, codes in analysis.connection.execute(
        select_pairs(analysis, pairs.c["items"], differing, pairs.c.warning_codes)
    ).all():
        sides = analysis.name_pair(*ids)
        reason = reasons.get((sides["reference"], sides["focal"]))
        rows.append(
            {**sides, "items": items, "differing_items": count, "reason": reason, "trusted": _trusted(codes)}
        )
    return rows


def item_in_pairs(analysis: StoredAnalysis, item: str, group: str | None = None) -> list[TrustedCell]:
    """Return one item's gaps, flag and verdict in each pair that has it, or in those of one `group`."""
    results = item_results.c
    # All of a cell's tests carry the same gaps and verdict, so `min` only picks one of them.
    same = map(func.min, (results.signed_gap, results.unsigned_gap, results.verdict))
    query = (
        select_pairs(
            analysis, *same, func.max(results.flagged.cast(Integer)), func.min(pairs.c.warning_codes)
        )
        .join(item_results, results.pair_id == pairs.c.id)
        .where(results.item_id.in_(analysis.item_ids([item])))
        .group_by(analysis_pairs.c.position, pairs.c.reference_id, pairs.c.focal_id)
    )
    if group:
        own = [each for each, member in analysis.members.items() if member["group"] == group]
        query = query.where(pairs.c.reference_id.in_(own) | pairs.c.focal_id.in_(own))
    return [
        {
            **analysis.name_pair(reference, focal),
            "group": analysis.members[focal]["group"],
            "item": item,
            "signed_gap": signed,
            "unsigned_gap": unsigned,
            "flagged": bool(flagged),
            "verdict": verdict_of(verdict),
            "trusted": _trusted(codes),
        }
        for reference, focal, signed, unsigned, verdict, flagged, codes in analysis.connection.execute(
            query
        ).all()
    ]


def find_pair(analysis: StoredAnalysis, one: str, other: str) -> PairRow:
    """Find the pair of two groups, whichever of them is its reference."""
    for reference, focal in ((one, other), (other, one)):
        if rows := pairs_page(analysis, PairFilter(reference=reference, focal=focal), Paging()).rows:
            return rows[0]
    raise NotFound(f"analysis {analysis.id} has no pair of {one!r} and {other!r}; list its pairs")


def pair_loss_curves(analysis: StoredAnalysis, pair: PairRow) -> dict[Kind, LossCurve]:
    """Compute a pair's loss curves, which are not stored, from the calibration versions of the analysis."""
    by_place = {(member["group"], member["wave"]): member["id"] for member in analysis.members.values()}
    ids = [by_place[pair[side], str(pair.get(f"{side}_wave"))] for side in SIDES]
    loaded = load_screened(analysis, ids)
    reference, focal = (loaded[each] for each in ids)
    return loss_curves(reference, focal, list(analysis.items.values()), analysis.settings.resolve_method())
