"""Each group's change between its waves, from linking the two directly. See docs/waves.md."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from rdif.analysis.estimates import Estimates
from rdif.analysis.estimates.cells import backwards, judged_cells
from rdif.analysis.linking import Linking, in_pairs, on_scale
from rdif.analysis.naive import Curves
from rdif.analysis.selection import by_group
from rdif.analysis.tables.headlines import describe_wave_order
from rdif.model.exceptions import InputError, count, list_some
from rdif.model.notes import Note
from rdif.model.scale import Scale
from rdif.model.screening import Screened, reverse_keyed
from rdif.model.settings import Method, Settings
from rdif.results.conclusions import Trend
from rdif.results.result import Table
from rdif.results.tests import Z_95, plain


class _Placed(NamedTuple):
    mean: float | None = None
    sd: float | None = None
    sd_se: float | None = None
    naive_mean: float | None = None


def trends(estimates: Estimates) -> list[Trend]:
    waves = estimates.selection.every_wave
    scale = estimates.selection.scale
    linking = estimates.without_what_if.adjusted
    # A group's own link is always adaptive, since a change is of no use without a stable link.
    method = Settings(method="adaptive", tolerance=estimates.selection.settings.tolerance).resolve_method()
    history = by_group(member.turning(reverse_keyed(member.calibration)) for member in waves)
    series = [history[group] for group in sorted(history) if len(history[group]) > 1]
    if not series:
        return []
    members = [member for each in series for member in each]
    items = list(dict.fromkeys(name for member in members for name in member.items))
    placed = dict.fromkeys(members, _Placed())
    with suppress(InputError):  # With no common scale, a change is in the units of the group's latest wave.
        placed |= _place(members, items, method, scale or linking.freeze())
    steps = [step for each in series for step in pairwise(each)]
    rows = dict(zip(steps, _link(steps, items, method), strict=True))
    current = {row["group"]: row["mean"] for row in linking.groups}
    for each in series:
        own = [rows[step] for step in pairwise(each)]
        _rescale(own, [placed[member] for member in each])
        means = [placed[member].mean for member in each]
        _draw_line(own, means if scale else [*means[:-1], current[each[0].group]], forwards=scale is not None)
    return [trend for trend, _ in rows.values()]


def _place(
    members: list[Screened], items: list[str], method: Method, scale: Scale
) -> dict[Screened, _Placed]:
    linking = on_scale(members, items, method, scale)
    return {
        member: _Placed(row["mean"], row["sd"], row["sd_se"], naive)
        for member, row, naive in zip(
            members, linking.groups, plain(Curves(linking).naive_means()), strict=True
        )
    }


def _link(
    steps: list[tuple[Screened, Screened]], items: list[str], method: Method
) -> Iterator[tuple[Trend, float | None]]:
    """Yield each step in the earlier wave's own units, with the ratio of the two waves' SDs."""
    linking = in_pairs(steps, items, method)
    tested = judged_cells(linking)
    for unit, ((earlier, later), row) in enumerate(zip(steps, linking.groups, strict=True)):
        cells = [
            tested.get((unit, index)) or backwards(linking, unit, name) for index, name in enumerate(items)
        ]
        drifted = [
            (-(cell.unsigned_gap or 1), name)
            for name, cell in zip(items, cells, strict=True)
            if cell.verdict == "differs"
        ]
        trend: Trend = {
            "group": later.group,
            "from_wave": earlier.calibration.wave,
            "to_wave": later.calibration.wave,
            "change": row["mean"],
            "change_se": row["mean_se"],
            "naive_change": None,
            "drifted_items": [name for _, name in sorted(drifted)],
            "from_mean": None,
            "to_mean": None,
            "trusted": linking.trusted[unit],
            "reason": row["reason"],
        }
        yield trend, row["sd"]


def _rescale(steps: list[tuple[Trend, float | None]], waves: list[_Placed]) -> None:
    """Put the changes in the scale's units. A wave that is not on the scale takes its SD from the next one."""
    sd = waves[-1].sd or 1.0
    for (trend, ratio), (earlier, later) in reversed(list(zip(steps, pairwise(waves), strict=True))):
        sd = earlier.sd or sd / (ratio or 1)
        if trend["change"] is not None and trend["change_se"] is not None:
            trend["change_se"] = math.hypot(trend["change_se"] * sd, trend["change"] * (earlier.sd_se or 0))
            trend["change"] *= sd
        if earlier.naive_mean is not None and later.naive_mean is not None:
            trend["naive_change"] = later.naive_mean - earlier.naive_mean


def _draw_line(steps: list[tuple[Trend, float | None]], means: list[float | None], forwards: bool) -> None:
    """Add up the changes. On a fixed scale a line starts at its first wave, so that a new wave moves no old point.

    Otherwise it ends at the group's present mean.
    """
    changes = [trend["change"] for trend, _ in steps]
    for step in range(len(steps)) if forwards else reversed(range(len(steps))):
        known, following = (step, step + 1) if forwards else (step + 1, step)
        if (start := means[known]) is not None and (change := changes[step]) is not None:
            means[following] = start + (change if forwards else -change)
    for (trend, _), (start, end) in zip(steps, pairwise(means), strict=True):
        trend["from_mean"], trend["to_mean"] = start, end


def _describe(rows: Sequence[Trend], estimates: Estimates) -> list[Note]:
    return [*_describe_changes(rows, estimates.linking), *describe_wave_order(estimates.selection.every_wave)]


def _describe_changes(rows: Sequence[Trend], linking: Linking) -> Iterator[Note]:
    if not rows:
        return
    known = [
        (row["change"], row["change_se"])
        for row in rows
        if row["change"] is not None and row["change_se"] is not None
    ]
    rises, falls = (sum(sign * change > Z_95 * se for change, se in known) for sign in (1, -1))
    if len(known) > 1:
        yield Note(
            "changes",
            f"The median of the {len(known)} changes from one wave to the next is "
            f"{median(change for change, _ in known):+.2f}. Clear rises: {rises}. Clear falls: {falls}.",
        )
    elif known:
        yield Note("changes", "The change is {:+.2f}, with a standard error of {:.2f}.".format(*known[0]))
    groups = count(len({row["group"] for row in rows}), "group")
    cells = dict.fromkeys((item, row["group"]) for row in rows for item in row["drifted_items"])
    drift = Counter(item for item, _ in cells)
    listed = list_some([f"{item} (in {times} of {groups})" for item, times in drift.most_common()], 5)
    text = f"The items that drift in the most groups: {listed}." if drift else "No item clearly drifted."
    yield Note("drift", text, items=list(drift))
    if doubtful := list(dict.fromkeys(row["group"] for row in rows if not (row["trusted"] or row["reason"]))):
        yield Note(
            "doubtful_link", f"The link between the waves is in doubt for {list_some(doubtful)}.", doubtful
        )
    if unlinked := len(rows) - len(known):
        yield Note(
            "unlinked", f"{count(unlinked, 'step')} between waves could not be linked; the table says why."
        )
    yield Note(
        "own_link",
        "A change comes from linking a group's own two waves. Go by it, and not by the difference of two means.",
    )
    if linking.kind != "scale":
        basis = (
            "the consensus of the latest waves" if linking.kind == "consensus" else linking.yardsticks[0].name
        )
        yield Note(
            "origin",
            f"There is no fixed scale, so the trends are on the scale of {basis}, which can move when data are added.",
        )


TRENDS = Table(
    "trends",
    "Each group's change from one wave to the next.",
    Trend,
    key=("group", "to_wave"),
    compute=trends,
    describe=_describe,
    shown="group from_wave to_wave change change_se naive_change trusted drifted_items reason",
    when_empty="No group has two waves, so there are no trends.",
)
