"""The report of an analysis, as one self-contained HTML file."""

from datetime import UTC, datetime
from importlib.metadata import version

from markupsafe import Markup

from rdif.report.content import Content
from rdif.report.links import Links
from rdif.report.templating import STYLE, render
from rdif.results.result import Result


def report_of(result: Result, stored: object = None, changes: object = None) -> str:
    """Render the report.

    For an analysis that the service stores, `stored` describes the analysis and `changes` says what differs from
    the previous one.
    """
    return render(
        "report.html",
        content=Content(result, Links()),
        analysis=stored,
        changes=changes,
        style=Markup(STYLE.read_text(encoding="utf-8")),
        written=datetime.now(UTC),
        version=version("rdif-service"),
    )
