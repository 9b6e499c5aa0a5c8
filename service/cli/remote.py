"""Commands that talk to a running service."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from rdif.errors import InputError, list_some
from service.cli.client import Client, connection_options, route
from service.cli.options import (
    Encoding,
    Filter,
    Format,
    LogisticConstant,
    Paths,
    Survey,
    WaveDate,
    given,
    method_options,
    scope_options,
    with_options,
)
from service.cli.output import (
    Row,
    emit,
    note,
    print_pair,
    print_ranking,
    print_remarks,
    progress_bar,
    report_remarks,
    say,
)

if TYPE_CHECKING:
    from rdif import Calibration
    from rdif.calibrator import CalibrateOptions

app = Typer()
AnalysisId = Annotated[
    int | None, Option("--analysis", metavar="ID", help="By default, the survey's latest.")
]
AnySurvey = Annotated[str | None, Option(metavar="NAME", help="Use this survey's latest analysis.")]

_TABLE_ROWS = 50


def _segments(**names: str) -> None:
    for field, name in names.items():
        if "/" in name or not name.strip(". "):
            raise InputError(
                f"{field}: {name!r} cannot be its name; use letters or digits, and a hyphen for a slash"
            )


def store_wave(
    client: Client, survey: str, wave: str, calibrations: Iterable["Calibration"], date: str | None = None
) -> list[Row]:
    _segments(survey=survey, wave=wave)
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
    emit(
        stored,
        ("group", "wave", "version", "outcome", "hash"),
        format,
        ("group", "wave", "version", "outcome"),
    )


def upload_responses(
    client: Client, paths: list[Path], options: "CalibrateOptions", survey: str, wave: str, date: str | None
) -> None:
    from rdif.calibrator.sources import list_files

    _segments(survey=survey, wave=wave)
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


def await_analysis(client: Client, analysis: Row) -> Row:
    with progress_bar("pairs") as report:
        analysis = client.wait_for(
            route("analyses", analysis["id"]),
            lambda now: report(now["pairs"]["done"] + now["pairs"]["failed"], now["pairs"]["total"]),
        )
    if analysis["status"] != "succeeded":
        raise InputError(
            f"analysis {analysis['id']} {analysis['status']}: {analysis['error'] or 'it has no results'}"
        )
    return analysis


def print_findings(client: Client, analysis: Row, most: int | None = None) -> None:
    if analysis["pairs"]["done"] == 1 == analysis["pairs"]["total"]:
        print_pair(client.rows(route("analyses", analysis["id"], "results")))
        say(*analysis["summary"]["sentences"])
    else:
        say(*analysis["summary"]["sentences"])
        print_ranking(list(client.rows(route("analyses", analysis["id"], "items"))), "item", most)


def _emit_all(client: Client, path: str, format: str, filters: Row) -> None:
    if format == "csv":
        client.download(f"{path}.csv", sys.stdout.buffer, **filters)
    else:
        emit(client.rows(path, **filters), (), format)


@app.command()
@with_options(method=method_options, scope=scope_options, client=connection_options)
def run(
    survey: Survey,
    method: Row,
    scope: Row,
    client: Client,
    format: Format = "table",
    wait: Annotated[bool, Option(help="With --no-wait, print the analysis's id and return.")] = True,
) -> None:
    """Analyse a survey in the service, and print the findings or all the results."""
    analysis = client.send("POST", route("surveys", survey, "analyses"), content=json.dumps(method | scope))
    if not wait:
        print(analysis["id"])
        return
    analysis = await_analysis(client, analysis)
    counts = analysis["pairs"]
    note(
        f"analysis {analysis['id']}: {counts['done'] - counts['reused']:,} computed, {counts['reused']:,} reused, "
        f"{counts['failed']:,} not comparable; see {client.url}/analyses/{analysis['id']}"
    )
    if format == "table":
        print_findings(client, analysis)
    else:
        _emit_all(client, route("analyses", analysis["id"], "results"), format, {})


@app.command()
@with_options(client=connection_options)
def flags(
    client: Client,
    survey: Filter = None,
    wave: Filter = None,
    item: Filter = None,
    group: Filter = None,
    test: Filter = None,
    size: Annotated[
        list[str] | None, Option(metavar="negligible|moderate|large", help="May be repeated.")
    ] = None,
    min_gap: Annotated[float | None, Option(help="The least unsigned gap.")] = None,
    design: Annotated[str | None, Option(help="Use each survey's latest analysis of this design.")] = None,
    sort: Annotated[
        str | None, Option(metavar="COLUMN", help="Such as p, or -size for the largest first.")
    ] = None,
    limit: Annotated[
        int | None, Option(min=1, help=f"At most this many rows.  [default: {_TABLE_ROWS} in a table]")
    ] = None,
    format: Format = "table",
) -> None:
    """List flagged results from the latest analysis of every survey."""
    from rdif.results import FLAG_COLUMNS

    sort = sort or ("-size" if format == "table" else None)
    filters = given(
        survey=survey,
        wave=wave,
        item=item,
        group=group,
        test=test,
        size=size,
        min_gap=min_gap,
        design=design,
        sort=sort,
    )
    for name in survey or ():
        client.send("GET", route("surveys", name))  # A misspelt survey must not pass for one with no flags.
    if limit is None and format != "table":
        _emit_all(client, route("flags"), format, filters)
        return
    limit = limit or _TABLE_ROWS
    rows = list(islice(client.rows(route("flags"), **filters, limit=min(limit + 1, 5_000)), limit + 1))
    shown = ("survey", "reference", "focal", "item", "test", "statistic", "p_adjusted", "signed_gap", "size")
    emit(rows[:limit], FLAG_COLUMNS, format, shown)
    if not rows:
        note("no flags match; names must be spelt exactly as they are stored")
    elif len(rows) > limit:
        note(f"these are the first {limit}; raise --limit, or use --format csv for all")


def _which_analysis(client: Client, survey: str | None, analysis: int | None) -> int:
    if (survey is None) == (analysis is None):
        raise InputError("give either --survey or --analysis")
    latest: int | None = analysis or client.send("GET", route("surveys", survey))["latest_analysis"]
    if latest is None:
        raise InputError(f"{survey!r} has no finished analysis; start one with `rdif run`")
    return latest


@app.command()
@with_options(client=connection_options)
def changes(
    client: Client,
    survey: AnySurvey = None,
    analysis: AnalysisId = None,
    against: Annotated[int | None, Option(metavar="ID", help="By default, the previous one like it.")] = None,
    format: Format = "table",
) -> None:
    """Show what differs between an analysis and an earlier one."""
    path, filters = (
        route("analyses", _which_analysis(client, survey, analysis), "changes"),
        given(against=against),
    )
    found = client.send("GET", path, params=filters | {"limit": 1})
    if format == "json":
        del found["next"]
        print(json.dumps(found | {"data": list(client.rows(path, **filters))}))
    elif format == "csv":
        note("\n".join(_describe_changes(found)))
        columns = ("change", "reference", "focal", "item", "test", "reference_wave", "focal_wave")
        emit(client.rows(path, **filters), columns, format)
    else:
        say(*_describe_changes(found))
        if found["items"]:
            emit(found["items"], ("item", "gained", "cleared", "untested"), format)


def _describe_changes(found: Row) -> list[str]:
    if found["against"] is None:
        return [f"Analysis {found['analysis']} is the first with its settings; name another with --against."]
    groups = found["groups"] | {"replaced": [each["group"] for each in found["groups"]["replaced"]]}
    flags = "Flags in the pairs that both have: {gained:,} gained, {cleared:,} cleared"
    flags += ", {untested:,} no longer tested." if found["flags"]["untested"] else "."
    return [
        f"Analysis {found['analysis']} against {found['against']}.",
        *(f"Groups {kind}: {', '.join(names)}." for kind, names in groups.items() if names),
        "Pairs: {added:,} added, {recomputed:,} recomputed, {removed:,} removed.".format(**found["pairs"]),
        flags.format(**found["flags"]),
    ]


@app.command()
@with_options(client=connection_options)
def history(
    client: Client, item: Filter = None, group: Filter = None, survey: Filter = None, format: Format = "table"
) -> None:
    """Show an item's or a group's flags by survey and wave."""
    from rdif.verdicts import TALLY_COLUMNS

    place = ("survey", "wave", "group", "item")
    emit(
        client.rows(route("history"), **given(item=item, group=group, survey=survey)),
        (*place, *TALLY_COLUMNS, "signed_gap", "unsigned_gap", "analysis"),
        format,
        (*place, "comparisons", "flagged", "material", "signed_gap"),
    )


@app.command()
@with_options(client=connection_options)
def export(
    file: Annotated[Path, Argument(help="The zip file to write.")],
    client: Client,
    survey: AnySurvey = None,
    analysis: AnalysisId = None,
) -> None:
    """Save an analysis as an archive, from which `rdif compare FILE` reproduces it."""
    import io

    # The file is written only once all of it has come, so a failure leaves an earlier export whole.
    content = io.BytesIO()
    client.download(route("analyses", _which_analysis(client, survey, analysis), "archive.zip"), content)
    file.write_bytes(content.getbuffer())
    note(f"wrote {file}")
