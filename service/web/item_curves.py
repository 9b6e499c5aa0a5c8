"""Which of an item's curves can be drawn on one scale."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rdif.arrays import Floats
from rdif.errors import list_some
from rdif.results import Row
from service.web.cells import stands_out
from service.web.plots.canvas import Plot
from service.web.plots.curves import MOST_NAMED, TRAIT, response_curves
from service.web.wording import name_side

Parameters = Mapping[tuple[str, str], Row]  # by group and wave


def _expected_score(item: Row, linear: bool, mean: float = 0.0, sd: float = 1.0) -> Floats:
    """Over `TRAIT`, for a group that is N(mean, sd²) there. It is a share of the score range unless linear."""
    steps = item["slope"] * (TRAIT - mean) / sd + np.array(item["intercepts"])[:, None]
    score: Floats = (steps if linear else (1 + np.tanh(steps / 2)) / 2).mean(axis=0)
    return score


def _same_scores(one: Row, other: Row) -> bool:
    """Curves over other categories would differ with no DIF at all."""
    named = [tuple(item["categories"]) for item in (one, other) if item.get("categories")]
    return len(one["intercepts"]) == len(other["intercepts"]) and len(set(named)) < 2


def _scale(item: Row, linear: bool) -> str:
    return "linear" if linear else "binary" if len(item["intercepts"]) == 1 else "graded"


def against_consensus(item: str, overview: Row, cells: Sequence[Row], parameters: Parameters) -> Plot | None:
    """`cells` come largest first."""
    common = next((row for row in overview["items"] if row["item"] == item), None)
    if common is None or not common["intercepts"]:
        return None
    linear, groups = overview["linear"], {row["group"]: row for row in overview["groups"]}
    curves, unlike = {}, []
    for cell in cells:
        group = groups[cell["group"]]
        own = parameters[group["group"], group["wave"]]
        if _same_scores(own, common):
            curves[group["group"]] = _expected_score(own, linear, group["mean"], group["sd"])
        else:
            unlike.append(group["group"])
    odd = [cell["group"] for cell in cells if stands_out(cell) and cell["group"] in curves]
    description = (
        f"Response curves of {item} in {len(curves)} groups against the consensus. "
        f"Standing out: {list_some(odd) or 'none'}."
    )
    base = "Consensus", _expected_score(common, linear)
    plot = response_curves(base, curves, odd[:MOST_NAMED], _scale(common, linear), description)
    notes = [
        *(
            [f"Of the {len(odd)} groups that stand out, the first {MOST_NAMED} are named."]
            * (len(odd) > MOST_NAMED)
        ),
        *([f"Not drawn, as their answer categories differ: {list_some(unlike)}."] * bool(unlike)),
    ]
    return replace(plot, note=" ".join(notes))


def within_pair(item: str, pair: Row, parameters: Parameters, linear: bool) -> Plot | None:
    """On the reference group's scale."""
    reference, focal = (parameters[pair[side], pair[f"{side}_wave"]] for side in ("reference", "focal"))
    if not _same_scores(reference, focal):
        return None
    base, name = name_side(pair, "reference"), name_side(pair, "focal")
    return response_curves(
        (base, _expected_score(reference, linear)),
        {name: _expected_score(focal, linear, pair["mean"], pair["sd"])},
        [name],
        _scale(reference, linear),
        f"Response curves of {item} in {name} and {base}.",
    )
