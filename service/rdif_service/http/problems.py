"""Error responses, which all have the problem format of RFC 9457."""

import logging
import sqlite3
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import psycopg
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from pydantic import BaseModel, Field
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from rdif.model.exceptions import InputError, explain
from rdif.model.names import printable
from rdif_service.exceptions import DISK_FULL, Conflict, NotFound, is_disk_full

MEDIA_TYPE = "application/problem+json"
_MOST_FAULTS = 10

logger = logging.getLogger(__name__)


class Fault(BaseModel):
    field: str | None
    message: str


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the cure.")
    errors: list[Fault] = Field(description="The fields at fault, where there are any.")


def is_for_a_program(request: Request) -> bool:
    path: str = request.scope.get("asked_path", request.scope["path"])  # see `http.downloads`
    return path.startswith(("/v1", "/metrics", "/healthz", "/readyz"))


def problem(
    request: Request,
    status: int,
    detail: str,
    faults: Sequence[InputError] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    """Build an error response: problem JSON for the API, and otherwise the page that `error_page` renders."""
    if not is_for_a_program(request) and (render := getattr(request.app.state, "error_page", None)):
        page: Response = render(request, status, printable(detail))
        return page
    errors = [
        Fault(field=each.field and printable(each.field), message=printable(str(each))) for each in faults
    ]
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=printable(detail), errors=errors)
    return JSONResponse(body.model_dump(), status, headers, MEDIA_TYPE)


def _invalid(request: Request, error: Any) -> Response:
    # The first part of a location only says body, query or path.
    faults = [explain({**each, "loc": each["loc"][1:]}) for each in error.errors()[:_MOST_FAULTS]]
    faults = [each if each.field else InputError(f"body: {each}", field="body") for each in faults]
    return problem(request, 422, str(faults[0]), faults)


def _http(request: Request, error: Any) -> Response:
    if (error.status_code, request.method) == (405, "GET") and not is_for_a_program(request):
        # A refused form leaves its own address in the browser. The page that has the form is above it.
        return RedirectResponse(quote(f"/{request.scope['path'].rpartition('/')[0].lstrip('/')}"), 303)
    unknown = error.status_code == 404 and error.detail == "Not Found"
    detail = (
        "there is nothing at this address; the API is described at /docs" if unknown else str(error.detail)
    )
    return problem(request, error.status_code, detail, headers=error.headers)


def unavailable(request: Request, error: Exception) -> Response:
    logger.error("the database is unavailable: %s", printable(str(error))[:300])
    return problem(
        request, 503, "the database is unavailable; try again shortly", headers={"Retry-After": "5"}
    )


DATABASE_DOWN = (exc.OperationalError, exc.TimeoutError, psycopg.OperationalError, sqlite3.OperationalError)


def _unless_disk_full(handler: Callable[..., Response], request: Request, error: Exception) -> Response:
    if not is_disk_full(error):
        return handler(request, error)
    logger.error(DISK_FULL)
    return problem(request, 503, f"{DISK_FULL}; ask whoever runs it to free some space, and then try again")


def _pass_on(_: Request, error: Exception) -> Response:
    raise error


def handle_errors(app: FastAPI) -> None:
    handlers: dict[Any, Any] = {
        RequestValidationError: _invalid,
        HTTPException: _http,
        InputError: lambda request, error: problem(request, 422, str(error), [error]),
        NotFound: lambda request, error: problem(request, 404, str(error)),
        Conflict: lambda request, error: problem(request, 409, str(error)),
        OSError: _pass_on,
        Exception: lambda request, _: problem(
            request, 500, "rdif met a fault of its own; the server's log has it"
        ),
        **dict.fromkeys(DATABASE_DOWN, unavailable),
    }
    for kind, handler in handlers.items():
        app.add_exception_handler(kind, partial(_unless_disk_full, handler))
