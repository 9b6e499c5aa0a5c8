"""The pages."""

from fastapi import FastAPI


def add_pages(app: FastAPI) -> None:
    """Mount the pages on the app."""
