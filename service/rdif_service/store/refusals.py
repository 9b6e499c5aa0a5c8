"""Groups and files that could not be calibrated, which an analysis has to name so that none passes for tested.

They are kept with the calibrations that came in the same upload, and so end once all of those have been sent again.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from sqlalchemy import Connection, insert, select

from rdif.model.exceptions import Refusal
from rdif_service.db.schema import refusals


def keep_refusals(connection: Connection, survey: int, refused: Sequence[Refusal]) -> int | None:
    added = insert(refusals).values(survey_id=survey, refused=list(map(asdict, refused)))
    return connection.execute(added.returning(refusals.c.id)).scalar_one() if refused else None


def refused_beside(connection: Connection, used: Sequence[Any]) -> list[Refusal]:
    """Return what was refused beside these rows of calibrations, except for groups that are now among them."""
    places, found = {(row.group, row.wave) for row in used}, dict[Refusal, None]()
    query = select(refusals).where(refusals.c.id.in_({row.refusals_id for row in used} - {None}))
    for kept in connection.execute(query.order_by(refusals.c.id)):
        beside = [row.wave for row in used if row.refusals_id == kept.id]
        for each in (Refusal(**fields) for fields in kept.refused):
            group, wave = each.group or each.source, each.wave or beside[0]
            if (group, wave) not in places:
                has_other_wave = not each.wave and any(group == other for other, _ in places)
                found[replace(each, source=f"{each.source} ({wave})") if has_other_wave else each] = None
    return list(found)
