"""A matplotlib figure, measured in CSS pixels from its top left, and its conversion to inline SVG.

Matplotlib draws the data and the axes. Names that users chose are laid over the drawing as SVG text. That way they
can be links, are never parsed as mathtext, use the reader's own fonts, and take microseconds each to draw instead
of milliseconds.
"""

import io
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, MUTED, RULE, ACCENT = "#1c2530", "#566270", "#e2e6ea", "#1d5c96"
PAGE_WIDTH = 1100
_WIDEST_LABEL = 13.0  # ems
_STYLE: Any = {
    "svg.fonttype": "none",
    "font.size": 12,
    "axes.edgecolor": "#aab2bb",
    "axes.labelcolor": MUTED,
    "axes.labelpad": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "xtick.color": "#aab2bb",
    "ytick.color": "#aab2bb",
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
}
# Matplotlib's settings and font caches are shared by all threads.
_lock = threading.Lock()


class Key(NamedTuple):
    """An entry of a legend. Legends are HTML, so that they wrap on a narrow screen."""

    label: str
    colour: str
    shape: str = "box"  # or line, dashes, dot, ring


@dataclass(frozen=True)
class Plot:
    svg: Markup
    legend: Sequence[Key]
    note: str = ""


def _width_in_ems(text: str) -> float:
    """Estimate the width generously, because the reader's font is unknown."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%":
        return 1.0
    return 0.72 if letter.isupper() else 0.62


def _shorten(name: str) -> str:
    """Cut the middle out of a long name, since long names often differ only at the end."""
    if _width_in_ems(name) <= _WIDEST_LABEL:
        return name
    head = name[:-5][:30]
    while _width_in_ems(f"{head}…{name[-5:]}") > _WIDEST_LABEL:
        head = head[:-1]
    return f"{head}…{name[-5:]}"


def label_width(names: Iterable[str], size: float, labels: Mapping[str, str] | None = None) -> float:
    labels = labels or {}
    widths = (min(_width_in_ems(name), _WIDEST_LABEL) + _width_in_ems(labels.get(name, "")) for name in names)
    return size * max(widths, default=0)


class Canvas:
    def __init__(self, figure: "Figure", width: float, height: float, description: str) -> None:
        self._figure, self._width, self._height, self._description = figure, width, height, description
        # The names of rows lie on top, since the pages keep them in view while the rest scrolls.
        self._overlay, self._row_names = Element("g"), Element("g", {"class": "rows"})

    def axes(self, left: float, top: float, width: float, height: float) -> "Axes":
        across, down = self._width, self._height
        return self._figure.add_axes(
            (left / across, 1 - (top + height) / down, width / across, height / down)
        )

    def place(self, axes: "Axes", x: float, y: float) -> tuple[float, float]:
        """Convert a point from data coordinates to canvas coordinates."""
        across, up = axes.transData.transform((x, y))
        return float(across), self._height - float(up)

    def label(
        self,
        name: str,
        x: float,
        y: float,
        link: str | None = None,
        *,
        size: float = 12,
        anchor: str = "end",
        turn: int = 0,
        colour: str = INK,
        kind: str = "name",
        about: str | None = None,
        is_pinned: bool = False,
    ) -> None:
        layer = self._row_names if is_pinned else self._overlay
        parent = SubElement(layer, "a", href=link) if link else layer
        attributes = {
            "transform": f"translate({x:.1f} {y:.1f})" + (f" rotate({turn})" if turn else ""),
            "dy": ".35em",
            "text-anchor": anchor,
            "font-size": f"{size:g}",
            "fill": colour,
            "class": kind,
        }
        text = SubElement(parent, "text", attributes)
        text.text = _shorten(name)
        if about:
            SubElement(text, "tspan", {"fill": MUTED, "font-size": "90%"}).text = f" {about}"
        if text.text != name:
            SubElement(text, "title").text = name

    def leader(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Draw a faint line from a point to its label."""
        path = "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*start, *end)
        SubElement(self._overlay, "path", {"d": path, "stroke": "#c5ccd4", "stroke-width": "0.7"})

    def hot_spot(self, box: tuple[float, float, float, float], tip: str, link: str | None) -> None:
        """Add a rectangle with a tooltip and an optional link.

        Keyboard navigation skips it, because the labels and tables reach the same pages in far fewer steps.
        """
        parent = self._overlay
        if link:
            parent = SubElement(parent, "a", {"href": link, "tabindex": "-1", "aria-hidden": "true"})
        sides = {name: f"{value:.1f}" for name, value in zip(("x", "y", "width", "height"), box, strict=True)}
        SubElement(SubElement(parent, "rect", sides | {"class": "spot", "fill": "none"}), "title").text = tip

    def svg(self) -> Markup:
        text = io.StringIO()
        self._figure.savefig(text, format="svg", transparent=True)
        size = {"width": f"{self._width:.0f}", "height": f"{self._height:.0f}"}
        root = Element("svg", size, viewBox=f"0 0 {size['width']} {size['height']}", role="group")
        root.set("aria-label", self._description)
        shape = {
            "wide": self._width > 430,
            "wider-than-page": self._width > 1_300,
            "long": self._height > 1_000,
        }
        root.set("class", " ".join(name for name, applies in shape.items() if applies))
        drawn = SubElement(root, "g", {"aria-hidden": "true", "stroke-linejoin": "round"})
        drawn.extend(part for part in ElementTree.fromstring(text.getvalue()) if _is_drawing(part))
        for element in drawn.iter():
            _fit_for_html(element)
        root.extend([self._overlay, self._row_names])
        return Markup(ElementTree.tostring(root, encoding="unicode"))


def _is_drawing(part: Element) -> bool:
    return not part.tag.endswith("metadata") and part.find("{*}style") is None


def _fit_for_html(element: Element) -> None:
    """Strip XML namespaces and turn each `style` into plain attributes.

    HTML has no namespaces, and the pages' content security policy forbids `style` attributes.
    """
    element.tag, element.tail = element.tag.rpartition("}")[2], None
    attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for declaration in attributes.pop("style", "").split(";"):
        name, _, value = (part.strip() for part in declaration.partition(":"))
        if name and name != "font-family":
            attributes[name] = value
    if element.tag in {"g", "image"}:
        attributes.pop("id", None)  # the same ids would appear in every plot on a page
    element.attrib = attributes


@contextmanager
def drawing(width: float, height: float, description: str) -> Iterator[Canvas]:
    """Open a canvas to draw on. `description` is the plot's text alternative, for screen readers."""
    with _lock:
        from matplotlib import style
        from matplotlib.figure import Figure

        width, height = round(width), round(height)
        with style.context(["default", _STYLE, {"svg.hashsalt": description}]):
            yield Canvas(Figure(figsize=(width / 72, height / 72), dpi=72), width, height, description)
