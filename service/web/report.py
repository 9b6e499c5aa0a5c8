"""An analysis as one HTML file that needs nothing else."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from markupsafe import Markup

from rdif.comparison import Comparison
from rdif.errors import InputError
from rdif.multigroup.engine import NO_CONSENSUS
from rdif.multigroup.result import consensus_of
from rdif.results import Row
from rdif.settings import ENGINE_VERSION
from service.web.cells import cells_of
from service.web.findings import ONE_PAIR_EACH, Findings, PairFindings
from service.web.links import Links
from service.web.templating import render

MOST_NOT_COMPARED = 10


def report_of(findings: Findings, changes: Row | None = None) -> str:
    style = Markup((Path(__file__).with_name("static") / "style.css").read_text(encoding="utf-8"))
    return render(
        "report.html",
        findings=findings,
        changes=changes,
        style=style,
        written=datetime.now(UTC),
        version=version("rdif-service"),
    )


def report_of_comparison(comparison: Comparison) -> str:
    """With the consensus too, where three or more groups can be linked."""
    settings, pairs = comparison.settings, comparison.pairs
    overview, consensus_cells = _consensus(comparison)
    members = [
        each.model_dump(include={"group", "wave", "model", "n"})
        | {"hash": each.content_hash, "version": None}
        for each in comparison.calibrations
    ]
    items = dict.fromkeys(item.id for each in comparison.calibrations for item in each.items)
    only_pair = None
    if len(pairs) == 1:
        [pair] = pairs
        losses = {} if pair["reason"] else comparison.loss_curves(pair["reference"], pair["focal"])
        only_pair = PairFindings.of(pair, comparison, losses)
    return report_of(
        Findings(
            analysis={
                "id": None,
                "survey": None,
                "settings": settings,
                "summary": comparison.summary,
                "engine_version": ENGINE_VERSION,
                "calibrations": members,
                "refused": comparison.refused,
            },
            links=Links(),
            item_order=[item for item in items if item in (settings["items"] or items)],
            items=comparison.items,
            groups=comparison.groups,
            pairs=[
                (
                    pair["reference"],
                    pair["focal"],
                    pair["items"],
                    None if pair["reason"] else pair["material_items"],
                )
                for pair in pairs
            ],
            not_compared=[pair for pair in pairs if pair["reason"]][:MOST_NOT_COMPARED],
            consensus=overview,
            consensus_cells=consensus_cells,
            focal_cells=cells_of(comparison, "focal") if settings["design"] in ONE_PAIR_EACH else [],
            only_pair=only_pair,
        )
    )


def _consensus(comparison: Comparison) -> tuple[Row, list[Row]]:
    if comparison.settings["design"] == "drift":
        return NO_CONSENSUS, []
    try:
        found = consensus_of(comparison)
    except InputError as error:
        return NO_CONSENSUS | {"reason": str(error)}, []
    overview = {"reason": None, "groups": found.groups, "notes": found.notes, "excluded": found.excluded}
    return overview, cells_of(found, "group")
