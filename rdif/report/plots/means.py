"""The groups' means on the common scale."""

import math
from collections.abc import Sequence

import numpy as np

from rdif.report.links import Links
from rdif.report.plots.canvas import ACCENT, MUTED, PAGE_WIDTH, Key, Plot, drawing, label_width
from rdif.results.conclusions import RankedGroup
from rdif.results.tests import Z_95

_NAIVE = "#c85200"


def group_means(groups: Sequence[RankedGroup], links: Links, origin: str) -> Plot:
    """Plot the means, highest first. A long list continues in further columns, all on the same scale.

    `origin` says what lies at zero.
    """
    linked = sorted((row for row in groups if row["mean"] is not None), key=lambda row: -(row["mean"] or 0))
    names = [row["group"] for row in linked]
    mean, margin = (np.array([(row["mean"], row["mean_se"]) for row in linked]) * (1, Z_95)).T
    size, step = (12, 22 if len(linked) > 10 else 32) if len(linked) <= 40 else (10, 13)
    left = label_width(names, size) + 10
    panels = min(math.ceil(len(linked) / 40), 4 if left < 90 else 3)
    per_panel, stride = math.ceil(len(linked) / panels), min(PAGE_WIDTH / panels, left + 360)
    naive = np.array([row["naive_mean"] for row in linked], dtype=float)
    low, high = np.fmin(mean - margin, naive).min() - 1e-3, np.fmax(mean + margin, naive).max() + 1e-3
    description = (
        f"Means of {len(linked)} groups with 95% intervals, from {names[0]} at {mean[0]:.2f} "
        f"down to {names[-1]} at {mean[-1]:.2f}. The table of groups has the numbers."
    )
    with drawing(panels * stride, per_panel * step + 56, description) as canvas:
        for panel in range(panels):
            part, x = slice(panel * per_panel, (panel + 1) * per_panel), panel * stride + left
            rows = np.arange(len(names[part]))
            axes = canvas.axes(x, 6, stride - left - 16, per_panel * step)
            axes.axvline(0, color=MUTED, linewidth=1, linestyle=(0, (3, 3)))
            axes.hlines(rows, (mean - margin)[part], (mean + margin)[part], "#8fb6d9", linewidth=size / 4)
            axes.plot(naive[part], rows, "o", color=_NAIVE, markerfacecolor="white", markersize=size / 2 + 1)
            axes.plot(mean[part], rows, "o", color=ACCENT, markersize=size / 2)
            axes.set(xlim=(low - (high - low) / 20, high + (high - low) / 20), ylim=(per_panel - 0.5, -0.5))
            axes.set(yticks=[], xlabel="Mean, in standard deviations")
            axes.locator_params(axis="x", nbins=5)
            axes.spines["left"].set_visible(False)
            axes.grid(axis="x")
            for row, name in enumerate(names[part]):
                canvas.label(
                    name,
                    x - 8,
                    6 + (row + 0.5) * step,
                    links.group(name),
                    size=size,
                    is_pinned=not panel,
                )
        svg = canvas.svg()
    keys = [
        Key("Mean, with DIF set aside", ACCENT, "dot"),
        Key("95% interval", "#8fb6d9", "line"),
        *([Key("Naive mean", _NAIVE, "ring")] if np.isfinite(naive).any() else []),
        Key(origin, MUTED, "dashes"),
    ]
    return Plot(svg, keys)
