"""`rdif decide` and `rdif decisions`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from rdif.model.exceptions import InputError, count
from rdif.results.rows import columns
from rdif_service import shapes
from rdif_service.cli import output
from rdif_service.cli.client import Service, route
from rdif_service.cli.options import Format, Survey
from rdif_service.cli.remote import send_decisions

_CELL = "[GROUP:]ITEM"


def decide(
    survey: Survey,
    client: Service,
    keep: Annotated[
        list[str] | None, Option(metavar=_CELL, help="The difference is real, or is accepted.")
    ] = None,
    free: Annotated[
        list[str] | None, Option(metavar=_CELL, help="The item means something else there.")
    ] = None,
    revise: Annotated[list[str] | None, Option(metavar=_CELL, help="The translation will be mended.")] = None,
    drop: Annotated[
        list[str] | None, Option(metavar="ITEM", help="The item is left out for all groups.")
    ] = None,
    reopen: Annotated[list[str] | None, Option(metavar=_CELL, help="Take a decision back.")] = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="Why, and who agreed.")] = None,
    file: Annotated[
        Path | None,
        Option("--file", metavar="FILE", help="Instead, a CSV file or a workbook that is filled in."),
    ] = None,
) -> None:
    """With no group, a decision is for all groups. Each option may be repeated."""
    chosen = {"keep": keep, "free": free, "revise": revise, "drop": drop, "open": reopen}
    if any(chosen.values()) == bool(file):
        raise InputError("give either decisions, such as --keep KOR:respect, or a --file of them")
    if file:
        send_decisions(client, survey, file)
    else:
        held = client.send("GET", route("surveys", survey))
        surveys = [
            held,
            *(client.send("GET", route("surveys", name)) for name in held["constructs"].values()),
        ]
        groups = {group for each in surveys for wave in each["waves"] for group in wave["groups"]}
        rows = [
            _cell(entry, groups) | {"decision": word, "note": note}
            for word in chosen
            for entry in chosen[word] or ()
        ]
        client.send("POST", route("surveys", survey, "decisions"), content=json.dumps({"decisions": rows}))
        output.note(f"recorded {count(len(rows), 'decision')}")
    output.note("Analyses follow decisions from their next run.")


def _cell(entry: str, groups: set[str]) -> dict[str, str | None]:
    """A group's name may hold a colon too, so a known one wins. An item with a colon is written :ITEM."""
    known = [group for group in groups if entry.startswith(f"{group}:")]
    group = max(known, key=len) if known else entry.partition(":")[0] if ":" in entry else None
    return {"group": group, "item": entry if group is None else entry[len(group) + 1 :]}


def decisions(
    survey: Survey,
    client: Service,
    history: Annotated[
        bool, Option("--history", help="Also those that were replaced or taken back.")
    ] = False,
    format: Format = "table",
) -> None:
    rows = client.rows(route("surveys", survey, "decisions"), history=history)
    shown = ("group", "item", "decision", "wave", "by", "at", "note")
    output.emit(rows, columns(shapes.StoredDecision), format, shown)
