"""Every name that a program can rely on."""

import inspect
import tempfile
from functools import cache

from typer.main import get_command

import rdif
from rdif.responses.options import CalibrateOptions
from rdif.results.rows import CONSENSUS_COLUMNS, FLAG_COLUMNS, GROUP_COLUMNS
from rdif_service import cli
from rdif_service.runtime.backend import Backend
from rdif_service.runtime.config import Config
from rdif_service.server.app import create_app


@cache
def _openapi():
    with tempfile.TemporaryDirectory() as folder:
        return create_app(Backend.open(Config(data_dir=folder, database_url=None, broker_url=None))).openapi()


def routes():
    return _openapi()["paths"]


@cache
def commands(group=None, prefix=""):
    """Each command's flags."""
    found = {}
    group = group or get_command(cli.app)
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if hasattr(command, "commands"):
            found |= commands(command, f"{name} ")
        else:
            found[prefix + name] = [
                flag for each in command.params for flag in each.opts if flag.startswith("-")
            ]
    return found


def _library_members(value):
    if inspect.isfunction(value):
        return inspect.signature(value).parameters
    own = {*vars(value), *inspect.get_annotations(value)}
    return [name for name in own if not name.startswith(("_", "model_"))]


def public_names():
    members = {
        **{f"python rdif.{name}": _library_members(getattr(rdif, name)) for name in rdif.__all__},
        **{f"command {name}": flags for name, flags in commands().items()},
        **{
            f"route {method.upper()} {path}": [
                each["name"] for each in operation.get("parameters", []) if each["in"] == "query"
            ]
            for path, operations in routes().items()
            for method, operation in operations.items()
        },
        **{
            f"json {name}": schema.get("properties", [])
            for name, schema in _openapi()["components"]["schemas"].items()
        },
        "json options": CalibrateOptions.model_fields,
        "columns results": FLAG_COLUMNS,
        "columns consensus": (*CONSENSUS_COLUMNS, *GROUP_COLUMNS),
        "variables RDIF_": Config.model_fields,
    }
    return {name: set(each) for name, each in members.items()}
