"""Routes for schedules."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import StrictBool

from rdif.model.checked import Checked
from rdif_service.http.conventions import Segment, api_router
from rdif_service.http.routing import Reading, Writing
from rdif_service.jobs import schedules
from rdif_service.jobs.timetable import Schedule, Timetable
from rdif_service.queries.paging import Page, Paging, page_of

router = api_router("schedules")
_SCHEDULE = "/surveys/{survey}/schedules/{name}"


class Pause(Checked):
    paused: StrictBool


@router.put(_SCHEDULE, responses={201: {"model": Schedule}})
def put_schedule(
    connection: Writing, response: Response, survey: Segment, name: Segment, timetable: Timetable
) -> Schedule:
    """Create or replace a schedule of reruns."""
    response.status_code = 201 if schedules.put_schedule(connection, survey, name, timetable) else 200
    return schedules.describe_schedule(connection, survey, name)


@router.patch(_SCHEDULE)
def pause_schedule(connection: Writing, survey: Segment, name: Segment, change: Pause) -> Schedule:
    """Pause or resume it. If any runs fell due in the pause, it runs once on resuming."""
    schedules.set_paused(connection, survey, name, change.paused)
    return schedules.describe_schedule(connection, survey, name)


@router.get(_SCHEDULE)
def read_schedule(connection: Reading, survey: Segment, name: Segment) -> Schedule:
    return schedules.describe_schedule(connection, survey, name)


@router.delete(_SCHEDULE, status_code=204)
def delete_schedule(connection: Writing, survey: Segment, name: Segment) -> None:
    """Its analyses stay."""
    schedules.delete_schedule(connection, survey, name)


@router.get("/surveys/{survey}/schedules")
def list_schedules(
    connection: Reading, survey: Segment, paging: Annotated[Paging, Query()]
) -> Page[Schedule]:
    return page_of(schedules.list_schedules(connection, survey), lambda row: (row.name,), paging)
