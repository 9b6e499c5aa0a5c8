"""Judge from the answers whether an item's categories rise with the rest of the scale.

A fault needs a fall that is both large and far beyond chance, so a weak item or a small group shows none.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rdif.calibrator.group import MOST_CATEGORIES
from rdif.model.screening import FEWEST_ITEMS
from rdif.responses.checks.codes import batteries
from rdif.responses.checks.profiles import Profile, loadings, rest_as_scored, rest_in_any_order
from rdif.responses.scoring.item_codes import ItemCodes
from rdif.stats.arrays import Floats, Integers

_SURE = 4.5  # the z of a fall that raises a doubt
_CLEAR = 3.0  # the z of a difference that supports it, or clears an item
_SMALLEST_FALL = 0.15  # in standard deviations of the rest score
_FEWEST_ROWS = 40
_MOST_ALIKE = 20
# The answers that may mean "don't know", by their positions: the last, the last two, or the first.
_ENDS = ((-1,), (-2, -1), (0,))


class Disorder(NamedTuple):
    battery: list[ItemCodes]
    sure: bool
    stray: tuple[int, ...] = ()  # the positions of answers that are off the scale
    order: Sequence[int] = ()  # or all positions, in the order that the answers show


class Evidence:
    """The profiles of some rows, each computed when it is first needed."""

    def __init__(self, items: Sequence[ItemCodes], ranks: Integers, sizes: Integers) -> None:
        self._items, self._ranks, self._sizes = items, ranks, sizes
        self._column = {each: column for column, each in enumerate(items)}
        self._rests: dict[tuple[int, ...], Floats] = {}

    def as_scored(self, battery: Sequence[ItemCodes], without: tuple[int, ...] = ()) -> Profile:
        """The rest scores can ignore some ends, as those who say "don't know" once tend to say it again."""
        if without not in self._rests:
            ranks = self._ranks.copy()
            for answers, each in zip(ranks.T, self._items, strict=True):
                size = len(each.levels)
                for end in without if each.is_open and size - len(without) >= 2 else ():
                    answers[answers == end % size] = -1
            self._rests[without] = rest_as_scored(ranks, self._sizes)
        columns = [self._column[each] for each in battery]
        return Profile.of(self._ranks[:, columns], self._rests[without][:, columns], len(battery[0].levels))

    @cached_property
    def _free_rest(self) -> Floats:
        return rest_in_any_order(self._ranks, self._sizes)

    def in_any_order(self, battery: Sequence[ItemCodes]) -> Profile:
        columns, size = [self._column[each] for each in battery], len(battery[0].levels)
        ranks, rest = self._ranks[:, columns], self._free_rest[:, columns]
        singles = [Profile.of(ranks[:, [k]], rest[:, [k]], size) for k in range(len(columns))]
        # A reverse-keyed item has the same profile upside down.
        shapes = np.array([each.means * np.sqrt(each.counts) for each in singles])
        signs = np.where(np.linalg.svd(shapes, full_matrices=False).U[:, 0] < 0, -1, 1)
        return Profile.of(ranks, rest * signs, size)

    @classmethod
    def of(cls, items: Sequence[ItemCodes], groups: Mapping[str, int]) -> Self | None:
        """Return the evidence of all rows on the items as they are scored now, or None if there is too little."""
        usable = [each for each in items if 2 <= len(each.levels) <= MOST_CATEGORIES]
        if len(usable) < FEWEST_ITEMS or sum(groups.values()) < _FEWEST_ROWS:
            return None
        return cls(usable, np.column_stack([each.ranks() for each in usable]), np.array([*groups.values()]))

    def of_each_group(self) -> Iterator[Self | None]:
        """Yield each group's evidence. A few of the items that have the same answers speak for them all."""
        seen, columns = Counter[object](), []
        for column, key in enumerate(map(answer_key, self._items)):
            seen[key] += 1
            columns += [column] * (seen[key] <= _MOST_ALIKE)
        items = [self._items[column] for column in columns]
        for rows in np.split(self._ranks[:, columns], self._sizes.cumsum()[:-1]):
            yield type(self)(items, rows, np.array([len(rows)])) if len(rows) >= _FEWEST_ROWS else None

    def keyed_against(self) -> list[str]:
        """Name the items that clearly run against most of the others, or in a tie against the first."""
        related = loadings(self._ranks, self._sizes)
        signs = np.sign(related) * (np.abs(related) > 0.4 * np.abs(related).max())
        lead = signs.sum() or signs[signs.nonzero()[0][:1]].sum()
        return [each.item for each, sign in zip(self._items, signs, strict=True) if sign * lead < 0]

    def tops_the_scale(self, battery: Sequence[ItemCodes]) -> bool:
        if not all(each in self._column for each in battery):
            return False
        # Those who say "don't know" would lie far below the last real answer, so any rise will do.
        return _rise(self.as_scored(battery, (-1,)), (-1,))[1] > 1

    def faults(self, *, singly: bool) -> Iterator[Disorder]:
        for battery in batteries(self._items, answer_key):
            if fault := self._fault(battery):
                yield fault
            elif singly and len(battery) > 1:
                yield from filter(None, (self._fault([each]) for each in battery))

    def _fault(self, battery: list[ItemCodes]) -> Disorder | None:
        full, free = self.as_scored(battery), self.in_any_order(battery)
        size = len(full.means)
        order = np.argsort(free.means).tolist()
        if battery[0].guessed_order:
            return Disorder(battery, False, order=order)
        for ends in _ENDS:
            if size - len(ends) >= 2 and self._is_stray(battery, ends):
                stray = tuple(end % size for end in ends)
                own = [each for each in battery if _rise(self.as_scored([each], ends), ends)[1] < _CLEAR]
                return Disorder(own or battery, _rise(full, ends)[1] < -_SURE, stray)
        # People who like extreme answers put both ends on one side. The scale is then in order all the same.
        looks_right = not _zigzags(full, _CLEAR) and (
            np.ptp(full.means) > 0.7 * np.ptp(free.means) or _bends_once(free)
        )
        if _zigzags(free, _SURE) and not looks_right:
            if stray := _only_an_end_is_misplaced(order):
                return Disorder(battery, _zigzags(full, _SURE), stray)
            kept = [each for each in battery if not _rises_throughout(self.in_any_order([each]))]
            return Disorder(kept or battery, len(battery) > 1 or _zigzags(free, 2 * _SURE), order=order)
        return None

    def _is_stray(self, battery: list[ItemCodes], ends: tuple[int, ...]) -> bool:
        """Say whether the other answers form a scale, and those who gave these stand somewhere within it."""
        profile, levels = self.as_scored(battery, ends), battery[0].levels
        inner = [
            position for position in range(len(levels)) if position not in {end % len(levels) for end in ends}
        ]
        neighbour, far_end = (inner[0], inner[-1]) if ends == (0,) else (inner[-1], inner[0])
        steps = np.triu(profile.z[np.ix_(inner, inner)])
        sign = -1 if ends == (0,) else 1
        if steps.max() < _CLEAR or steps.min() < -_CLEAR or (sign * profile.z[far_end, ends]).min() < -_SURE:
            return False
        gap, z = _rise(profile, ends)
        # A code beyond a gap, such as 3 after 0 and 1, is suspect already, so it has to show a rise.
        if ends == (-1,) and levels[-1] - levels[-2] > 1 and levels[-2] - levels[0] == len(levels) - 2:
            return bool(z < -_CLEAR or (z < 0 and profile.counts[-1] >= 20))
        falls = z < -_SURE and gap < -max(_SMALLEST_FALL, 0.5 * abs(profile.means[neighbour]))
        return falls and (
            _rise(self.as_scored(battery), ends)[1] < -_CLEAR or not self._is_style(battery, ends)
        )

    def _is_style(self, battery: list[ItemCodes], ends: tuple[int, ...]) -> bool:
        """Say whether a liking for extreme answers explains a fall that shows only when these ends are ignored.

        Such people then seem to belong at the other end. Ignoring both ends undoes that, and the fall goes.
        """
        if len(battery) == 1 and len(ends) > 1:
            return True  # Two such codes in one item, with no sign in the full scores, are too slight a case.
        other = (-1,) if ends == (0,) else (0,)
        if len(battery[0].levels) - len(ends) < 3:
            return ends != (-1,) or _rise(self.as_scored(battery, other), other)[1] < -_CLEAR / 2
        profile = self.as_scored(battery, (*ends, *other))
        gap, z = _rise(profile, ends)
        return z > -_CLEAR or gap > -_SMALLEST_FALL or _rise(profile, other)[1] < -_CLEAR / 2


def answer_key(answers: ItemCodes) -> tuple[tuple[str, str], ...]:
    """Items that have the same answers are judged together, which tells far more than one item can."""
    scored = answers.scored
    if not 3 <= len(scored) == len(answers.levels):
        return ()
    return tuple((code, answers.labels.get(code, "")) for code in scored)


def _rise(profile: Profile, ends: tuple[int, ...]) -> tuple[float, float]:
    """Return how far the ends lie beyond their neighbour on the scale, and the z of that. Of two, the further."""
    pairs = ([0], 1) if ends == (0,) else (ends[0] - 1, list(ends))
    return float(profile.gaps[pairs].max()), float(profile.z[pairs].max())


def _zigzags(profile: Profile, z: float) -> bool:
    """Say whether the means both rise and fall, each by a fair share of their range."""
    solid = profile.means[profile.counts >= 5]
    large = np.abs(profile.gaps) > max(_SMALLEST_FALL, 0.25 * np.ptp(solid) if len(solid) else 0)
    steps = np.triu(profile.z * large)
    return bool(steps.max() > z and steps.min() < -z)


def _only_an_end_is_misplaced(order: list[int]) -> tuple[int, ...]:
    for end in (len(order) - 1, 0):
        rest = [position for position in order if position != end]
        if end in order[1:-1] and sorted(rest) in (rest, rest[::-1]):
            return (end,)
    return ()


def _bends_once(profile: Profile) -> bool:
    steps = np.diagonal(profile.z, 1)
    return bool(np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > _CLEAR]))) <= 1)


def _rises_throughout(profile: Profile) -> bool:
    steps = np.diagonal(profile.z, 1)
    return bool((steps > 1).all() or (steps < -1).all())
