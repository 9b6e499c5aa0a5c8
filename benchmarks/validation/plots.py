"""The study's plots. Series differ in marker as well as in colour (Okabe and Ito's palette)."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.validation.estimates import ALPHA, Estimate
from benchmarks.validation.tables import METHODS
from benchmarks.validation.two_groups import BASELINE, KINDS, PRESETS, SAMPLE_SIZES, Outcome

_STYLES: list[dict[str, Any]] = [
    {"color": "#0072B2", "marker": "o", "zorder": 3},
    {"color": "#E69F00", "marker": "s"},
    {"color": "#009E73", "marker": "^"},
    {"color": "#CC79A7", "marker": "D"},
    {"color": "#444444", "marker": "x"},
]
_RATES = {"False positives": Outcome.false_positives, "Power": Outcome.power}


def plot_breakdown(outcomes: Mapping[int, Outcome], path: Path) -> None:
    figure = Figure((9, 3.8), layout="constrained")
    for axes, (name, rate) in zip(figure.subplots(1, 2), _RATES.items(), strict=True):
        for method, style in zip(METHODS, _STYLES, strict=True):
            estimates = [rate(outcome, method, "intercept") for outcome in outcomes.values()]
            _line(axes, list(outcomes), estimates, method, style)
        axes.set(title=name, xlabel="Items with DIF, of 16", xticks=list(outcomes))
        _scale(axes, name)
    _save(figure, path)


def plot_one_item(outcomes: Mapping[tuple[str, int], Outcome], path: Path) -> None:
    figure = Figure((9, 5.6), layout="constrained")
    grid = figure.subplots(2, len(KINDS), sharex=True, sharey="row")
    for row, (name, rate) in zip(grid, _RATES.items(), strict=True):
        for axes, kind in zip(row, KINDS, strict=True):
            for method in (*PRESETS, BASELINE):
                test = "intercept" if method == BASELINE else "joint"
                estimates = [rate(outcomes[kind, n], method, test) for n in SAMPLE_SIZES]
                _line(axes, SAMPLE_SIZES, estimates, method, _STYLES[METHODS.index(method)])
        for axes in row:
            _scale(axes, name)
        row[0].set_ylabel(name)
    for (top, bottom), kind in zip(grid.T, KINDS, strict=True):
        top.set_title(f"DIF on {kind if kind == 'both' else 'the ' + kind}")
        bottom.set(xlabel="Respondents in each group", xticks=SAMPLE_SIZES)
    _save(figure, path)


def _line(axes: Axes, x: Sequence[int], estimates: list[Estimate], label: str, style: dict[str, Any]) -> None:
    values, errors = np.array(estimates).T
    axes.errorbar(x, values, 1.96 * errors, label=label, markersize=5, linewidth=1.3, **style)


def _scale(axes: Axes, rate: str) -> None:
    axes.set_ylim(0, 1 if rate == "Power" else None)
    if rate != "Power":
        axes.axhline(ALPHA, color="#888888", linestyle=":")


def _save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#EEEEEE")
        axes.set_axisbelow(True)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=130, metadata={"Software": None})
