"""The list of surveys, a survey's page, and its forms."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from rdif.model.exceptions import InputError
from rdif.model.settings import Settings
from rdif.report.links import Links, survey_address
from rdif.report.plots.trends import trend_lines
from rdif_service.http.conventions import Segment, TheBackend
from rdif_service.http.routing import Reading, TransactionRoute, Writing
from rdif_service.jobs.analyses import fix_scale, start_analysis
from rdif_service.jobs.schedules import delete_schedule, list_schedules, put_schedule, set_paused
from rdif_service.jobs.timetable import Timetable
from rdif_service.jobs.uploads.steps import list_uploads
from rdif_service.queries.analyses import list_analyses, open_analysis
from rdif_service.queries.loader import load_result
from rdif_service.queries.paging import LARGEST_ID
from rdif_service.runtime.backend import Backend
from rdif_service.store.calibrations import list_versions
from rdif_service.store.housekeeping import listed_surveys
from rdif_service.store.scales import remove_scale
from rdif_service.store.surveys import describe_survey, find_analysis, lock_survey
from rdif_service.web.routes.conventions import Posted, page, pager, paging_of, see, typed, validated
from rdif_service.web.routes.uploads import blank_form

router = APIRouter(route_class=TransactionRoute)


class _Frozen(BaseModel):
    analysis: int = Field(ge=1, le=LARGEST_ID)


class _Named(BaseModel):
    name: Segment


class _ScheduleChange(_Named):
    change: Literal["pause", "resume", "delete"]


@router.get("/")
def home(request: Request, connection: Reading) -> Response:
    surveys = [
        {
            **survey,
            "latest": (newest := survey["whole_analysis"] or survey["latest_analysis"])
            and find_analysis(connection, newest),
        }
        for survey in listed_surveys(connection)
    ]
    return page(request, "home.html", surveys=surveys, form=blank_form())


@router.get("/surveys/{survey}")
def survey_page(request: Request, backend: TheBackend, survey: Segment) -> Response:
    return _survey_page(request, backend, survey)


def _survey_page(request: Request, backend: Backend, survey: str, **given: Any) -> Response:
    """After a fault, `form` names the form, `values` holds what was typed, and `error` says what was wrong."""
    context: dict[str, Any] = {"form": None, "values": {}, "error": None, "trends": []} | given
    with backend.database.read() as connection:
        analyses = list_analyses(connection, survey, paging_of(request, 10))
        versions = list_versions(connection, survey, history=True)
        context |= {
            "survey": describe_survey(connection, survey),
            "calibrations": [row for row in versions if row["state"] == "current"],
            "former": [row for row in versions if row["state"] != "current"],
            "schedules": list_schedules(connection, survey),
            "uploads": list_uploads(connection, survey),
        }
        if newest := context["survey"]["whole_analysis"]:
            result = load_result(open_analysis(connection, newest))
            context |= {"trends": result["trends"], "trend_notes": result.overview.notes["trends"]}
            context["lines"] = trend_lines(result["trends"], Links(newest))
    paging = pager(request, survey_address(survey), analyses)
    return page(
        request,
        "survey.html",
        422 if context["error"] else 200,
        analyses=analyses.rows,
        paging=paging,
        **context,
    )


@router.post("/surveys/{survey}/analyses")
def run_analysis(request: Request, backend: TheBackend, survey: Segment, form: Posted) -> Response:
    values = typed(form)
    try:
        with backend.database.write() as connection:
            analysis = start_analysis(connection, survey, _settings(values), backend.config.chunk_pairs)
    except InputError as error:
        return _survey_page(request, backend, survey, form="run", values=values, error=error)
    return see(f"/analyses/{analysis}")


def _settings(values: dict[str, str]) -> Settings:
    chosen: dict[str, Any] = {"method": "adaptive", **values}
    # The form's list of reference groups is sent whichever design is chosen.
    if values.get("design") != "reference":
        chosen.pop("reference", None)
    for name in values.keys() & {"alpha", "tolerance"}:
        try:
            chosen[name] = float(values[name])
        except ValueError:
            raise InputError(f"{name}: it is not a number; write one like 0.05", field=name) from None
    return validated(Settings, chosen)


@router.post("/surveys/{survey}/scale")
def change_scale(request: Request, backend: TheBackend, survey: Segment, form: Posted) -> Response:
    """Freeze the analysis that the form names, or with none remove the scale."""
    try:
        if "analysis" in (values := typed(form)):
            fix_scale(backend, survey, validated(_Frozen, values).analysis)
        else:
            with backend.database.write() as connection:
                remove_scale(connection, survey)
    except InputError as error:
        return _survey_page(request, backend, survey, form="scale", error=error)
    return see(f"{survey_address(survey)}#scale")


@router.post("/surveys/{survey}/schedules")
def add_schedule(request: Request, backend: TheBackend, survey: Segment, form: Posted) -> Response:
    values = {name: value.strip() for name, value in typed(form).items()}
    try:
        name = validated(_Named, values).name
        with backend.database.write() as connection:
            lock_survey(connection, survey)
            if name in {each.name for each in list_schedules(connection, survey)}:
                raise InputError(
                    f"name: there is already a schedule {name!r}; choose another name", field="name"
                )
            newest = describe_survey(connection, survey)["whole_analysis"]
            settings = open_analysis(connection, newest).settings if newest else Settings(method="adaptive")
            # A list that named every group or wave then would leave out those to come.
            settings = settings.changed({"groups": None, "items": None, "wave": None})
            timetable = validated(
                Timetable, {**values, "on_new_data": "on_new_data" in values, "settings": settings}
            )
            put_schedule(connection, survey, name, timetable)
    except InputError as error:
        return _survey_page(request, backend, survey, form="schedule", values=values, error=error)
    return see(f"{survey_address(survey)}#schedules")


@router.post("/surveys/{survey}/schedules/change")
def change_schedule(connection: Writing, survey: Segment, form: Posted) -> Response:
    asked = validated(_ScheduleChange, typed(form))
    if asked.change == "delete":
        delete_schedule(connection, survey, asked.name)
    else:
        set_paused(connection, survey, asked.name, asked.change == "pause")
    return see(f"{survey_address(survey)}#schedules")
