"""Routes for uploads of response files."""

import datetime
from typing import Annotated

from fastapi import File, Form, Query, Response, UploadFile

from rdif.formats.json_text import parse_json
from rdif.model.exceptions import InputError
from rdif.responses.options import CalibrateOptions
from rdif_service import shapes
from rdif_service.api.surveys import uploaded
from rdif_service.http.conventions import Segment, TheBackend, api_router
from rdif_service.http.routing import Id, Reading
from rdif_service.jobs.uploads import steps
from rdif_service.jobs.uploads.parts import keep_files
from rdif_service.jobs.uploads.states import find_upload
from rdif_service.queries.paging import Page, Paging, page_of
from rdif_service.store.surveys import check_wave_order

router = api_router("surveys")
_Options = Annotated[
    str, Form(description='Those of `rdif calibrate` as JSON, such as {"group": "country"}.')
]


@router.post("/surveys/{survey}/waves/{wave}/responses", status_code=202)
def upload_responses(
    backend: TheBackend,
    response: Response,
    survey: Segment,
    wave: Segment,
    files: Annotated[list[UploadFile], File()],
    options: _Options = "{}",
    date: Annotated[datetime.date | None, Form()] = None,
) -> shapes.UploadRecord:
    """Have a worker calibrate response files and store the calibrations. The files are then deleted."""
    try:
        chosen = CalibrateOptions.from_dict(parse_json(options))
    except InputError as error:
        raise InputError(f"options: {error}", field="options") from None
    with backend.database.write() as connection:
        upload = steps.receive(connection, survey, wave, date, uploaded(files))
        if wave:
            check_wave_order(connection, upload.survey_id, wave, date)
        keep_files(connection, upload.id, uploaded(files))
        steps.start_fitting(connection, upload, chosen)
    response.headers["Location"] = f"/v1/uploads/{upload.id}"
    return upload.describe()


@router.post("/surveys/{survey}/responses", status_code=202)
def upload_responses_of_waves(
    backend: TheBackend,
    response: Response,
    survey: Segment,
    files: Annotated[list[UploadFile], File()],
    options: _Options = "{}",
) -> shapes.UploadRecord:
    """The same for files with a column of waves, which `wave_column` or the codebook names."""
    return upload_responses(backend, response, survey, "", files, options)


@router.get("/surveys/{survey}/uploads")
def list_uploads(
    connection: Reading, survey: Segment, paging: Annotated[Paging, Query()]
) -> Page[shapes.UploadRecord]:
    """Newest first."""
    rows = [upload.describe() for upload in steps.list_uploads(connection, survey)]
    return page_of(rows, lambda row: (-row["id"],), paging)


@router.get("/uploads/{id}")
def read_upload(connection: Reading, id: Id) -> shapes.UploadRecord:
    return find_upload(connection, id).describe()


@router.post("/uploads/{id}/cancel")
def cancel_upload(backend: TheBackend, id: Id) -> shapes.UploadRecord:
    """Delete its files and store nothing. Its status becomes `failed`."""
    return steps.cancel_upload(backend, id).describe()
