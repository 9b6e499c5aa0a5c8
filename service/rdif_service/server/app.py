"""The web application: the API, its docs and the pages."""

import json
import mimetypes
import re
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry

from rdif_service.api import (
    analyses,
    decisions,
    monitoring,
    questionnaires,
    results,
    scales,
    schedules,
    surveys,
    tables,
    uploads,
)
from rdif_service.http.access import Access
from rdif_service.http.bodies import BodyLimit
from rdif_service.http.downloads import Downloads
from rdif_service.http.head import HeadAsGet
from rdif_service.http.problems import handle_errors
from rdif_service.runtime.backend import Backend
from rdif_service.web.site import add_pages

# Generated clients name their classes after the schemas, so a schema keeps the name that it was released under even
# if its class is renamed.
_RELEASED_SCHEMA_NAMES = {
    "PairWarning": "Caution",
    "rdif__model__calibration__items__Exclusion": "rdif__calibration__Exclusion",
    "rdif__results__rows__Exclusion": "service__api__shapes__Exclusion",
    "ParametersRecord": "Listing_dict_str__Any__",
    **{f"{name}Record": name for name in ("Analysis", "Consensus", "Ranking", "Result", "Trends", "Upload")},
}


def create_app(backend: Backend) -> FastAPI:
    app = FastAPIOffline(
        title="rdif",
        summary="Store IRT calibrations, run R-DIF on every pair of groups, and query the findings.",
        version=version("rdif-service"),
        redoc_url=None,
        static_url="/docs/static",
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    # Python takes these from Windows's registry, where other programs overwrite them, and browsers then refuse them.
    for ending, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, ending)
    app.state.backend = backend
    app.state.registry = CollectorRegistry()
    app.state.registry.register(monitoring.JobMetrics(backend.database))
    handle_errors(app)
    for routes in (
        surveys,
        uploads,
        analyses,
        tables,
        decisions,
        questionnaires,
        scales,
        results,
        schedules,
        monitoring,
    ):
        app.include_router(routes.router)
    add_pages(app)
    # The middleware that is added last sees a request first.
    app.add_middleware(Downloads)
    app.add_middleware(BodyLimit)
    app.add_middleware(Access)
    app.add_middleware(monitoring.RequestTiming, registry=app.state.registry)
    app.add_middleware(HeadAsGet)
    describe = app.openapi
    app.openapi = cache(lambda: _with_released_names(describe()))  # type: ignore[method-assign]
    return app


def _with_released_names(description: dict[str, Any]) -> Any:
    names = rf'(?<=["/_\[])({"|".join(_RELEASED_SCHEMA_NAMES)})(?=["_\]])'
    return json.loads(re.sub(names, lambda name: _RELEASED_SCHEMA_NAMES[name[0]], json.dumps(description)))
