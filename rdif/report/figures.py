"""The shares and the subgroups of a result, as the pages and the report show them."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rdif.report.links import Links
from rdif.report.plots.canvas import Plot
from rdif.report.plots.means import group_shares
from rdif.report.plots.subgroups import gaps_by_group
from rdif.report.plots.trends import share_lines
from rdif.results.figures import PooledFinding, Share
from rdif.results.result import Result

_MOST_CONTRASTS_DRAWN = 3


class CutContent(NamedTuple):
    cut: int | str
    rows: list[Share]
    plot: Plot | None
    over_waves: Plot | None


class Contrast(NamedTuple):
    """One subgroup against another."""

    rows: list[PooledFinding]
    plot: Plot | None


def cuts_of(result: Result, links: Links) -> Iterator[CutContent]:
    waves = {row["group"]: row["wave"] for row in result["groups"]}
    for cut, of_cut in groupby(result["shares"], lambda row: row["cut"]):
        rows = list(of_cut)
        whole = [row for row in rows if not row["subgroup"]]
        latest = [row for row in whole if row["wave"] == waves.get(row["group"])]
        yield CutContent(cut, rows, group_shares(latest, links), share_lines(whole, links))


def contrasts_of(result: Result, links: Links, item: str | None = None) -> Iterator[Contrast]:
    """Those that the most groups have come first."""
    alike: dict[tuple[str, str], list[PooledFinding]] = {}
    for row in (each for each in result["pooled"] if item in {None, each["item"]}):
        alike.setdefault((row["subgroup"], row["against"]), []).append(row)
    overview = result.overview
    for at, rows in enumerate(sorted(alike.values(), key=lambda rows: -max(row["groups"] for row in rows))):
        is_drawn, tolerance = at < _MOST_CONTRASTS_DRAWN, overview.settings.tolerance
        yield Contrast(
            rows,
            gaps_by_group(rows, result["subgroups"], tolerance, links, overview.labels) if is_drawn else None,
        )
