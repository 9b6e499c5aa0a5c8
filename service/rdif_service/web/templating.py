"""The pages' templates, which build on the report's."""

from pathlib import Path

from jinja2 import FileSystemLoader

from rdif.model.notes import code_of
from rdif.report import templating

environment = templating.environment.overlay(
    loader=FileSystemLoader([Path(__file__).with_name("templates"), templating.TEMPLATES])
)
environment.tests["coded"] = lambda note, code: code_of(note) == code
