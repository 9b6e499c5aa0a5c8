"""What the analysis page and the report show, whether it comes from the database or from a `Comparison`."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rdif.results import Row
from service.web.cells import cells_of, largest_first, stands_out
from service.web.links import Links
from service.web.plots import curves, heat_maps, means
from service.web.plots.canvas import Plot
from service.web.wording import name_side

# In these designs each pair belongs to its focal group, so there is no matrix of groups by groups.
ONE_PAIR_EACH = ("reference", "drift")


class Yardstick(NamedTuple):
    """What the summary measures groups against."""

    name: str
    cells: list[Row]
    odd: list[Row]  # those that stand out, largest first


@dataclass(frozen=True)
class PairFindings:
    pair: Row
    cells: list[Row]
    losses: dict[str, Plot]

    @classmethod
    def of(cls, pair: Row, results: Iterable[Row], losses: dict[str, Row]) -> "PairFindings":
        cells = largest_first(cells_of(results, "focal"))
        is_graded = any(test.startswith("threshold") for cell in cells for test in cell["tests"])
        units = {"intercept": "thresholds" if is_graded else "items", "slope": "items"}
        plots = {name: curves.loss_curve(name, curve, pair, units[name]) for name, curve in losses.items()}
        return cls(pair, cells, plots)


@dataclass(frozen=True)
class Findings:
    analysis: Row  # as the API describes it
    links: Links
    item_order: list[str]
    items: list[Row]  # tallies, ranked
    groups: list[Row]
    pairs: list[heat_maps.PairCount]
    not_compared: list[Row]  # the first few such pairs, with their reasons
    consensus: Row  # its overview
    consensus_cells: list[Row]
    focal_cells: list[Row]  # for the designs of `ONE_PAIR_EACH`
    only_pair: PairFindings | None

    @cached_property
    def group_names(self) -> list[str]:
        return sorted({member["group"] for member in self.analysis["calibrations"]})

    @cached_property
    def odd_ones(self) -> list[Row]:
        return largest_first(filter(stands_out, self.consensus_cells))

    @cached_property
    def yardstick(self) -> Yardstick:
        """What the design sets groups against comes first, and otherwise the consensus."""
        if self.only_pair:
            name, cells = name_side(self.only_pair.pair, "reference"), self.only_pair.cells
        elif self.focal_cells:
            name, cells = self.analysis["settings"]["reference"] or "the previous wave", self.focal_cells
        else:
            name, cells = "the consensus", self.consensus_cells
        return Yardstick(name, cells, largest_first(filter(stands_out, cells)))

    @cached_property
    def has_gaps(self) -> bool:
        """Linear items have none unless their standard deviations are known."""
        is_linear = any(member["model"] == "linear" for member in self.analysis["calibrations"])
        return not is_linear or any(cell["unsigned_gap"] is not None for cell in self.yardstick.cells)

    @cached_property
    def scales(self) -> dict[str, Row]:
        return {row["group"]: row for row in self.consensus["groups"]}

    @cached_property
    def largest_by_item(self) -> dict[str, Row]:
        return {cell["item"]: cell for cell in reversed(self.odd_ones)}

    def consensus_map(self) -> Plot:
        return heat_maps.groups_by_items(
            self.consensus_cells, self.group_names, self.item_order, self.links, "the consensus"
        )

    def focal_map(self) -> Plot:
        groups, against = [focal for _, focal, _, _ in self.pairs], self.yardstick.name
        return heat_maps.groups_by_items(self.focal_cells, groups, self.item_order, self.links, against)

    def pair_map(self) -> Plot:
        return heat_maps.pairs_by_share(self.pairs, self.links)

    def means_plot(self) -> Plot:
        return means.group_means(self.consensus["groups"], self.links)
