"""What differs between two analyses of one survey. Pairs are matched by their groups, across waves."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

import numpy as np
from pydantic import Field
from sqlalchemy import select

from rdif.formats.output import as_one_value
from rdif.model.checked import Checked
from rdif.model.exceptions import InputError
from rdif.model.notes import is_trusted
from rdif.model.settings import Settings
from rdif.results.flags import INTERCEPT_TESTED, JOINT_TESTED, SLOPE_UNTESTED, unpack
from rdif.results.rows import MEASURES, ResultRow
from rdif.results.tests import ITEM_TESTS, describe, result_row
from rdif.stats.arrays import Integers
from rdif_service import shapes
from rdif_service.db.schema import analyses, item_results, pair_details, pairs
from rdif_service.queries.analyses import StoredAnalysis, open_analysis, previous_analysis
from rdif_service.queries.filters import Names
from rdif_service.queries.findings import finding_changes
from rdif_service.queries.paging import LARGEST_ID, Page, Paging, decode, first_page
from rdif_service.queries.pairs import select_pairs
from rdif_service.shapes import ChangeKind
from rdif_service.store.surveys import list_waves, select_analyses

_KINDS: tuple[ChangeKind, ...] = get_args(ChangeKind)
_ITEM_BITS, _TEST_BITS = 32, 2
_MOST_PAIRS_IN_BRIEF = 5_000  # With more, comparing the flags would slow the analysis's page down.


class ChangeFilter(Checked):
    against: int | None = Field(
        None,
        ge=1,
        le=LARGEST_ID,
        description="By default, the previous analysis with the same settings and design.",
    )
    item: Names = []
    group: Names = []
    change: ChangeKind | None = None


@dataclass(frozen=True, slots=True)
class _StoredPair:
    id: int
    reference: int
    focal: int
    warning_codes: str


def changes(
    analysis: StoredAnalysis, where: ChangeFilter, paging: Paging
) -> tuple[shapes.ChangeOverview, Page[shapes.Change]]:
    """Return an overview and one page of the intercept, slope and joint flags that changed.

    The filters narrow the page but not the overview.
    """
    earlier_id = where.against or previous_analysis(analysis)
    earlier = open_analysis(analysis.connection, earlier_id) if earlier_id else None
    if earlier and earlier.survey_id != analysis.survey_id:
        raise InputError(
            f"against: analysis {earlier.id} is of another survey; choose one of {analysis.survey}",
            field="against",
        )
    new, old = _by_groups(analysis), _by_groups(earlier) if earlier else {}
    # A reused pair is the same stored row, so only recomputed ones can differ.
    differing = [groups for groups, pair in new.items() if groups in old and old[groups].id != pair.id]
    keys, kind = _differences(analysis, *([side[groups].id for groups in differing] for side in (old, new)))
    pair, item = keys >> (_ITEM_BITS + _TEST_BITS), (keys >> _TEST_BITS) % (1 << _ITEM_BITS)
    counts = {analysis.items[each]: _count(kind[item == each]) for each in np.unique(item).tolist()}
    ranked = sorted(counts, key=lambda name: (-counts[name]["gained"], -counts[name]["cleared"], name))
    overview: shapes.ChangeOverview = {
        "analysis": analysis.id,
        "against": earlier_id,
        "groups": _group_changes(analysis, earlier),
        "pairs": {
            "added": len(new.keys() - old.keys()),
            "recomputed": len(differing),
            "removed": len(old.keys() - new.keys()),
        },
        "flags": _count(kind),
        "items": [dict([("item", name), *counts[name].items()]) for name in ranked],
        "findings": finding_changes(analysis, earlier),
    }

    keep = np.ones(len(keys), dtype=bool) if where.change is None else kind == _KINDS.index(where.change)
    if where.item:
        keep &= np.isin(item, analysis.item_ids(where.item))
    if where.group:
        keep &= np.isin(
            pair, [index for index, groups in enumerate(differing) if not groups.isdisjoint(where.group)]
        )
    if last := decode(paging.cursor, [int, int, int]):
        keep &= keys > (last[0] << _ITEM_BITS | last[1]) << _TEST_BITS | last[2]
    keyed = []
    for index in np.flatnonzero(keep)[: paging.limit + 1].tolist():
        key = int(pair[index]), int(item[index]), int(keys[index]) % (1 << _TEST_BITS)
        groups = differing[key[0]]
        row: shapes.Change = {
            "change": _KINDS[kind[index]],
            **analysis.name_pair(new[groups].reference, new[groups].focal),
            "item": analysis.items[key[1]],
            "test": ITEM_TESTS[key[2]],
            "before": _result(earlier, old[groups], *key[1:]) if earlier else None,
            "after": _result(analysis, new[groups], *key[1:]),
        }
        keyed.append((key, row))
    return overview, first_page(keyed, paging.limit)


def _by_groups(analysis: StoredAnalysis) -> dict[frozenset[str], _StoredPair]:
    group = {calibration: member["group"] for calibration, member in analysis.members.items()}
    return {
        frozenset((group[reference], group[focal])): _StoredPair(pair, reference, focal, codes)
        for reference, focal, pair, codes in analysis.connection.execute(
            select_pairs(analysis, pairs.c.id, pairs.c.warning_codes)
        )
    }


def _count(kind: Integers) -> dict[ChangeKind, int]:
    return dict(zip(_KINDS, np.bincount(kind, minlength=len(_KINDS)).tolist(), strict=True))


def _differences(
    analysis: StoredAnalysis, old_pairs: list[int], new_pairs: list[int]
) -> tuple[Integers, Integers]:
    """Find the tests that are flagged in only one of the two analyses.

    Return their sorted keys, which pack (pair index, item id, test) into one integer, and each one's position in
    `_KINDS`.
    """
    sides = [_flags(analysis, pair_ids) for pair_ids in (old_pairs, new_pairs)]
    cells = sides[0][0] if np.array_equal(sides[0][0], sides[1][0]) else np.union1d(sides[0][0], sides[1][0])
    before, after = aligned = np.zeros((2, len(cells)), dtype=np.int64)
    for side, (its_cells, bits) in zip(aligned, sides, strict=True):
        side[np.searchsorted(cells, its_cells)] = bits ^ SLOPE_UNTESTED  # The bit now means tested.
    flag = 1 << np.arange(len(ITEM_TESTS), dtype=np.int16)
    tested = np.array([INTERCEPT_TESTED, SLOPE_UNTESTED, JOINT_TESTED])
    cell, test = np.nonzero((before ^ after)[:, None] & flag)
    is_gained, is_tested = ((after[cell] & bit[test]) > 0 for bit in (flag, tested))
    return cells[cell] << _TEST_BITS | test, np.select([is_gained, is_tested], [0, 1], 2)


def _flags(analysis: StoredAnalysis, pair_ids: list[int]) -> tuple[Integers, Integers]:
    """Return a key and the flag bits for each item of each pair.

    A key packs the pair's index in `pair_ids` and the item id into one integer, and the keys are in ascending
    order.
    """
    packed: dict[int, bytes] = {}
    for start in range(0, len(pair_ids), 5_000):
        some = pair_details.c.pair_id.in_(pair_ids[start : start + 5_000])
        found = analysis.connection.execute(select(pair_details.c.pair_id, pair_details.c.flags).where(some))
        packed |= dict(found.all())
    pair, item, bits = unpack([packed[each] for each in pair_ids])
    return pair.astype(np.int64) << _ITEM_BITS | item, bits


def _result(analysis: StoredAnalysis, pair: _StoredPair, item: int, test: int) -> ResultRow | None:
    """Return one result row, or None if the analysis did not test the item."""
    columns = item_results.c
    measures = analysis.connection.execute(
        select(*(columns[name] for name in MEASURES)).where(
            columns.pair_id == pair.id, columns.item_id == item, columns.test == test
        )
    ).first()
    if measures is None:
        return None
    sides, trusted = analysis.name_pair(pair.reference, pair.focal), is_trusted(pair.warning_codes.split())
    return result_row(sides, trusted, describe(analysis.items[item], test, measures))


def other_analyses(analysis: StoredAnalysis) -> list[StoredAnalysis]:
    """Return the survey's other analyses that succeeded, newest first."""
    query = select_analyses().where(
        analyses.c.survey_id == analysis.survey_id,
        analyses.c.status == "succeeded",
        analyses.c.id != analysis.id,
    )
    rows = analysis.connection.execute(query.order_by(analyses.c.id.desc()))
    return [StoredAnalysis(analysis.connection, row) for row in rows]


def _forerunner(analysis: StoredAnalysis) -> StoredAnalysis | None:
    """Choose what people see an analysis compared with. Unlike in the API, it may have named another wave."""

    def but_for_wave(each: StoredAnalysis) -> Settings:
        return each.settings.changed({"wave": None, "cut": None}).explicit()

    own = but_for_wave(analysis)
    alike = [each for each in other_analyses(analysis) if each.id < analysis.id and but_for_wave(each) == own]
    best = [
        each
        for each in alike
        if each.settings == analysis.settings or (each.row.is_whole and analysis.row.is_whole)
    ]
    return next(iter(best or alike), None)


def changes_for_people(
    analysis: StoredAnalysis, where: ChangeFilter, paging: Paging
) -> tuple[Mapping[str, object] | None, Page[shapes.Change]]:
    earlier = open_analysis(analysis.connection, where.against) if where.against else _forerunner(analysis)
    if earlier is None:
        return None, Page([], None)
    overview, page = changes(analysis, where.model_copy(update={"against": earlier.id}), paging)
    return {**overview, **_causes(analysis, earlier)}, page


def changes_in_brief(analysis: StoredAnalysis) -> Mapping[str, object] | None:
    """Compare an analysis with the previous one. Their flags are compared only if they have no findings."""
    if (earlier := _forerunner(analysis)) is None:
        return None
    found = finding_changes(analysis, earlier)
    if found is None and analysis.row.pairs_total <= _MOST_PAIRS_IN_BRIEF:
        return changes_for_people(analysis, ChangeFilter(against=earlier.id), Paging(limit=1))[0]
    shown = {"against": earlier.id, "groups": _group_changes(analysis, earlier), "findings": found}
    return {**shown, "flags": None, "items": [], **_causes(analysis, earlier)}


def _causes(analysis: StoredAnalysis, earlier: StoredAnalysis) -> dict[str, object]:
    """Find what differs besides new data: the groups that fell back on an older wave, the scale and the settings."""
    order = [wave["name"] for wave in list_waves(analysis.connection, analysis.survey_id)]
    before, now = (
        {row["group"]: row["wave"] for row in each.members.values()} for each in (earlier, analysis)
    )
    older = {
        group: wave for group, wave in now.items() if order.index(wave) < order.index(before.get(group, wave))
    }
    old = earlier.settings.model_dump(mode="json")
    settings = [
        (name, *(as_one_value(each) or "none" for each in (old[name], new)))
        for name, new in analysis.settings.model_dump(mode="json").items()
        if old[name] != new and name not in {"design", "wave", "groups", "cut"}
    ]
    return {"older": older, "scales": (earlier.row.scale, analysis.row.scale), "settings": settings}


def _group_changes(analysis: StoredAnalysis, earlier: StoredAnalysis | None) -> shapes.GroupChanges:
    """List the groups that were added, replaced and removed, without reading any pair."""

    def versions_by_group(source: StoredAnalysis | None) -> dict[str, list[dict[str, object]]]:
        found = defaultdict(list)
        for member in source.members.values() if source else ():
            found[member["group"]].append({name: member.get(name) for name in ("wave", "version", "hash")})
        return found

    new, old = versions_by_group(analysis), versions_by_group(earlier)
    return {
        "added": sorted(new.keys() - old.keys()),
        "replaced": [
            {"group": group, "before": old[group], "after": new[group]}
            for group in sorted(new.keys() & old.keys())
            if new[group] != old[group]
        ],
        "removed": sorted(old.keys() - new.keys()),
    }
