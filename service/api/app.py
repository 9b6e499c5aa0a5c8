"""The web application: the API, its docs and the pages."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry

from service.api import analyses, monitoring, results, schedules, surveys
from service.api.access import Access
from service.api.bodies import BodyLimit
from service.api.problems import handle_errors
from service.backend import Backend
from service.web import add_pages


def create_app(backend: Backend) -> FastAPI:
    app = FastAPIOffline(
        title="rdif",
        summary="Store IRT calibrations, run R-DIF on every pair of groups, and query the flags.",
        version=version("rdif-service"),
        redoc_url=None,
        static_url="/docs/static",
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.state.registry = CollectorRegistry()
    app.state.registry.register(monitoring.JobMetrics(backend.database))
    handle_errors(app)
    for routes in (surveys, analyses, results, schedules, monitoring):
        app.include_router(routes.router)
    add_pages(app)
    # The last one added is the first to see a request.
    app.add_middleware(BodyLimit)
    app.add_middleware(Access)
    app.add_middleware(monitoring.RequestTiming, registry=app.state.registry)
    return app
