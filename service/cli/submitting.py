"""Commands that change a survey's calibrations in a running service."""

import json
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from rdif.errors import InputError, list_some
from service.cli.client import Client, connection_options, route
from service.cli.options import (
    Encoding,
    Format,
    LogisticConstant,
    Paths,
    Survey,
    WaveDate,
    given,
    with_options,
)
from service.cli.output import (
    Row,
    emit,
    note,
    print_remarks,
    progress_bar,
    report_remarks,
)

if TYPE_CHECKING:
    from rdif import Calibration
    from rdif.calibrator import CalibrateOptions

app = Typer()


def store_wave(
    client: Client, survey: str, wave: str, calibrations: Iterable["Calibration"], date: str | None = None
) -> list[Row]:
    body = f'{{"date": {json.dumps(date)}, "calibrations": [{",".join(each.to_json() for each in calibrations)}]}}'
    stored: list[Row] = client.send("PUT", route("surveys", survey, "waves", wave), content=body)["data"]
    return stored


@app.command()
@with_options(client=connection_options)
def submit(
    paths: Paths,
    survey: Survey,
    client: Client,
    wave: Annotated[str | None, Option(metavar="NAME", help="The wave, unless the files name it.")] = None,
    date: WaveDate = None,
    format: Format = "table",
    logistic_constant: LogisticConstant = None,
    encoding: Encoding = None,
) -> None:
    """Store calibrations in the service, each wave whole or not at all."""
    from rdif import read

    found = read(*paths, logistic_constant=logistic_constant, encoding=encoding)
    if found.refused:
        raise InputError(f"nothing was stored, because of {list_some(list(map(str, found.refused)), 3)}")
    waves = defaultdict(list)
    for calibration in found:
        if (its_wave := wave or calibration.wave) is None:
            raise InputError(f"wave: the file of {calibration.group} names none; give --wave")
        waves[its_wave].append(calibration)
    if date and len(waves) > 1:
        raise InputError("date: the files hold several waves; submit one at a time to date them")
    stored = [
        row for name, members in waves.items() for row in store_wave(client, survey, name, members, date)
    ]
    report_remarks(found)
    order = [each["name"] for each in client.rows(route("surveys", survey, "waves"))]
    note(f"the waves of {survey}, oldest first: {', '.join(order)}")
    emit(
        stored,
        ("group", "wave", "version", "outcome", "hash"),
        format,
        ("group", "wave", "version", "outcome"),
    )


@app.command()
@with_options(client=connection_options)
def withdraw(
    groups: Annotated[list[str], Argument(metavar="GROUP...")],
    survey: Survey,
    wave: Annotated[str, Option(metavar="NAME")],
    client: Client,
) -> None:
    """Leave calibrations out of later analyses. Submitting them again restores them."""
    for group in groups:
        client.send("DELETE", route("surveys", survey, "waves", wave, "calibrations", group))
        note(f"withdrew {group}")


def upload_responses(
    client: Client, paths: list[Path], options: "CalibrateOptions", survey: str, wave: str, date: str | None
) -> None:
    from rdif.calibrator.sources import list_files

    with ExitStack() as stack:
        upload = client.send(
            "POST",
            route("surveys", survey, "waves", wave, "responses"),
            files=[
                ("files", (file.label, stack.enter_context(file.path.open("rb"))))
                for file in list_files(paths)
            ],
            data=given(options=options.model_dump_json(), date=date),
        )
    with progress_bar("groups") as report:
        upload = client.wait_for(
            route("uploads", upload["id"]), lambda now: report(now["groups"]["done"], now["groups"]["total"])
        )
    if upload["error"]:
        raise InputError(upload["error"])
    print_remarks(upload["calibrations"], upload["refused"])
    emit(upload["calibrations"], ("group", "n", "errors", "converged", "version", "outcome"), "table")
