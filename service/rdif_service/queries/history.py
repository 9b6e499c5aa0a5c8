"""An item's or a group's verdicts and flags, by survey and wave."""

from collections.abc import Iterable
from typing import Any, cast

from sqlalchemy import ColumnElement, Connection, FromClause, Subquery, func, select

from rdif.model.checked import Checked
from rdif.model.exceptions import InputError
from rdif.results.rows import TALLY_COLUMNS
from rdif_service import shapes
from rdif_service.db import schema
from rdif_service.db.schema import analyses, calibrations, findings, items, surveys, tallies, waves
from rdif_service.queries.filters import Names
from rdif_service.store.surveys import list_waves, survey_id, with_constructs


class HistoryFilter(Checked):
    item: Names = []
    group: Names = []
    survey: Names = []


def history(connection: Connection, where: HistoryFilter) -> list[shapes.HistoryRow]:
    """Return a row for each survey, wave, group and item, from the newest analysis between groups that had it.

    The gaps are the finding's, or where there is none those from that analysis's consensus.
    """
    if not where.item and not where.group:
        raise InputError("item: name an item or a group whose history you want", field="item")
    where = where.model_copy(update={"survey": with_constructs(connection, where.survey)})
    counted, gaps = _newest(tallies, items.c.name, tallies.c, where), schema.consensus_results.c
    same_cell = [gaps[key] == counted.c[key] for key in ("analysis_id", "calibration_id", "item_id")]
    # All of a cell's tests carry the same gaps.
    of_cell = (
        select(gap).where(*same_cell).limit(1).label(gap.name) for gap in gaps["signed_gap", "unsigned_gap"]
    )
    found = connection.execute(select(counted, *of_cell).where(counted.c.age == 1))
    rows = {row[:4]: row._asdict() | {"verdict": None, "answer_gap": None} for row in found}
    of_finding = "verdict", "signed_gap", "unsigned_gap", "answer_gap"
    judged = _newest(findings, findings.c.item, findings.c[of_finding], where)
    for row in connection.execute(select(judged).where(judged.c.age == 1)):
        # An item that runs backwards is in no pair, and so has a finding but no tally.
        if (tallied_in := rows.get(row[:4], {}).get("analysis", 0)) == row.analysis:
            rows[row[:4]] |= {name: getattr(row, name) for name in of_finding}
        elif row.verdict and row.analysis > tallied_in:
            rows[row[:4]] = dict.fromkeys(TALLY_COLUMNS, 0) | row._asdict()
    order = {
        (survey, wave["name"]): position
        for survey in {cell[0] for cell in rows}
        for position, wave in enumerate(list_waves(connection, survey_id(connection, survey)), start=1)
    }
    entries = [cast(shapes.HistoryRow, row | {"wave_order": order[cell[:2]]}) for cell, row in rows.items()]
    entries.sort(key=history_key)
    last: dict[tuple[str, str, str], str | None] = {}
    for entry in entries:
        before, now = last.get(series := (entry["survey"], entry["group"], entry["item"])), entry["verdict"]
        has_changed = before and now and (before == "differs") != (now == "differs")
        entry["change"] = ("new" if now == "differs" else "gone") if has_changed else None
        last[series] = now
    return entries


def _newest(
    cells: FromClause, item: ColumnElement[str], more: Iterable[Any], where: HistoryFilter
) -> Subquery:
    """Select each cell's survey, wave, group and item, `more`, and an `age` that is 1 in its newest analysis."""
    place = {"survey": surveys.c.name, "wave": waves.c.name, "group": calibrations.c.group_name, "item": item}
    age = func.row_number().over(partition_by=list(place.values()), order_by=analyses.c.id.desc())
    named = place | {"analysis": analyses.c.id, "age": age}
    query = (
        select(*(column.label(name) for name, column in named.items()), *more)
        .join_from(surveys, analyses)
        .join(cells, cells.c.analysis_id == analyses.c.id)
        .join(calibrations, calibrations.c.id == cells.c.calibration_id)
        .join(waves, waves.c.id == calibrations.c.wave_id)
        .where(analyses.c.status == "succeeded", analyses.c.design != "drift")
        .where(
            *(
                place[name].in_(names)
                for name in ("survey", "group", "item")
                if (names := getattr(where, name))
            )
        )
    )
    return (query.join(items, items.c.id == cells.c.item_id) if cells is tallies else query).subquery()


def history_key(row: shapes.HistoryRow) -> tuple[str, int, str, str]:
    return row["survey"], row["wave_order"], row["group"], row["item"]
