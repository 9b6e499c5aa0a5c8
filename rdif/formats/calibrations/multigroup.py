"""mirt's multipleGroup() saved as one table a group and one matrix, which does not name the groups."""

from itertools import combinations

import numpy as np

from rdif.arrays import Floats
from rdif.errors import InputError
from rdif.formats.calibrations import mirt
from rdif.formats.calibrations.fits import Fit
from rdif.formats.calibrations.matrices import Matrix

_CURE = "export mod2values(fit), which names each group's parameters, in place of the tables"
NOTE = (
    "The groups were matched to the joint covariance matrix in alphabetical order, R's default for a factor; "
    f"if the fit had another order, {_CURE}"
)


def find_offsets(fits: dict[str, Fit], matrix: Matrix) -> dict[str, int]:
    """How many of mirt's parameter numbers come before each group's."""
    mirt.check_labels(matrix)
    is_numbered = all(group.isascii() and group.isdigit() for group in fits)
    groups = sorted(fits, key=lambda group: group.zfill(20) if is_numbered else group.casefold())
    placed, offsets, used = [], {}, 0
    for group in groups:
        offsets[group] = used
        placed.append(mirt.renumber(fits[group], used))
        used += fits[group].numbers_used
    positions = [[matrix.position(label) for label in fit.labels] for fit in placed]
    needed = sum(map(len, positions))
    if needed != len(matrix.labels) or any(None in block for block in positions):
        raise InputError(
            f"{matrix.name} has {len(matrix.labels)} parameters, which are not the {needed} of "
            f"{len(groups)} group table(s); give the table of every group in the fit, or {_CURE}"
        )
    _check_order(groups, placed, [np.diag(matrix.values)[np.array(block)] for block in positions])
    return offsets


def _expected_variances(fit: Fit) -> Floats:
    """Roughly what the parameters' variances should be, up to a factor: as if the trait were observed."""
    trait = np.linspace(-4, 4, 33)
    density = np.exp(-(trait**2) / 2)
    variances = []
    for item in fit.items:
        logits = item.slope * trait + np.array(item.intercepts)[:, None]
        weights = density / np.cosh(np.clip(logits, -30, 30) / 2) ** 2
        w0, w1, w2 = (weights @ trait**power for power in range(3))
        # Not observing the trait costs a steep item's slope the most.
        slope = (1 + item.slope**2 / 4) / max((w2 - w1**2 / w0).sum(), 1e-20)
        variances += [slope, *(1 / w0 + (w1 / w0) ** 2 * slope)]
    return np.array(variances)


def _check_order(groups: list[str], fits: list[Fit], variances: list[Floats]) -> None:
    """Steep and easy items have larger errors, which shows when two groups' blocks are swapped."""
    if not all((block > 0).all() for block in variances):
        return  # Such a block is refused later, by the name of its parameter.
    expected = [np.log(_expected_variances(fit)) for fit in fits]
    observed = [np.log(block) for block in variances]

    def misfit(table: int, block: int) -> float:
        return float(np.var(observed[block] - expected[table]))

    for one, other in combinations(range(len(fits)), 2):
        if len(observed[one]) != len(observed[other]):
            continue
        if misfit(one, other) + misfit(other, one) < misfit(one, one) + misfit(other, other):
            raise InputError(
                f"the errors of {groups[one]} and {groups[other]} suit each other's parameters better than "
                f"their own, so the groups may not be in alphabetical order in the matrix; {_CURE}"
            )
