"""Read a multipleGroup() fit of mirt that was saved as a table for each group and one joint matrix.

The matrix does not name the groups, so their order in it has to be assumed and then checked.
"""

from itertools import combinations

import numpy as np

from rdif.formats.calibrations.programs import mirt_labels
from rdif.formats.calibrations.programs.fits import ExportedFit
from rdif.formats.calibrations.programs.matrices import Matrix
from rdif.formats.calibrations.programs.variances import expected_variances, misfit
from rdif.model.exceptions import InputError
from rdif.stats.arrays import Floats

# Similar groups fit either order about equally well, so only a clearly better order causes a refusal.
_CLEARLY_BETTER = 0.75
_ADVICE = "export mod2values(fit), which names each group's parameters, in place of the tables"
NOTE = (
    "The groups were matched to the joint covariance matrix in alphabetical order, R's default for a factor; "
    f"if the fit had another order, {_ADVICE}"
)


def find_offsets(fits: dict[str, ExportedFit], matrix: Matrix) -> dict[str, int]:
    """Return, for each group, how many of mirt's parameter numbers the groups before it use."""
    if any(mirt_labels.has_fixed_slopes(fit, matrix) for fit in fits.values()):
        raise InputError(
            f"is a Rasch or partial credit fit, whose tables lack the trait's variance; {_ADVICE}"
        )
    mirt_labels.check_labels(matrix)
    is_numbered = all(group.isascii() and group.isdigit() for group in fits)
    groups = sorted(fits, key=lambda group: group.zfill(20) if is_numbered else group.casefold())
    placed, offsets, used = [], {}, 0
    for group in groups:
        offsets[group] = used
        placed.append(mirt_labels.renumber(fits[group], used))
        used += fits[group].numbers_used
    positions = [[matrix.position(label) for label in fit.labels] for fit in placed]
    needed = sum(map(len, positions))
    if needed != len(matrix.labels) or any(None in block for block in positions):
        raise InputError(
            f"{matrix.name} has {len(matrix.labels)} parameters, which are not the {needed} of "
            f"{len(groups)} group table(s); give the table of every group in the fit, or {_ADVICE}"
        )
    _check_order(groups, placed, [np.diag(matrix.values)[np.array(block)] for block in positions])
    return offsets


def _check_order(groups: list[str], fits: list[ExportedFit], variances: list[Floats]) -> None:
    """Raise if two groups' blocks of the matrix seem to be swapped.

    A swap can be seen because steep and easy items have larger standard errors.
    """
    if not all((block > 1e-24).all() for block in variances):
        return  # Such a block is refused later, by the name of its parameter.
    expected = [expected_variances(fit.items) for fit in fits]
    for one, other in combinations(range(len(fits)), 2):
        if len(variances[one]) != len(variances[other]):
            continue
        kept = misfit(expected[one], variances[one]) + misfit(expected[other], variances[other])
        swapped = misfit(expected[one], variances[other]) + misfit(expected[other], variances[one])
        if swapped < _CLEARLY_BETTER * kept:
            raise InputError(
                f"the errors of {groups[one]} and {groups[other]} suit each other's parameters better than "
                f"their own, so the groups may not be in alphabetical order in the matrix; {_ADVICE}"
            )
