"""What is known of a pair as a whole: its scaling, its counts and its warnings."""

from dataclasses import dataclass, field

import numpy as np

from rdif.arrays import Floats
from rdif.pairwise.estimator import Fit
from rdif.pairwise.impact import IMPACT_FIELDS
from rdif.results import Row
from rdif.warning import Caution

SCALING_FIELDS = (*IMPACT_FIELDS, "loss")
FEW_ITEMS = 5
# Another minimum competes when its loss is this close and it lies this many typical standard errors away.
_RIVAL_LOSS = 0.5
_RIVAL_DISTANCE = 2.0


@dataclass(slots=True)
class Pair:
    """`mean` and `sd` are the focal group's when the reference is N(0, 1)."""

    status: str = "compared"
    reason: str | None = None
    items: int = 0
    mean: float | None = None
    sd: float | None = None
    intercept_flags: int = 0
    slope_flags: int = 0
    joint_flags: int = 0
    flagged_items: int = 0
    material_items: int = 0
    mean_gap: float | None = None
    largest_gap: float | None = None
    warnings: list[Caution] = field(default_factory=list)
    excluded: list[Row] = field(default_factory=list)
    rivals: list[Row] = field(default_factory=list)
    intercept: Row | None = None
    slope: Row | None = None

    def as_row(self) -> Row:
        row = {name: getattr(self, name) for name in self.__slots__}
        return row | {"warnings": [warning._asdict() for warning in self.warnings]}

    def add_scaling_warnings(self, intercept_tests: int, converged: bool) -> None:
        for test, flags, tested in (
            ("intercept", self.intercept_flags, intercept_tests),
            ("slope", self.slope_flags, self.items),
        ):
            if tested and 2 * flags >= tested:
                self.warnings.append(
                    Caution("majority_dif", f"{flags} of {tested} items fail the {test} test.")
                )
                break
        if self.rivals:
            places = ", ".join(
                f"{rival['scaling']} scaling at {rival['location']:.2f}" for rival in self.rivals
            )
            self.warnings.append(Caution("ambiguous", f"Other minima fit almost as well: {places}."))
        if self.items < FEW_ITEMS:
            self.warnings.append(Caution("few_items", f"The groups share only {self.items} items."))
        if not converged:
            self.warnings.append(Caution("not_converged", "The scaling did not converge."))
        if self.excluded:
            count = len({each["item"] for each in self.excluded})
            self.warnings.append(Caution("items_left_out", f"Items not compared in full: {count}."))


def flatten(pair: Row) -> Row:
    """A pair's row with one plain value in each column."""
    flat = {name: value for name, value in pair.items() if name not in {"intercept", "slope"}}
    flat["warnings"] = " ".join(dict.fromkeys(each["code"] for each in pair["warnings"]))
    flat["excluded"] = "; ".join(f"{each['item']}: {each['reason']}" for each in pair["excluded"])
    flat["rivals"] = "; ".join(f"{each['scaling']} {each['location']:.6g}" for each in pair["rivals"])
    return flat | {
        f"{scaling}_{name}": (pair[scaling] or {}).get(name)
        for scaling in ("intercept", "slope")
        for name in SCALING_FIELDS
    }


def rival_minima(fit: Fit, own_loss: Floats, k: float) -> list[tuple[int, float, float]]:
    """(pair, location, loss) of each local minimum that competes with the estimate."""
    minima = fit.minima
    typical_error = np.median(fit.widths, axis=1) / k
    apart = np.abs(minima.location - fit.estimate[minima.pair]) > _RIVAL_DISTANCE * typical_error[minima.pair]
    rival = apart & (minima.loss <= own_loss[minima.pair] + _RIVAL_LOSS)
    return list(
        zip(*(column[rival].tolist() for column in (minima.pair, minima.location, minima.loss)), strict=True)
    )
