"""Putting the pages on the app."""

from http import HTTPStatus
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles

from service.web.plots.canvas import warm_up
from service.web.routes import analyses, details, flags, sign_in, surveys, uploads
from service.web.routes.conventions import page

ROUTERS = [routes.router for routes in (surveys, uploads, analyses, details, flags, sign_in)]


def mount(app: FastAPI) -> None:
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.state.error_page = _error_page
    warm_up()


def _error_page(request: Request, status: int, detail: str) -> Response:
    return page(request, "error.html", status, code=status, phrase=HTTPStatus(status).phrase, detail=detail)
