"""Heat maps: groups by items, and groups by groups."""

import math
import os
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rdif.report import wording
from rdif.report.links import Links
from rdif.report.plots.canvas import INK, PAGE_WIDTH, Canvas, Key, Plot, drawing, label_width
from rdif.results.cells import differs
from rdif.results.rows import Cell, PairCell
from rdif.stats.arrays import Integers
from rdif.stats.gaps import LARGE_GAP, MODERATE_GAP, size_of

# Orange against blue, and one hue from light to dark, stay distinct under every common kind of colour blindness.
_GAPS = [
    Key("Beyond −20", "#8c3b06"),
    Key("−10 to −20", "#e08432"),
    Key("Up to −10", "#fbd3a0"),
    Key("Comparable", "#f7f8fa"),
    Key("Up to +10", "#b5d4ec"),
    Key("+10 to +20", "#5a9fd4"),
    Key("Beyond +20", "#17508c"),
    Key("Differs, size unknown", "#4a4458"),
    Key("Undecided", "#dfe2d3"),
    Key("No material flag", "#f1f3f5"),
    Key("Not tested", "#9aa1a9"),
]
_GAP_STEPS = (MODERATE_GAP, LARGE_GAP, 2 * LARGE_GAP)
_COMPARABLE, _UNKNOWN, _UNDECIDED, _NO_VERDICT = 3, 7, 8, 9  # positions in `_GAPS`
_SHARES = [
    Key("None", "#f1f3f5"),
    Key("Up to 10%", "#dcd9ec"),
    Key("10–25%", "#bcb6dc"),
    Key("25–50%", "#968cc6"),
    Key("50–75%", "#6a56a6"),
    Key("Over 75%", "#3b2171"),
    Key("Not compared", "#d9c9a3"),
]
_SHARE_STEPS = (0, 0.1, 0.25, 0.5, 0.75)
_BLANK = -1
# With more cells than this, the map is one embedded image, and only the cells that differ have tooltips.
_MOST_SHAPES = 1_600
_PANEL_GAP = 24
_SIGNS = "+−±"

_IN_DOUBT = "A question mark means that a serious warning puts the pair in doubt."

# The reference, the focal group, the number of shared items, the number that differ (None if the pair was not
# compared), and whether the pair is trusted.
PairCount = tuple[str, str, int, int | None, bool]


class _Spot(NamedTuple):
    row: int
    column: int
    text: str
    tip: str
    link: str | None


@dataclass(frozen=True)
class _Grid:
    rows: Sequence[str]
    columns: Sequence[str]
    row_link: Callable[[str], str | None]
    column_link: Callable[[str], str | None]
    classes: Integers  # positions in `keys`
    keys: Sequence[Key]
    spots: Sequence[_Spot]
    labels: Mapping[str, str] = field(default_factory=dict)  # of the columns


def _gap_class(cell: Cell) -> int:
    if not differs(cell):
        return {"comparable": _COMPARABLE, "undecided": _UNDECIDED}.get(cell["verdict"] or "", _NO_VERDICT)
    if cell["unsigned_gap"] is None or cell["signed_gap"] is None:
        return _UNKNOWN
    steps = max(bisect_right(_GAP_STEPS, cell["unsigned_gap"]), 1)
    return _COMPARABLE + (-steps if cell["signed_gap"] < 0 else steps)


def _count_gap_keys(cells: Sequence[Cell]) -> int:
    """Count the keys that the legend always shows: the whole gap scale, or none if no gap is known."""
    return _UNKNOWN if any(cell["unsigned_gap"] is not None for cell in cells) else 0


def _text_and_tooltip(cell: Cell) -> tuple[str, str]:
    """Return the text inside a cell and the text of its tooltip."""
    flag = cell["verdict"] or ("flagged" if cell["flagged"] else "not flagged")
    if cell["unsigned_gap"] is None:
        return "", f"{flag}, size unknown"
    tip = f"{wording.gap(cell)} points, {size_of(cell['unsigned_gap'])}, {flag}"
    return wording.gap(cell, 0) if differs(cell) else "", tip


def groups_by_items(
    cells: Sequence[Cell],
    groups: Sequence[str],
    items: Sequence[str],
    links: Links,
    against: str,
    labels: Mapping[str, str] | None = None,
) -> Plot:
    row_of, column_of, labels = _positions(groups), _positions(items), labels or {}
    classes, spots = np.full((len(groups), len(items)), len(_GAPS) - 1), []
    differing = [cell for cell in cells if differs(cell)]
    for cell in cells:
        classes[row_of[cell["group"]], column_of[cell["item"]]] = _gap_class(cell)
    item_links = {item: links.item(item) for item in items}
    with_tooltips = cells if len(cells) <= _MOST_SHAPES else differing
    for cell in with_tooltips if len(with_tooltips) <= _MOST_SHAPES else ():
        group, item, (text, tip) = cell["group"], cell["item"], _text_and_tooltip(cell)
        tip = f"{item} ({labels[item]}) in {group}: {tip}" if item in labels else f"{item} in {group}: {tip}"
        spots.append(_Spot(row_of[group], column_of[item], text, tip, item_links[item]))

    room = PAGE_WIDTH - label_width(groups, 12) - 60
    width = min(max(room // len(items), 12), 44 if len(items) <= 13 else 34)
    height = 22 if len(groups) > 10 else 32
    panels = 1
    if len(groups) > 60:
        height, side = 13, label_width(groups, 10) + 6 + _PANEL_GAP
        panels = max(1, min(int(PAGE_WIDTH // (side + 12 * len(items))), math.ceil(len(groups) / 50)))
        width = min(max((PAGE_WIDTH / panels - side) // len(items), 12), 34)
    description = (
        f"Heat map of {len(groups)} groups by {len(items)} items, each group against {against}. "
        f"{len(differing):,} cells differ; the findings list them."
    )
    grid = _Grid(groups, items, links.group, links.item, classes, _GAPS, spots, _brief(labels))
    return _draw(grid, description, width, height, panels, always=_count_gap_keys(cells))


def _brief(labels: Mapping[str, str]) -> dict[str, str]:
    """Shorten the labels to head columns. Questions often share their first words, so those go."""
    start = os.path.commonprefix([*labels.values()])  # noqa: RUF071 (these are texts, and not paths)
    shared = start.rfind(" ") + 1 if len({*labels.values()}) > 1 else 0
    rests = {item: f"…{label[shared:]}" if shared else label for item, label in labels.items()}
    return {item: rest if len(rest) <= 30 else f"{rest[:29].rstrip()}…" for item, rest in rests.items()}


def pairs_by_share(pairs: Sequence[PairCount], links: Links) -> Plot:
    """Plot each pair's share of items that differ.

    The groups that differ least from the others come first, so those that differ most gather at the edge.
    """
    sides = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    names = sorted({*sides[0], *sides[1]})
    at, shares = _positions(names), np.zeros((len(names), len(names)))
    one, other = ([at[name] for name in side] for side in sides)
    shares[one, other] = shares[other, one] = [
        np.nan if differing is None else differing / items for _, _, items, differing, _ in pairs
    ]
    order = np.nan_to_num(shares, nan=1).sum(axis=1).round(9).argsort(kind="stable")
    groups, shares = [names[index] for index in order], shares[np.ix_(order, order)]
    classes = np.where(np.isnan(shares), len(_SHARES) - 1, np.searchsorted(_SHARE_STEPS, shares))
    np.fill_diagonal(classes, _BLANK)
    at, spots = _positions(groups), []
    for reference, focal, items, differing, trusted in pairs if classes.size <= _MOST_SHAPES else ():
        text = "" if differing is None else str(differing)
        found = "not compared" if differing is None else f"{differing} of {items} items differ"
        if differing is not None and not trusted:
            text, found = f"{text}?", f"{found}, in doubt"
        words = text, f"{focal} against {reference}: {found}", links.pair(reference, focal)
        spots += [_Spot(at[reference], at[focal], *words), _Spot(at[focal], at[reference], *words)]
    description = (
        f"Heat map of the share of items that differ between each two of {len(groups)} groups. "
        f"{groups[0]} differs least from the others, and {groups[-1]} most."
    )
    grid = _Grid(groups, groups, links.group, links.group, classes, _SHARES, spots)
    plot = _draw_square(grid, description, smallest=22, always=len(_SHARES) - 1)
    return replace(plot, note=f"The numbers count those items. {plot.note}".strip()) if spots else plot


def pairs_by_gap(pairs: Sequence[PairCell], groups: Sequence[str], item: str, links: Links) -> Plot:
    """Plot one item's gaps, with each row's group compared against each column's group."""
    at, spots = _positions(groups), []
    classes = np.full((len(groups), len(groups)), len(_GAPS) - 1)
    np.fill_diagonal(classes, _BLANK)
    for pair in pairs:
        row, column, kind = at[pair["focal"]], at[pair["reference"]], _gap_class(pair)
        classes[row, column] = kind
        classes[column, row] = kind if kind >= _UNKNOWN else 2 * _COMPARABLE - kind
        if classes.size <= _MOST_SHAPES:
            swapped = pair | {"signed_gap": pair["signed_gap"] and -pair["signed_gap"]}
            for one, other, cell in ((row, column, pair), (column, row, swapped)):
                text, tip = _text_and_tooltip(cell)
                if not pair.get("trusted", True):
                    text, tip = f"{text}?", f"{tip}, in doubt"
                link = links.pair(groups[other], groups[one])
                spots.append(_Spot(one, other, text, f"{groups[one]} against {groups[other]}: {tip}", link))
    description = (
        f"Heat map of the gaps on {item} between each two of {len(groups)} groups. "
        f"It differs in {sum(map(differs, pairs)):,} of {len(pairs):,} pairs."
    )
    grid = _Grid(groups, groups, links.group, links.group, classes, _GAPS, spots)
    return _draw_square(grid, description, smallest=30, always=_count_gap_keys(pairs))


def _positions(names: Sequence[str]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names)}


def _draw_square(grid: _Grid, description: str, smallest: int, always: int) -> Plot:
    """Draw a map with square cells. `smallest` is the shortest side at which a cell still fits its number."""
    count = len(grid.rows)
    side = min(max(smallest, min(44, 360 // count)), max(2, (PAGE_WIDTH - 200) // count))
    return _draw(grid, description, side, side, 1, always)


def _fit_numbers(spots: Sequence[_Spot], width: float, height: float) -> tuple[int, str]:
    """Choose one font size for all numbers (0 to show none), and the signs to drop so that they fit.

    The longest number decides the size, because otherwise the largest gaps would be the ones left blank.
    """
    for size, dropped in ((11, ""), (9, ""), (11, _SIGNS), (9, _SIGNS)):
        longest = max((len(spot.text.lstrip(dropped)) for spot in spots), default=0)
        if height >= 18 and width >= 0.64 * size * longest + size / 3:
            return size, dropped
    return 0, ""


def _draw(grid: _Grid, description: str, width: float, height: float, panels: int, always: int) -> Plot:
    """Draw the grid, with its rows split into `panels` side by side.

    The legend shows the first `always` keys, and any other key that a cell uses.
    """
    size = 12 if min(width, height) >= 16 else 10
    left, column_label = label_width(grid.rows, size) + 8, label_width(grid.columns, size, grid.labels)
    turn = 0 if column_label <= width - 2 else -45 if width >= 32 else -90
    top = 12 + (size if not turn else column_label * (0.75 if turn == -45 else 1))
    per_panel, across = math.ceil(len(grid.rows) / panels), len(grid.columns) * width
    stride, every = left + across + _PANEL_GAP, math.ceil(12 / height)
    overhang = max(0.72 * column_label - width / 2, 0) if turn == -45 else 0
    palette = np.array(
        [list(bytes.fromhex(key.colour[1:])) for key in grid.keys] + [[255] * 3], dtype=np.uint8
    )
    is_dark = palette @ (0.3, 0.59, 0.11) < 125
    number_size, dropped = _fit_numbers(grid.spots, width, height)

    with drawing(
        panels * stride - _PANEL_GAP + overhang + 2, top + per_panel * height + 4, description
    ) as canvas:
        for panel in range(panels):
            x, rows = panel * stride + left, slice(panel * per_panel, (panel + 1) * per_panel)
            _paint(canvas, palette[grid.classes[rows]], x, top, width, height)
            for index, name in list(enumerate(grid.columns))[::every]:
                place = x + (index + 0.5) * width, top - (5 if turn else 10)
                anchor = "start" if turn else "middle"
                canvas.label(
                    name,
                    *place,
                    grid.column_link(name),
                    size=size,
                    anchor=anchor,
                    turn=turn,
                    about=grid.labels.get(name),
                )
            for index, name in list(enumerate(grid.rows[rows]))[::every]:
                canvas.label(
                    name,
                    x - 6,
                    top + (index + 0.5) * height,
                    grid.row_link(name),
                    size=size,
                    is_pinned=not panel,
                )
        for spot in grid.spots:
            panel, row = divmod(spot.row, per_panel)
            x, y = panel * stride + left + spot.column * width, top + row * height
            if spot.text and number_size:
                colour = "#fff" if is_dark[grid.classes[spot.row, spot.column]] else INK
                place = x + width / 2, y + height / 2
                text = spot.text.lstrip(dropped)
                canvas.label(text, *place, size=number_size, anchor="middle", colour=colour, kind="value")
            canvas.hot_spot((x, y, width, height), spot.tip, spot.link)
        svg = canvas.svg()
    legend = [key for index, key in enumerate(grid.keys) if index < always or index in grid.classes]
    note = (
        f"One group in {every} is named here; each group's own page lists all its pairs." if every > 1 else ""
    )
    return Plot(svg, legend, _IN_DOUBT if any(spot.text.endswith("?") for spot in grid.spots) else note)


def _paint(canvas: Canvas, colours: Integers, x: float, y: float, width: float, height: float) -> None:
    rows, columns = colours.shape[:2]
    axes = canvas.axes(x, y, columns * width, rows * height)
    axes.set_axis_off()
    if rows * columns <= _MOST_SHAPES:
        axes.pcolormesh(colours / 255, clip_on=False)
    else:
        axes.imshow(colours, interpolation="none", aspect="auto", extent=(0, columns, rows, 0))
    if min(width, height) >= 8:
        axes.hlines(range(1, rows), 0, columns, "white", linewidth=1.5, clip_on=False)
        axes.vlines(range(1, columns), 0, rows, "white", linewidth=1.5, clip_on=False)
    axes.set(xlim=(0, columns), ylim=(rows, 0))
