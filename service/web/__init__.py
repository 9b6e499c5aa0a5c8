"""The pages and the report. Nothing is imported here, because the report must work without the server's libraries."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastapi import FastAPI


def add_pages(app: "FastAPI") -> None:
    """Mount the pages, their static files and the error page on the app."""
    from service.web.site import mount

    mount(app)
