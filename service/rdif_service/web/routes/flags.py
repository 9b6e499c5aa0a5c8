"""The flags of one analysis, or of every survey's latest analysis, as a page or a workbook."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from fastapi import APIRouter, Request, Response
from sqlalchemy import Connection

from rdif.report import workbook, worksheets
from rdif.report.links import address
from rdif.results.result import Overview
from rdif.results.rows import FLAG_COLUMNS, RESULT_COLUMNS, FlagRow
from rdif_service import shapes
from rdif_service.http.routing import Csv, Reading, TheAnalysis, TransactionRoute
from rdif_service.queries import results
from rdif_service.queries.analyses import StoredAnalysis, describe_entry, open_analysis
from rdif_service.queries.filters import (
    FlagFilter,
    ResultFilter,
    RowFilter,
    SurveyFindingFilter,
    WholeFlagFilter,
)
from rdif_service.queries.loader import load_result
from rdif_service.queries.paging import Page
from rdif_service.store.housekeeping import listed_surveys
from rdif_service.store.surveys import item_names, survey_id, with_constructs
from rdif_service.web.routes.conventions import download, filters_of, page, pager, paging_of, query_of

router = APIRouter(route_class=TransactionRoute)
_LARGEST_FIRST = "-size"


def _flags_of_all(request: Request) -> FlagFilter:
    return filters_of(request, WholeFlagFilter, sort=_LARGEST_FIRST)


def _flags_of_one(request: Request) -> ResultFilter:
    return filters_of(request, ResultFilter, sort=_LARGEST_FIRST).model_copy(update={"flagged": True})


@router.get("/flags")
def flags_page(request: Request, connection: Reading) -> Response:
    where = _flags_of_all(request)
    found = results.flags_page(connection, where, paging_of(request))
    choices = filter_choices(connection, where)
    sources = _sources(connection, where, found)
    overviews = _overviews(connection, sources)
    return _page(request, "/flags", "/flags.csv", where, found, choices, sources, overviews, None)


@router.get("/analyses/{id}/flags")
def analysis_flags_page(request: Request, analysis: TheAnalysis) -> Response:
    where = _flags_of_one(request)
    found = results.results_page(analysis, where, paging_of(request))
    choices = {
        "item": list(analysis.items.values()),
        "group": analysis.groups,
        "wave": sorted({member["wave"] for member in analysis.members.values()}),
    }
    sources = [describe_entry(analysis.connection, analysis.id)]
    overviews = _overviews(analysis.connection, sources)
    paths = f"/analyses/{analysis.id}/flags", f"/download/analyses/{analysis.id}/results.csv"
    return _page(request, *paths, where, found, choices, sources, overviews, analysis)


def _sources(connection: Connection, where: FlagFilter, found: Page[FlagRow]) -> list[shapes.AnalysisEntry]:
    """Describe the analysis behind each survey's flags.

    An analysis named in the rows overrides the latest one, because later pages keep using the analyses of the first
    page.
    """
    ids = [*results.flag_analyses(connection, where), *{row["analysis"] for row in found.rows}]
    sources = {each["survey"]: each for each in map(partial(describe_entry, connection), ids)}
    return [sources[survey] for survey in sorted(sources)]


def _overviews(connection: Connection, sources: list[shapes.AnalysisEntry]) -> dict[int, Overview]:
    return {each["id"]: load_result(open_analysis(connection, each["id"])).overview for each in sources}


def filter_choices(connection: Connection, where: FlagFilter | SurveyFindingFilter) -> dict[str, list[str]]:
    surveys = [each for each in listed_surveys(connection) if each["groups"] or not each["constructs"]]
    names = with_constructs(connection, where.survey)
    chosen = [survey for survey in surveys if not names or survey["name"] in names]
    waves = [wave for survey in chosen for wave in survey["waves"]]
    items = (item_names(connection, survey_id(connection, survey["name"])) for survey in chosen)
    return {
        "survey": [survey["name"] for survey in surveys],
        "item": list(dict.fromkeys(name for names in items for name in names.values())),
        "group": sorted({group for wave in waves for group in wave["groups"]}),
        "wave": sorted({wave["name"] for wave in waves}),
    }


def _page(
    request: Request,
    path: str,
    csv_path: str,
    where: RowFilter,
    found: Page[FlagRow],
    choices: dict[str, list[str]],
    sources: list[shapes.AnalysisEntry],
    overviews: dict[int, Overview],
    analysis: StoredAnalysis | None,
) -> Response:
    query = query_of(request)
    return page(
        request,
        "flags.html",
        analysis=analysis,
        rows=found.rows,
        where=where,
        query=query,
        choices=choices,
        sources=sources,
        overviews=overviews,
        paging=pager(request, path, found),
        csv=address(csv_path, **query | ({"flagged": ["true"]} if analysis else {})),
        xlsx=address(f"{path}.xlsx", **query),
    )


@router.get("/flags.csv")
def download_flags_as_csv(request: Request, connection: Reading) -> Csv:
    return Csv("rdif-flags.csv", results.flags_csv(connection, filters_of(request, WholeFlagFilter)))


@router.get("/flags.xlsx")
def download_flags(request: Request, connection: Reading) -> Response:
    content = _workbook(partial(results.all_flags, connection), _flags_of_all(request), FLAG_COLUMNS)
    return download(content, "rdif-flags.xlsx", worksheets.MEDIA_TYPE)


@router.get("/analyses/{id}/flags.xlsx")
def download_analysis_flags(request: Request, analysis: TheAnalysis) -> Response:
    content = _workbook(partial(results.all_results, analysis), _flags_of_one(request), RESULT_COLUMNS)
    return download(content, f"rdif-flags-{analysis.id}.xlsx", worksheets.MEDIA_TYPE)


def _workbook(rows: Callable[..., Iterable[FlagRow]], where: RowFilter, columns: Sequence[str]) -> bytes:
    workbook.require_few(rows(where.model_copy(update={"sort": None})))
    return worksheets.write([worksheets.Worksheet("Flags", columns, rows(where))])
