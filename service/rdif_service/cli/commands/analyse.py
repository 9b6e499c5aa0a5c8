"""`rdif analyse`, and `rdif run`, which is its preset for the pairs of a stored survey."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from rdif.analysis.analyse import Analysis
from rdif.analysis.estimates import Estimates
from rdif.analysis.sources import Loaded, load
from rdif.analysis.tables import TABLES
from rdif.analysis.what_if import WhatIf
from rdif.model.collection import by_wave, in_wave
from rdif.model.exceptions import InputError
from rdif.model.notes import is_routine
from rdif_service.cli import remote
from rdif_service.cli.client import Client, Service, route
from rdif_service.cli.flags import CalibrationFlags, SettingsFlags
from rdif_service.cli.options import Format, LogisticConstant, Survey, WaveDate, given
from rdif_service.cli.output import note, print_remarks, progress_bar
from rdif_service.cli.tables import print_evidence, print_result, warn_of_other_engine

_TableName: Any = Literal[tuple(table.name for table in TABLES)]


def analyse(
    settings: SettingsFlags,
    options: CalibrationFlags,
    client: Service,
    paths: Annotated[
        list[Path] | None, Argument(metavar="PATH...", help="Calibrations, responses, or an archive.")
    ] = None,
    table: Annotated[_TableName | None, Option(help="What to print.  [default: findings]")] = None,
    format: Format = "table",
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a self-contained HTML report.")
    ] = None,
    workbook: Annotated[Path | None, Option(metavar="FILE", help="Also write an Excel workbook.")] = None,
    drop: Annotated[
        list[str] | None, Option(metavar="A,B", help="What if these items are left out of the ranking?")
    ] = None,
    free: Annotated[
        list[str] | None, Option(metavar="GROUP:ITEM", help="What if the group keeps its own item?")
    ] = None,
    scale: Annotated[
        Path | None, Option(metavar="FILE", help="Measure the groups against this fixed scale.")
    ] = None,
    save_scale: Annotated[
        Path | None, Option(metavar="FILE", help="Freeze this consensus as a fixed scale.")
    ] = None,
    survey: Annotated[
        str | None, Option(metavar="NAME", help="Store what is given here, and run in the service.")
    ] = None,
    date: WaveDate = None,
    logistic_constant: LogisticConstant = None,
) -> None:
    """With responses, --items chooses the columns and --wave names the wave. With calibrations, both narrow it."""
    if not survey and (date or not paths):
        raise InputError(
            "--date is for a wave that is stored; add --survey"
            if paths
            else "give a PATH, or a --survey that is stored"
        )
    for file in filter(None, (report, workbook, save_scale)):
        if not file.parent.is_dir():
            raise InputError(f"{file} cannot be written, as there is no folder {file.parent}; make it first")
    asked, what_if = (
        options | settings | given(logistic_constant=logistic_constant),
        given(drop=drop, free=free),
    )
    with progress_bar("groups") as show:
        loaded = load(paths or [], asked | {"progress": lambda done, total, _: show(done, total)}, scale)
    if survey:
        stored = remote.await_analysis(client, _start_in_service(client, survey, loaded, date))
        result, here = remote.fetch_result(client, stored["id"], **what_if), f"/analyses/{stored['id']}"
        # The service's report also says what changed since the survey's last analysis.
        parts = f"{here}/report.html", f"/v1{here}/workbook.xlsx", f"/v1{here}/scale"
        writers: list[Any] = [partial(client.save, part, **what_if) for part in parts]
    else:
        selection = loaded.select()
        changes = WhatIf.parse(selection, drop or (), free or ())
        analysis = Analysis(Estimates(selection, changes, partial(progress_bar, "pairs")))
        result, writers = analysis._result, [analysis.report, analysis.workbook, analysis.save_scale]
    print_result(result, table or "findings", format)
    if what_if and table is None and format == "table":
        print_result(result, "groups", format)
    overview = result.overview
    remarks = [*overview.notes["trust"], *overview.notes["calibrations"]]
    print_remarks([each for each in remarks if not is_routine(each)], overview.refused)
    warn_of_other_engine(loaded.archived_by)
    for path, write in zip((report, workbook, save_scale), writers, strict=True):
        if path:
            write(path)
            note(f"wrote {path}")
    if survey:
        remote.note_work(client, stored)


def _start_in_service(client: Client, survey: str, loaded: Loaded, date: str | None) -> int:
    """Responses have been calibrated here, so only their calibrations leave this machine."""
    waves = by_wave(in_wave(loaded.calibrations, loaded.settings.wave), dated=bool(date))
    remote.store_waves(client, survey, waves, date, loaded.calibrations.refused)
    scale = loaded.scale and loaded.scale.model_dump(mode="json", exclude_none=True)
    analysis = remote.start_analysis(
        client, survey, loaded.settings.model_dump(mode="json") | given(scale=scale)
    )
    if scale:
        note(f"this scale is now the fixed scale of {survey}")
    return analysis


def run(
    survey: Survey,
    settings: SettingsFlags,
    client: Service,
    format: Format = "table",
    wait: Annotated[bool, Option(help="With --no-wait, print the analysis's id and return.")] = True,
) -> None:
    analysis = remote.start_analysis(client, survey, settings)
    if not wait:
        print(analysis)
        return
    ended = remote.await_analysis(client, analysis)
    if format == "table":
        print_evidence(remote.fetch_result(client, analysis))
    else:
        client.print_all(route("analyses", analysis, "results"), format, {})
    remote.note_work(client, ended)
