"""The findings of one analysis or of every survey, and what-ifs on the ranking."""

from fastapi import APIRouter, Request, Response

from rdif.model.exceptions import InputError
from rdif.report.content import means_plot
from rdif.report.links import Links, address
from rdif_service import shapes
from rdif_service.http.routing import Reading, TheAnalysis, TransactionRoute
from rdif_service.queries import findings
from rdif_service.queries.analyses import describe_entry
from rdif_service.queries.filters import FindingFilter, SurveyFindingFilter, WhatIfQuery
from rdif_service.queries.loader import load_result
from rdif_service.queries.paging import Page
from rdif_service.store.surveys import whole_analyses
from rdif_service.web.routes.conventions import filters_of, page, pager, paging_of, query_of
from rdif_service.web.routes.flags import filter_choices

router = APIRouter(route_class=TransactionRoute)
_OFFERED = 20  # the findings that the what-if page offers besides those that are ticked


@router.get("/findings")
def findings_of_surveys(request: Request, connection: Reading) -> Response:
    where = filters_of(request, SurveyFindingFilter)
    found = findings.survey_findings_page(connection, where, paging_of(request))
    choices = filter_choices(connection, where)
    # A later page keeps the analyses of the first, so the rows have the last word.
    newest = whole_analyses(connection) | {row["survey"]: row["analysis"] for row in found.rows}
    sources = {
        survey: describe_entry(connection, newest[survey]) if survey in newest else None
        for survey in choices["survey"]
        if not where.survey or survey in where.survey
    }
    return _page(request, "/findings", found, analysis=None, choices=choices, sources=sources)


@router.get("/analyses/{id}/findings")
def findings_of_analysis(request: Request, analysis: TheAnalysis) -> Response:
    where = filters_of(request, FindingFilter)
    found = findings.findings_page(analysis, where, paging_of(request))
    choices = {"item": list(analysis.items.values()), "group": analysis.groups}
    sources = {analysis.survey: describe_entry(analysis.connection, analysis.id)}
    return _page(
        request,
        f"/analyses/{analysis.id}/findings",
        found,
        analysis=analysis,
        choices=choices,
        sources=sources,
    )


def _page(request: Request, path: str, found: Page[shapes.StoredFinding], **context: object) -> Response:
    query = query_of(request)
    csv, paging = address(f"/v1{path}.csv", **query), pager(request, path, found)
    return page(request, "findings.html", rows=found.rows, query=query, csv=csv, paging=paging, **context)


@router.get("/analyses/{id}/ranking")
def what_if_page(request: Request, analysis: TheAnalysis) -> Response:
    asked, error = filters_of(request, WhatIfQuery), None
    result = load_result(analysis)
    before, rows = {row["group"]: row for row in result["groups"]}, result["findings"]
    try:
        result = load_result(analysis, asked)
    except InputError as fault:
        error = fault
    shown = {
        "overview": result.overview,
        "ranking": result["groups"],
        "means": means_plot(result, Links(analysis.id)),
    }
    offered = [
        row
        for position, row in enumerate(rows)
        if (position < _OFFERED and row["verdict"] == "differs")
        or "{group}:{item}".format(**row) in asked.free
    ]
    items = sorted({row["item"] for row in rows if row["naive_shift"] is not None})
    shown |= {"analysis": analysis, "findings": offered, "items": items, "before": before, "error": error}
    return page(request, "ranking.html", 422 if error else 200, **dict(asked), **shown)
