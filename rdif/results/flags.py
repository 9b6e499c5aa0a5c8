"""Each pair's flags packed into a few bytes an item, so that tallies and changes need not read the result rows."""

from collections.abc import Sequence

import numpy as np

from rdif.results.rows import TALLY_COLUMNS
from rdif.results.tests import INTERCEPT, JOINT, SLOPE, Results
from rdif.stats.arrays import Integers
from rdif.stats.gaps import LARGE_GAP, is_material
from rdif.stats.verdicts import DIFFERS

# An entry holds the item in bits 8 to 39, and flags around it. It is stored, so the layout never changes.
# Bits 0 to 2 are the intercept, slope and joint flags; a flag on any test, thresholds included, sets FLAGGED.
FLAGGED, MATERIAL, LARGE = 1 << 3, 1 << 4, 1 << 5
INTERCEPT_TESTED, JOINT_TESTED = 1 << 6, 1 << 7
ITEM_SHIFT = 8
DIFFERING, SLOPE_UNTESTED = 1 << 40, 1 << 41
_ITEM_MASK = DIFFERING - (1 << ITEM_SHIFT)
COUNTED = (*TALLY_COLUMNS, "differing")
ENTRY = np.dtype("<i8")

_BITS = {
    "intercept_flags": 1 << 0,
    "slope_flags": 1 << 1,
    "joint_flags": 1 << 2,
    "flagged": FLAGGED,
    "material": MATERIAL,
    "large": LARGE,
    "differing": DIFFERING,
}


def pack_flags(results: Results, pair_count: int) -> list[bytes]:
    """Return the packed entries of each pair, with one entry for each item."""
    if not len(results):
        return [b""] * pair_count
    bits = np.where(results.test <= JOINT, 1 << np.minimum(results.test, JOINT), 0) | FLAGGED
    bits |= MATERIAL * is_material(results["flagged"], results["unsigned_gap"])
    bits |= LARGE * (results["unsigned_gap"] >= LARGE_GAP)
    bits *= results["flagged"]
    bits |= INTERCEPT_TESTED * (results.test == INTERCEPT) | JOINT_TESTED * (results.test == JOINT)
    bits = bits | (results["verdict"] == DIFFERS).astype(ENTRY) * DIFFERING
    first = results.first_of_each_item()
    packed = results.item[first].astype(ENTRY) << ITEM_SHIFT | np.bitwise_or.reduceat(bits, first)
    packed |= ~np.logical_or.reduceat(results.test == SLOPE, first) * np.int64(SLOPE_UNTESTED)
    ends = np.searchsorted(results.unit[first], np.arange(1, pair_count))
    return [part.tobytes() for part in np.split(packed.astype(ENTRY), ends)]


def unpack(packed: Sequence[bytes]) -> tuple[Integers, Integers, Integers]:
    """Return the position in `packed`, the item and the bits of every entry."""
    flat = np.frombuffer(b"".join(packed), dtype=ENTRY)
    pair = np.repeat(np.arange(len(packed)), [len(each) // ENTRY.itemsize for each in packed])
    return pair, (flat & _ITEM_MASK) >> ITEM_SHIFT, flat & ~_ITEM_MASK


def tally(packed: Sequence[bytes], sides: Integers) -> Integers:
    """Count the flags of each calibration and item, over the pairs that the calibration is in.

    `sides` has the shape (pairs, 2) and holds each pair's two calibrations. Each row of the result is
    (calibration, item, *COUNTED).
    """
    sides = sides.reshape(-1, 2).astype(int)
    members, positions = np.unique(sides, return_inverse=True)
    positions = positions.reshape(sides.shape)
    items = np.empty(0, dtype=ENTRY)
    blocks = [slice(start, start + 10_000) for start in range(0, len(packed), 10_000)]
    for block in blocks:
        items = np.union1d(items, np.unique_values(unpack(packed[block])[1]))
    counts = np.zeros((len(COUNTED), len(members) * len(items)), dtype=np.int64)
    for block in blocks:
        pair, item, bits = unpack(packed[block])
        column = np.searchsorted(items, item)
        chosen: list[slice | Integers] = [
            slice(None),
            *(np.flatnonzero(bits & bit) for bit in map(_BITS.__getitem__, COUNTED[1:])),
        ]
        for side in (0, 1):
            cell = positions[block, side][pair] * len(items) + column
            for count, which in zip(counts, chosen, strict=True):
                count += np.bincount(cell[which], minlength=len(count))
    [cells] = np.nonzero(counts[0])
    member, column = np.divmod(cells, max(len(items), 1))
    return np.vstack([members[member], items[column], counts[:, cells]]).T
