"""Each group's mean over the waves, as lines drawn from its changes."""

from collections.abc import Sequence
from graphlib import TopologicalSorter

import numpy as np

from rdif.model.names import natural_key
from rdif.report.links import Links
from rdif.report.plots.canvas import MUTED, Key, Plot, drawing, label_width
from rdif.report.wording import number
from rdif.results.conclusions import RankedGroup, Trend
from rdif.results.tests import Z_95

_RISE, _FALL, _UNCLEAR = (
    Key("Clear rise", "#17508c", "line"),
    Key("Clear fall", "#c85200", "line"),
    Key("No clear change", "#a9b1ba", "line"),
)
_MOST_NAMED, _LINE_HEIGHT = 40, 13


def trend_lines(trends: Sequence[Trend], ranking: Sequence[RankedGroup], links: Links) -> Plot | None:
    steps = [
        (row, start, end)
        for row in trends
        if (start := row["from_mean"]) is not None
        and (end := row["to_mean"]) is not None
        and row["change"] is not None
    ]
    if not steps:
        return None
    waves = _in_order([(row["from_wave"] or "", row["to_wave"] or "") for row, _, _ in steps])
    ends = {
        row["group"]: (waves.index(row["to_wave"] or ""), end, abs(end - start)) for row, start, end in steps
    }
    named = sorted(
        sorted(ends, key=lambda group: -ends[group][2])[:_MOST_NAMED], key=lambda group: -ends[group][1]
    )
    across, down = min(120 * len(waves), 800), max(280, _LINE_HEIGHT * len(named) + 60)
    description = (
        f"Lines of the means of {len(ends)} groups over {len(waves)} waves. The table has the numbers."
    )
    with drawing(60 + across + label_width(named, 11) + 30, down + 44, description) as canvas:
        axes = canvas.axes(60, 10, across, down)
        for key in (_UNCLEAR, _RISE, _FALL):
            chosen = [(row, start, end) for row, start, end in steps if _key_of(row) is key]
            # One line with breaks is far quicker to draw than hundreds.
            x = [
                (waves.index(row["from_wave"] or ""), waves.index(row["to_wave"] or ""), np.nan)
                for row, _, _ in chosen
            ]
            axes.plot(
                np.ravel(x),
                np.ravel([(start, end, np.nan) for _, start, end in chosen]),
                "o-",
                color=key.colour,
                linewidth=1.3,
                markersize=3,
            )
        axes.set(xlim=(-0.08, len(waves) - 0.92), xticks=[], ylabel="Mean, in standard deviations")
        axes.set(ylim=axes.get_ylim())
        axes.grid(axis="y")
        for position, wave in enumerate(waves):
            canvas.label(wave, canvas.place(axes, position, 0)[0], down + 26, anchor="middle", colour=MUTED)
        points = [canvas.place(axes, *ends[group][:2]) for group in named]
        for group, point, y in zip(
            named, points, _spread([y for _, y in points], 10, down + 10), strict=True
        ):
            canvas.leader(point, (60 + across + 18, y))
            canvas.label(group, 60 + across + 21, y, links.group(group), size=11, anchor="start")
        svg = canvas.svg()
    notes = [f"The {len(named)} groups that changed most are named."] if len(named) < len(ends) else []
    means = {row["group"]: row["mean"] for row in ranking if row["mean"] is not None}
    apart = {group: abs(ends[group][1] - mean) for group, mean in means.items() if group in ends}
    if apart and apart[group := max(apart, key=apart.__getitem__)] >= 0.005:
        notes.append(
            f"A line adds up the group's own changes, so it need not end at the group's mean in the ranking: "
            f"{group}'s ends at {number(ends[group][1])}, and its mean is {number(means[group])}. A change sets aside "
            "the items that drifted between the two waves, and a mean those that differ from the common scale."
        )
    return Plot(svg, [_RISE, _FALL, _UNCLEAR], " ".join(notes))


def _key_of(row: Trend) -> Key:
    change = row["change"] or 0
    return _UNCLEAR if abs(change) <= Z_95 * (row["change_se"] or 0) else _RISE if change > 0 else _FALL


def _in_order(steps: Sequence[tuple[str, str]]) -> list[str]:
    """Order the waves as the groups' own steps do, and otherwise by name."""
    sorter = TopologicalSorter[str]()
    for earlier, later in steps:
        sorter.add(later, earlier)
    sorter.prepare()
    ordered, ready = [], list(sorter.get_ready())
    while ready:
        ordered.append(wave := min(ready, key=natural_key))
        sorter.done(wave)
        ready = [each for each in ready if each != wave] + list(sorter.get_ready())
    return ordered


def _spread(heights: Sequence[float], top: float, bottom: float) -> list[float]:
    """Move labels apart until none covers another, as evenly upwards as downwards. `heights` must rise."""
    offsets = _LINE_HEIGHT * np.arange(len(heights))
    slack = np.array(heights) - offsets
    even = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    spread: list[float] = (np.clip(even, top, bottom - offsets[-1]) + offsets).tolist()
    return spread
