"""What answers say about the trait, and what the trait says about the total score. See docs/method.md."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rdif.stats.arrays import Floats, Integers, normal_weights
from rdif.stats.item_models.answers import Chances

GRID = np.linspace(-6, 6, 61)  # the levels of a group's own N(0, 1) trait
NORMAL = normal_weights(GRID)
_ROWS_AT_ONCE = 2_000


def total_of(items: Iterable[Chances]) -> Chances:
    """Return the chances of every total from the lowest to the highest, by the recursion of Lord and Wingersky."""
    lowest, total = 0, np.ones((1, len(GRID)))
    for scores, by_trait in items:
        least = int(scores.min())
        longer = np.zeros((len(total) + scores.max() - least, len(GRID)))
        for step, chance in zip((scores - least).tolist(), by_trait, strict=True):
            longer[step : step + len(total)] += total * chance
        lowest, total = lowest + least, longer
    return Chances(lowest + np.arange(len(total)), total)


def with_follow_up(first: Chances, second: Chances) -> Chances:
    """Join two items, of which the second counts as its lowest score unless the first is above its own."""
    fails = first.scores == first.scores.min()
    passing = total_of([Chances(first.scores, first.by_trait * ~fails[:, None]), second])
    passing.by_trait[0] = first.by_trait[fails].sum(axis=0)
    return passing


def reaching(total: Chances, cut: int) -> Floats:
    """Return the chance of a total of at least the cut, at each level of the trait."""
    chance: Floats = total.by_trait[total.scores >= cut].sum(axis=0)
    return chance


def posteriors(items: Sequence[Chances], answers: Integers) -> Iterator[tuple[slice, Floats]]:
    """Yield the rows' posteriors on the grid, a block at a time. `answers` has a column for each item.

    A negative answer is none. One that its item does not have counts as the nearest that it has.
    """
    logs = np.log(np.maximum(np.vstack([item.by_trait for item in items]), 1e-300))
    positions, start = np.empty(answers.shape, np.int32), 0
    for column, (scores, _) in enumerate(items):
        nearest = start + np.searchsorted((scores[1:] + scores[:-1]) / 2, answers[:, column])
        positions[:, column] = np.where(answers[:, column] < 0, len(logs), nearest)
        start = start + len(scores)
    for start in range(0, len(answers), _ROWS_AT_ONCE):
        block = positions[rows := slice(start, start + _ROWS_AT_ONCE)]
        given = np.zeros((len(block), len(logs) + 1))
        np.put_along_axis(given, block, 1, axis=1)
        joint = given[:, :-1] @ logs + np.log(NORMAL)
        joint = np.exp(np.maximum(joint - joint.max(axis=1, keepdims=True), -200))
        yield rows, joint / joint.sum(axis=1, keepdims=True)


def moments(posterior: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the standard deviation of each row."""
    mean = posterior @ GRID
    return mean, np.sqrt(np.maximum(posterior @ GRID**2 - mean**2, 0))


def draw(posterior: Floats, count: int, random: np.random.Generator) -> Floats:
    """Draw from each row. A draw is spread round its point of the grid, and then shrunk to keep the variance."""
    step, (mean, sd), below = GRID[1] - GRID[0], moments(posterior), posterior.cumsum(axis=1)
    uniform = random.random((2, len(posterior), count))
    # Raising each row by its number makes one rising sequence, which can be searched all at once.
    rise = np.arange(len(posterior))[:, None]
    points = np.searchsorted((below + rise).ravel(), uniform[0] + rise) - rise * len(GRID)
    spread = GRID[points.clip(0, len(GRID) - 1)] + step * (uniform[1] - 0.5)
    draws: Floats = mean[:, None] + (spread - mean[:, None]) * (sd / np.sqrt(sd**2 + step**2 / 12))[:, None]
    return draws


def equivalents(own: Chances, other: Chances) -> Floats:
    """For each of one total's values, return the other total at the same percentile of a normal trait."""
    # Summing from the nearer end keeps the precision of the rarest totals.
    found = []
    for sign in (1, -1):
        shares, others = ((each.by_trait @ NORMAL)[::sign] for each in (own, other))
        edges = np.append(other.scores[::sign] - sign / 2, other.scores[::sign][-1] + sign / 2)
        found.append(np.interp(shares.cumsum() - shares / 2, np.append(0, others.cumsum()), edges)[::sign])
    is_low = (own.by_trait @ NORMAL).cumsum() < 0.5
    equivalent: Floats = np.where(is_low, *found).clip(other.scores[0], other.scores[-1])
    return equivalent
