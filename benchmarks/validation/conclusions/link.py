"""How close the link between two groups comes to the truth, and whether its error says so."""

from typing import NamedTuple

import numpy as np

from benchmarks.validation.estimates import Estimate, mean, ratio_of_rmse, root_mean_square
from benchmarks.validation.populations import Items, Population
from benchmarks.validation.responses import item_names
from rdif import Calibration
from rdif.model.notes import codes_of, is_trusted
from rdif.model.screening import screen
from rdif.model.settings import MethodName, Settings
from rdif.pairwise.engine import compare_pairs
from rdif.results.rows import PairOutcome
from rdif.results.tests import Z_95, Results

_MEAN = 0.5  # The focal group's SD is 1, so this is θ as well.


class Dif(NamedTuple):
    spread: float = 0.0  # the SD of a shift in every item
    items: int = 0  # that are shifted further, all in one direction
    by: float = 0.0


CASES = {
    "none": Dif(),
    "6 items by 0.5": Dif(0, 6, 0.5),
    "every item, SD 0.2": Dif(0.2),
    "that, and 2 items by 1.2": Dif(0.2, 2, 1.2),
}


def compare(
    pairs: list[tuple[Calibration, Calibration]], method: MethodName
) -> tuple[list[PairOutcome], Results]:
    items = item_names(max(len(each.items) + len(each.excluded) for each in pairs[0]))
    screened = [(screen(reference), screen(focal)) for reference, focal in pairs]
    return compare_pairs(screened, items, Settings(method=method).resolve_method())


def draw_pairs(
    seed: int, replications: int, dif: Dif, n: int, kind: Items
) -> list[tuple[Calibration, Calibration]]:
    rng, pairs = np.random.default_rng([seed, 5, n, dif.items, round(100 * dif.spread)]), []
    for _ in range(replications):
        reference = Population.draw(rng, kind)
        count = len(reference.slopes)
        shifts = rng.normal(0, dif.spread, count) + dif.by * (np.arange(count) < dif.items)
        pairs.append((reference.sample(rng, n, "A"), reference.at(_MEAN).shifted(shifts).sample(rng, n, "B")))
    return pairs


def accuracy(seed: int, replications: int, dif: Dif, n: int) -> dict[str, Estimate]:
    """The RMSE of θ under each link, and `adaptive`'s as a multiple of the better of the other two."""
    pairs = draw_pairs(seed, replications, dif, n, "yes/no")
    narrow, adaptive = (compare(pairs, method)[0] for method in ("symmetric", "adaptive"))
    errors = {
        "symmetric": np.array([pair["intercept"]["estimate"] for pair in narrow]) - _MEAN,
        "plain mean": np.array([pair["intercept"]["naive"] for pair in narrow]) - _MEAN,
        "adaptive": np.array([pair["intercept"]["estimate"] for pair in adaptive]) - _MEAN,
    }
    better = min(errors["symmetric"], errors["plain mean"], key=np.linalg.norm)
    return {name: root_mean_square(each) for name, each in errors.items()} | {
        "Ratio": ratio_of_rmse(errors["adaptive"], better)
    }


def coverage(seed: int, replications: int, dif: Dif, n: int, kind: Items) -> dict[str, Estimate]:
    """How often the 95% intervals of the focal group's mean and SD hold the truth."""
    pairs = draw_pairs(seed, replications, dif, n, kind)
    narrow, adaptive = (compare(pairs, method)[0] for method in ("symmetric", "adaptive"))

    def covered(outcomes: list[PairOutcome], name: str, truth: float) -> Estimate:
        return mean(np.array([abs(pair[name] - truth) < Z_95 * pair[f"{name}_se"] for pair in outcomes]))

    return {
        "Mean": covered(adaptive, "mean", _MEAN),
        "SD": covered(adaptive, "sd", 1),
        "Trusted": mean(np.array([is_trusted(codes_of(pair["warnings"])) for pair in adaptive])),
        "Mean, under symmetric": covered(narrow, "mean", _MEAN),
    }
