"""Recording decisions, and the page that lists them."""

from collections import defaultdict
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Json
from starlette.datastructures import UploadFile

from rdif.analysis.what_if import WhatIf
from rdif.model.decisions import GivenDecision, RecordedDecision
from rdif.model.exceptions import InputError
from rdif.model.names import Name
from rdif.report.links import address, questionnaire_address, survey_address
from rdif_service.http.access import came_from
from rdif_service.http.conventions import Segment, TheBackend
from rdif_service.http.routing import Id, TransactionRoute, Writing
from rdif_service.jobs.planning import is_out_of_date
from rdif_service.queries.analyses import open_analysis
from rdif_service.runtime.backend import Backend
from rdif_service.store.decisions import list_decisions, record
from rdif_service.store.files import SentFile, read_decision_file
from rdif_service.store.surveys import describe_survey, whole_analyses
from rdif_service.web.routes.conventions import Posted, page, see, typed, validated

router = APIRouter(route_class=TransactionRoute)


class _Cells(BaseModel):
    # Each with its survey, group, item and wave.
    cell: list[Json[tuple[Name, Name | None, Name, Name | None]]]


@router.post("/decisions")
def decide(request: Request, connection: Writing, form: Posted) -> Response:
    said, given = typed(form), defaultdict[str, dict[Any, GivenDecision]](dict)
    is_for_all = "everywhere" in form or said.get("decision") == "drop"
    for survey, group, item, wave in validated(_Cells, {"cell": form.getlist("cell")}).cell:
        fields = {"item": item, "decision": said.get("decision", ""), "note": said.get("note")}
        decision = RecordedDecision.from_dict(
            fields if is_for_all else fields | {"group": group, "wave": wave}
        )
        given[survey][decision.cell] = GivenDecision(f"{item} in {group or 'all groups'}", decision)
    if not given:
        raise InputError("no finding is ticked; tick those to decide on")
    for survey in sorted(given):
        # An item can be revised again in a later wave.
        rows, only_changes = list(given[survey].values()), said.get("decision") != "revise"
        record(connection, survey, rows, request.state.key_name, only_changes=only_changes)
    return see(came_from(request) or f"{survey_address(min(given))}/decisions")


@router.post("/analyses/{id}/adopt")
def adopt_what_if(request: Request, connection: Writing, id: Id, form: Posted) -> Response:
    analysis = open_analysis(connection, id)
    asked = ([str(each) for each in form.getlist(name)] for name in ("drop", "free"))
    what_if, note = WhatIf.parse(analysis.groups, analysis.items.values(), *asked), typed(form).get("note")
    given = [GivenDecision("the what-if", each) for each in what_if.as_decisions(note)]
    recorded = record(connection, analysis.survey, given, request.state.key_name, only_changes=True)
    return see(address(f"{survey_address(analysis.survey)}/decisions", recorded=len(recorded)))


@router.post("/surveys/{survey}/decisions/file")
def decide_from_file(request: Request, backend: TheBackend, survey: Segment, form: Posted) -> Response:
    try:
        if not (isinstance(file := form.get("file"), UploadFile) and file.filename):
            raise InputError("file: choose one", field="file")
        given = read_decision_file(SentFile(file.filename, file.file))
        with backend.database.write() as connection:
            recorded = record(connection, survey, given, request.state.key_name, only_changes=True)
    except InputError as error:
        return _page(request, backend, survey, InputError(f"nothing was recorded, because of {error}"))
    return see(address(f"{survey_address(survey)}/decisions", recorded=len(recorded)))


@router.get("/surveys/{survey}/decisions")
def decisions_page(
    request: Request, backend: TheBackend, survey: Segment, recorded: int | None = None
) -> Response:
    return _page(request, backend, survey, recorded=recorded)


def _page(
    request: Request,
    backend: Backend,
    survey: str,
    error: InputError | None = None,
    recorded: int | None = None,
) -> Response:
    with backend.database.read() as connection:
        described, newest = describe_survey(connection, survey), whole_analyses(connection)
        analyses = [newest[name] for name in (survey, *described["constructs"].values()) if name in newest]
        shown = {
            "rows": list_decisions(connection, survey),
            "every": list_decisions(connection, survey, every=True),
            "is_stale": any(is_out_of_date(connection, each) for each in analyses),
        }
    again = (
        f"/analyses/{newest[survey]}/again"
        if survey in newest
        else f"{questionnaire_address(survey)}/analyses"
    )
    return page(
        request,
        "decisions.html",
        422 if error else 200,
        survey=described,
        again=again,
        error=error,
        recorded=recorded,
        **shown,
    )
