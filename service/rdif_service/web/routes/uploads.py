"""The upload form, and the pages that follow an upload from its files to its analysis."""

import datetime
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel
from sqlalchemy import Connection
from starlette.datastructures import FormData, UploadFile

from rdif.model import limits
from rdif.model.collection import Calibrations
from rdif.model.exceptions import InputError, LimitError
from rdif.model.names import Name
from rdif.model.settings import MethodName, Settings
from rdif.results.remarks import fold_remarks
from rdif_service.http.conventions import Segment, TheBackend
from rdif_service.http.routing import Id, TransactionRoute, Writing
from rdif_service.jobs.uploads import steps
from rdif_service.jobs.uploads.ending import key_of, store_upload
from rdif_service.jobs.uploads.parts import keep_files
from rdif_service.jobs.uploads.states import HOURS_KEPT, Draft, Upload, find_upload, lock_upload, move
from rdif_service.runtime.backend import Backend
from rdif_service.store import files as uploaded
from rdif_service.store.housekeeping import listed_surveys
from rdif_service.web import column_form
from rdif_service.web.routes.conventions import Posted, page, see, typed, validated

router = APIRouter(prefix="/uploads", route_class=TransactionRoute)


class _Wave(BaseModel):
    wave: Segment | None = None
    date: datetime.date | None = None


class _Place(_Wave):
    survey: Segment


class _Reading(BaseModel):
    start: Name | None = None
    encoding: Name | None = None


class _Fields(_Place, _Reading):
    kind: Literal["calibrations", "responses"] | None = None
    run: bool = False
    method: MethodName = "adaptive"
    logistic_constant: float | None = None


def blank_form() -> dict[str, Any]:
    return {"given": {"run": "on"}, "error": None, "surveys": [], "limits": limits, "hours": HOURS_KEPT}


def _trimmed(form: FormData) -> dict[str, str]:
    return {name: value.strip() for name, value in typed(form).items()}


def _form_page(
    request: Request, backend: Backend, given: dict[str, str], error: InputError | None
) -> Response:
    with backend.database.read() as connection:
        names = [survey["name"] for survey in listed_surveys(connection)]
    form = blank_form() | {"given": given, "error": error, "surveys": names}
    return page(request, "uploads/form.html", 422 if error else 200, form=form)


@router.get("")
def upload_form(request: Request, backend: TheBackend, survey: str = "") -> Response:
    return _form_page(request, backend, {"survey": survey, "run": "on"}, None)


@router.post("")
def upload(request: Request, backend: TheBackend, form: Posted) -> Response:
    # A file field that was left empty still sends one part, with no name.
    parts = [each for each in form.getlist("files") if isinstance(each, UploadFile)]
    files = [uploaded.SentFile(each.filename, each.file) for each in parts if each.filename]
    try:
        fields = validated(_Fields, _trimmed(form))
        is_fitted = fields.kind == "calibrations" or (
            fields.kind is None and uploaded.are_calibrations(files, fields.encoding)
        )
        received = (_receive_calibrations if is_fitted else _receive_responses)(backend, fields, files)
    except InputError as error:
        return _form_page(request, backend, _trimmed(form), error)
    return see(f"/uploads/{received}")


def _receive(connection: Connection, fields: _Fields, files: list[uploaded.SentFile], **said: Any) -> Upload:
    draft = Draft(analysis=Settings(method=fields.method) if fields.run else None, **said)
    return steps.receive(connection, fields.survey, fields.wave, fields.date, files, draft)


def _receive_responses(backend: Backend, fields: _Fields, files: list[uploaded.SentFile]) -> int:
    files, codebook = uploaded.split_codebook(files)
    with backend.database.write() as connection:
        received = _receive(connection, fields, files, codebook=codebook)
        keep_files(connection, received.id, files)
        steps.start_reading(connection, received, fields.start, fields.encoding)
    return received.id


def _receive_calibrations(backend: Backend, fields: _Fields, files: list[uploaded.SentFile]) -> int:
    if uploaded.total_size(files) > limits.CALIBRATION_BYTES:
        raise LimitError(
            f"files: together they are past the limit of {limits.CALIBRATION_BYTES // limits.MEGABYTE} MB "
            "for calibrations; send fewer at a time",
            field="files",
        )
    found = uploaded.read_calibration_files(files, fields.logistic_constant, fields.encoding)
    with backend.database.write() as connection:
        received = _receive(connection, fields, files)
        store_upload(connection, received, Calibrations(tuple(found)), backend.config.chunk_pairs)
    return received.id


@router.get("/{id}")
def upload_page(request: Request, backend: TheBackend, id: Id) -> Response:
    return _step_page(request, backend, id)


def _step_page(request: Request, backend: Backend, id: int, error: InputError | None = None) -> Response:
    """Show the step that the upload has come to, which in the end is its analysis."""
    with backend.database.read() as connection:
        found = find_upload(connection, id)
        starts = list(steps.starts_of(connection, found)) if found.state == "settings" else []
    if not (found.expires_at and request.state.role == "write"):
        return (
            see(f"/analyses/{found.analysis_id}") if found.analysis_id else notes_page(request, backend, id)
        )
    draft = found.said
    context = {
        "error": error or (InputError(draft.error) if draft.error else None),
        "scorings": column_form.scorings(draft.found["columns"] if draft.found else [], draft.separately),
        "score_field": column_form.score_field,
        "offered": column_form.OFFERED,
    }
    template, status = f"uploads/{found.state}.html", 422 if error else 200
    return page(request, template, status, upload=found, draft=draft, starts=starts, key_of=key_of, **context)


@router.get("/{id}/notes")
def notes_page(request: Request, backend: TheBackend, id: Id) -> Response:
    with backend.database.read() as connection:
        found = find_upload(connection, id)
    given = {"survey": found.survey, "wave": found.wave, "date": found.wave_date or "", "run": "on"}
    remarks = fold_remarks(found.outcome["calibrations"])
    return page(
        request, "uploads/notes.html", upload=found, remarks=remarks, form=blank_form() | {"given": given}
    )


@router.post("/{id}/read")
def read_again(connection: Writing, id: Id, form: Posted) -> Response:
    asked = validated(_Reading, _trimmed(form))
    steps.start_reading(connection, lock_upload(connection, id, "settings"), asked.start, asked.encoding)
    return see(f"/uploads/{id}")


@router.post("/{id}/settings")
def take_settings(request: Request, backend: TheBackend, id: Id, form: Posted) -> Response:
    """What was entered is kept even if it is at fault, so that a fault costs no typing."""
    error = None
    with backend.database.write() as connection:
        upload = column_form.as_entered(lock_upload(connection, id, "settings"), form)
        try:
            place = validated(_Wave, _trimmed(form))
            upload = steps.with_wave(connection, upload, place.wave, place.date)
            if "separately" not in form:
                steps.start_fitting(connection, upload, column_form.run_options(upload))
        except InputError as fault:
            error = fault
        if error or "separately" in form:
            move(connection, upload, "settings")
    anchor = "#scores" if "separately" in form else ""
    return _step_page(request, backend, id, error) if error else see(f"/uploads/{id}{anchor}")


@router.post("/{id}/answers")
def take_answers(request: Request, backend: TheBackend, id: Id, form: Posted) -> Response:
    try:
        place = validated(_Place, _trimmed(form))
        with backend.database.write() as connection:
            upload = steps.with_wave(
                connection, lock_upload(connection, id, "questions"), place.wave, place.date
            )
            steps.answer(connection, upload, place.survey, typed(form), backend.config.chunk_pairs)
    except InputError as error:
        return _step_page(request, backend, id, error)
    return see(f"/uploads/{id}")
