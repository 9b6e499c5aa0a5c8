"""A survey's decisions. They are only ever added, so that each analysis keeps those that it started with."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, insert, select

from rdif.model.decisions import (
    GivenDecision,
    RecordedDecision,
    checked,
    in_force,
    require_enough_items,
    share_out,
)
from rdif_service import shapes
from rdif_service.db.database import now
from rdif_service.db.schema import calibrations, decisions, findings, waves
from rdif_service.store.calibrations import versions
from rdif_service.store.surveys import (
    constructs_of,
    describe_survey,
    item_names,
    lock_survey,
    mark_changed,
    survey_id,
)

# The field of a decision that each column holds.
_FIELDS = {"group_name": "group", "key_name": "by", "created_at": "at"}
_FIELDS |= {name: name for name in ("item", "decision", "note", "wave", "gap")}


def history(connection: Connection, survey: int, up_to: int | None = None) -> list[RecordedDecision]:
    """Return every decision, oldest first, or those up to this id."""
    chosen = [decisions.c[column].label(name) for column, name in _FIELDS.items()]
    query = select(*chosen).where(decisions.c.survey_id == survey).order_by(decisions.c.id)
    rows = connection.execute(query if up_to is None else query.where(decisions.c.id <= up_to))
    return [RecordedDecision.model_construct(**row) for row in rows.mappings()]


def last_decision_id(connection: Connection, survey: int) -> int | None:
    found: int | None = connection.scalar(
        select(func.max(decisions.c.id)).where(decisions.c.survey_id == survey)
    )
    return found


def as_row(decision: RecordedDecision, **more: str) -> Any:
    return decision.model_dump(mode="json") | more


def list_decisions(
    connection: Connection, survey: str, *, every: bool = False
) -> list[shapes.StoredDecision]:
    """Return those in force, or `every` one. A questionnaire's are those of its constructs."""
    rows = []
    for name in (survey, *constructs_of(connection, survey).values()):
        held = history(connection, survey_id(connection, name))
        rows += [as_row(each, survey=name) for each in (held if every else in_force(held).values())]
    return rows


def record(
    connection: Connection,
    survey: str,
    given: Sequence[GivenDecision],
    by: str | None,
    *,
    only_changes: bool = False,
) -> list[shapes.StoredDecision]:
    """Record all of the decisions or none. A questionnaire passes each on to the constructs that have its item.

    With `only_changes`, one that repeats what is in force is passed over, as when a file is sent twice.
    """
    lock_survey(connection, survey)
    held = describe_survey(connection, survey)
    names: dict[str | None, str] = {None: survey}
    if held["constructs"] and not held["groups"]:
        names = dict(held["constructs"].items())
    for name in names.values():
        lock_survey(connection, name)
    described = {construct: describe_survey(connection, name) for construct, name in names.items()}
    gaps = {construct: _gaps(connection, each) for construct, each in described.items()}
    items = {
        construct: {
            *item_names(connection, survey_id(connection, name)).values(),
            *(item for _, _, item in gaps[construct]),
        }
        for construct, name in names.items()
    }
    groups = dict.fromkeys(
        group for each in described.values() for wave in each["waves"] for group in wave["groups"]
    )
    stored = []
    for construct, own in share_out(given, items).items():
        its_id = survey_id(connection, names[construct])
        order = [wave["name"] for wave in described[construct]["waves"]]
        query = versions().add_columns(calibrations.c.item_names).where(waves.c.survey_id == its_id)
        # A group's newest wave that is in use comes last.
        held_rows = sorted(
            connection.execute(query), key=lambda row: (row.state == "current", order.index(row.wave))
        )
        newest, past = {row.group: row for row in held_rows}, history(connection, its_id)
        # What a workbook only records is taken over where this survey has never decided anything.
        known = {each.cell for each in past}
        own = [row for row in own if not (row.is_carried and row.decision.cell in known)]
        found = checked(
            own,
            groups | {group: row.wave for group, row in newest.items()},
            order,
            items[construct],
            has_all_waves=True,
        )
        require_enough_items(past, found, {group: row.item_names for group, row in newest.items()})
        holding, moment, new = in_force(past), now(connection), []
        for as_given, (_, each, _, _) in zip(own, found, strict=True):
            if not (only_changes and _repeats(each, holding.get(each.cell), bool(as_given.decision.wave))):
                gap = each.gap or gaps[construct].get((each.group, each.wave, each.item))
                new.append(each.model_copy(update={"gap": gap, "by": by, "at": moment}))
        if new:
            rows = [{column: getattr(each, name) for column, name in _FIELDS.items()} for each in new]
            connection.execute(insert(decisions).values(survey_id=its_id), rows)
            mark_changed(connection, its_id)
        stored += [as_row(each, survey=names[construct]) for each in new]
    return stored


def _repeats(new: RecordedDecision, held: RecordedDecision | None, has_wave: bool) -> bool:
    """A revision that names no wave must not move on with every wave that its file is sent with."""
    if held is None:
        return new.decision is None
    is_same_wave = new.decision != "revise" or not has_wave or new.wave == held.wave
    return new.decision == held.decision and new.note in {None, held.note} and is_same_wave


def _gaps(
    connection: Connection, survey: shapes.Survey
) -> dict[tuple[str | None, str | None, str], float | None]:
    """Return the gaps of the survey's newest findings, by group, wave and item."""
    query = select(calibrations.c.group_name, waves.c.name, findings.c.item, findings.c.unsigned_gap)
    query = query.join_from(findings, calibrations, calibrations.c.id == findings.c.calibration_id).join(
        waves
    )
    rows = connection.execute(
        query.where(findings.c.analysis_id == (survey["whole_analysis"] or survey["latest_analysis"]))
    )
    return {(group, wave, item): gap for group, wave, item, gap in rows}
