"""What all routes share: their arguments, and their errors."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Security, params
from fastapi.security import HTTPBearer
from pydantic import AfterValidator

from rdif.model.exceptions import InputError
from rdif.model.names import Name, check_name
from rdif_service.http.bodies import JsonRoute
from rdif_service.http.problems import MEDIA_TYPE, Problem
from rdif_service.runtime.backend import Backend


def check_segment(name: str) -> str:
    """Check a survey, wave or schedule name. It is one segment of a URL path, so it cannot contain a slash."""
    if "/" in check_name(name):
        raise InputError(f"{name!r} holds a slash; use a hyphen instead")
    return name


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


TheBackend = Annotated[Backend, Depends(_backend)]
Segment = Annotated[Name, AfterValidator(check_segment)]


async def _refuse_unknown_parameters(request: Request) -> None:
    """Refuse unknown query parameters and form fields.

    FastAPI ignores them, so a misspelt or misplaced option would seem to have been obeyed.
    """
    route = request.scope["route"]
    in_form = [field for field in route.dependant.body_params if isinstance(field.field_info, params.Form)]
    for kind, sent, fields in (
        ("query parameter", request.query_params, route.dependant.query_params),
        ("form field", await request.form() if in_form else {}, in_form),
    ):
        known = [
            name
            for field in fields
            for name in getattr(field.field_info.annotation, "model_fields", [field.alias])
        ]
        if unknown := [name for name in sent if name not in known]:
            advice = f"it takes {', '.join(known)}" if known else "it takes none"
            raise InputError(f"{unknown[0]}: is no {kind} of this route; {advice}", field=unknown[0])


def api_router(tag: str) -> APIRouter:
    problems = {"description": "A problem (RFC 9457)", "content": {MEDIA_TYPE: {"schema": _problem_schema()}}}
    return APIRouter(
        prefix="/v1",
        tags=[tag],
        route_class=JsonRoute,
        dependencies=[
            # This only describes the key for /docs; `Access` has already checked it.
            Security(HTTPBearer(auto_error=False, description="Needed once any key has been made.")),
            Depends(_refuse_unknown_parameters),
        ],
        responses={"4XX": problems, "5XX": problems},
    )


def _problem_schema() -> dict[str, Any]:
    schema = Problem.model_json_schema()
    schema["properties"]["errors"]["items"] = schema.pop("$defs")["Fault"]
    return schema
