"""A result as the analysis page and the report show it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rdif.report.links import Links
from rdif.report.plots import curves, heat_maps, means, trends
from rdif.report.plots.canvas import Plot
from rdif.results.cells import TestedCell, as_cells, by_item, cells_of, largest_first
from rdif.results.result import Result
from rdif.results.rows import JudgedTest, Kind, LossCurve, PairRow
from rdif.results.summary import describe_trust


@dataclass(frozen=True)
class PairContent:
    pair: PairRow
    cells: list[TestedCell]
    losses: dict[Kind, Plot]

    @classmethod
    def of(
        cls, pair: PairRow, results: Iterable[JudgedTest], losses: Mapping[Kind, LossCurve]
    ) -> "PairContent":
        cells = largest_first(cells_of((pair["focal"], row) for row in results))
        is_graded = any(test.startswith("threshold") for cell in cells for test in cell["tests"])
        has_slope_tests = any("slope" in cell["tests"] for cell in cells)
        units = {"intercept": "thresholds" if is_graded else "items", "slope": "items"}
        plots = {
            name: curves.loss_curve(name, curve, pair, units[name])
            for name, curve in losses.items()
            if name == "intercept" or has_slope_tests
        }
        return cls(pair, cells, plots)


class Content:
    """It reads all that it needs at once, since a stored result can be read only while its connection is open."""

    def __init__(self, result: Result, links: Links) -> None:
        self.links, self.overview = links, result.overview
        self.settings, self.counts = result.overview.settings, result.overview.counts
        self.findings, self.ranking, self.trends = result["findings"], result["groups"], result["trends"]
        self.differing = [row for row in self.findings if row["verdict"] == "differs"]
        self.untested = [row for row in self.findings if not row["verdict"]]
        self.items, self.cells = by_item(self.findings), as_cells(self.findings) or result.flagged_cells()
        self.means_plot = means_plot(result, links)
        self.summary = result.pair_summary()
        self.trust = describe_trust(self.summary, self.settings.method == "adaptive")
        self.pairs = result.brief_pairs() if result.brief_pairs else result["pairs"]
        self.not_compared = [pair for pair in self.pairs if pair["reason"]]
        self.only_pair = None
        if len(self.pairs) == 1:
            [pair] = result["pairs"]
            losses = {} if pair["reason"] else result.loss_curves(pair)
            self.only_pair = PairContent.of(pair, result["results"], losses)

    @property
    def against(self) -> str:
        if self.settings.design == "drift":
            return "its previous wave"
        return self.overview.against if self.counts else self.settings.reference or "the consensus"

    def cell_map(self) -> Plot:
        rows = self.findings or self.cells
        groups, items = {row["group"] for row in rows}, {row["item"] for row in rows}
        ordered = [item for item in dict.fromkeys([*self.overview.items, *sorted(items)]) if item in items]
        return heat_maps.groups_by_items(self.cells, sorted(groups), ordered, self.links, self.against)

    def pair_map(self) -> Plot:
        counts = [
            (
                pair["reference"],
                pair["focal"],
                pair["items"],
                None if pair["reason"] else pair["differing_items"],
            )
            for pair in self.pairs
        ]
        return heat_maps.pairs_by_share(counts, self.links)

    def trend_plot(self) -> Plot | None:
        return trends.trend_lines(self.trends, self.links)


def means_plot(result: Result, links: Links) -> Plot | None:
    origins = {"consensus": "Average group", "scale": "Zero of the fixed scale"}
    origin = origins.get(result.overview.yardstick, result.overview.against)
    is_linked = any(row["mean"] is not None for row in result["groups"])
    return means.group_means(result["groups"], links, origin) if is_linked else None
