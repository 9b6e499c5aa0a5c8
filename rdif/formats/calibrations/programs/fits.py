"""Combine another program's estimates for one group with their covariance to make a calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from rdif.formats.calibrations.programs.matrices import Matrix
from rdif.formats.calibrations.programs.variances import expected_variances, misfit
from rdif.model import limits
from rdif.model.calibration import Calibration, Item
from rdif.model.exceptions import InputError, LimitError, first_fault, list_some, shorten
from rdif.stats.arrays import Floats
from rdif.stats.item_models import ModelName

# The misfit of real fits is up to 0.14 with their own matrix, and typically 0.5 with another country's.
_SUSPICIOUS_MISFIT = 0.4
GUESSING = (
    "has guessing or slipping parameters (3PL or 4PL) that were estimated or cannot be used; "
    "fit a 2PL model, or fix each g at one value for all groups"
)
DIMENSIONS = "has more than one dimension, which is out of scope; fit each scale on its own"
NOT_SEPARATE = (
    "is not a separate calibration; fit each group on its own, with no constraints and a trait of mean 0 "
    "and variance 1"
)


class Variance(NamedTuple):
    value: float
    se: float | None


@dataclass(frozen=True)
class ExportedFit:
    """Items in slope-intercept form, and what is needed to find their covariance in the program's matrix."""

    items: list[Item]
    labels: list[str]  # the matrix's label for each slope and intercept, item by item
    se: list[float | None] = field(default_factory=list)  # standard errors, if the parameter file has any
    jacobian: Floats | None = None  # from the labelled parameters to slopes and intercepts
    other_labels: frozenset[str] = frozenset()  # further labels that the matrix is allowed to have
    model: ModelName | None = None  # None stands for 2PL and graded items
    variance: Variance | None = None  # of the trait in a fit of mirt, if the table gives it
    from_difficulties: bool = False
    numbers_used: int = 0  # how many of mirt's parameter numbers it takes; they continue across groups
    numbers_before: int = 0
    group: str | None = None
    notes: tuple[str, ...] = ()


def make_item(
    name: str,
    slope: float,
    intercepts: Sequence[float],
    sd: float | None = None,
    label: str | None = None,
    guessing: float | None = None,
) -> Item:
    if not name:
        raise InputError("has a row with no item name; add it or remove the row")
    try:
        return Item(
            id=name, slope=slope, intercepts=tuple(intercepts), sd=sd, label=label, guessing=guessing or None
        )
    except ValidationError as error:
        raise InputError(f"item {shorten(name)}: {first_fault(error)}") from None


def check_size(parameters: int) -> None:
    if parameters > limits.PARAMETERS:
        raise LimitError(
            f"{parameters:,} parameters are past the limit of {limits.PARAMETERS:,}; split the scale"
        )


def block_diagonal(blocks: Sequence[Floats]) -> Floats:
    size = sum(map(len, blocks))
    check_size(size)
    matrix, start = np.zeros((size, size)), 0
    for block in blocks:
        matrix[start : start + len(block), start : start + len(block)] = block
        start += len(block)
    return matrix


def make_calibration(items: Sequence[Item], covariance: Floats, fields: Mapping[str, Any]) -> Calibration:
    """Build a calibration. `covariance` is a matrix in the items' order, or a vector of standard errors."""
    kind = "matrix" if covariance.ndim == 2 else "standard_errors"
    names = [name for item in items for name in item.parameter_names]
    return Calibration.from_dict(
        {
            "model": "graded" if any(len(item.intercepts) > 1 for item in items) else "2pl",
            "items": items,
            "covariance": {"parameters": names, kind: covariance.tolist()},
            **fields,
        }
    )


def join(fit: ExportedFit, matrix: Matrix | None, group: str, notes: Sequence[str]) -> Calibration:
    """The calibration of a fit, from its covariance matrix or else from its own standard errors."""
    check_size(len(fit.labels))
    if matrix is None:
        covariance = _standard_errors(fit, group)
    else:
        covariance = _select_covariance(fit, matrix)
        _check_standard_errors_agree(fit, np.diag(covariance), matrix.name)
        if fit.jacobian is not None:
            covariance = fit.jacobian @ covariance @ fit.jacobian.T
        notes = [*notes, *_mismatch_notes(fit, np.diag(covariance), matrix.name)]
    fields = {"group": group, "notes": [*fit.notes, *notes]} | ({"model": fit.model} if fit.model else {})
    return make_calibration(fit.items, covariance, fields)


def _mismatch_notes(fit: ExportedFit, variances: Floats, matrix_name: str) -> list[str]:
    """Return a note if the variances are implausible for these parameters.

    mirt and ltm label parameters by position, so the labels still match when the matrix is another group's or
    the table has been sorted.
    """
    if fit.model or any(item.guessing for item in fit.items) or any(fit.se) or variances.min() < 1e-24:
        return []
    if misfit(expected_variances(fit.items), variances) < _SUSPICIOUS_MISFIT:
        return []
    return [
        f"The errors in {matrix_name} are unusual for these parameters; check that both files come from one "
        "fit and that the rows were not sorted"
    ]


def _standard_errors(fit: ExportedFit, group: str) -> Floats:
    scale = np.eye(len(fit.labels)) if fit.jacobian is None else fit.jacobian
    if not fit.se or None in fit.se or np.count_nonzero(scale) > len(scale):
        raise InputError(f"has no covariance file beside it; export vcov(fit) as {group}_vcov.csv")
    se: Floats = np.abs(np.diag(scale)) * np.array(fit.se)
    return se


def _select_covariance(fit: ExportedFit, matrix: Matrix) -> Floats:
    positions = [matrix.position(label) for label in fit.labels]
    found = [position for position in positions if position is not None]
    expected = {*found, *map(matrix.position, fit.other_labels)}
    surplus = [label for position, label in enumerate(matrix.labels) if position not in expected]
    names = [name for item in fit.items for name in item.parameter_names]
    absent = [
        f"{label} ({name})"
        for label, name, position in zip(fit.labels, names, positions, strict=True)
        if position is None
    ]
    if absent or surplus:
        fault = f"lacks {list_some(absent, 3)}" if absent else f"also holds {list_some(surplus, 3)}"
        raise InputError(
            f"has {len(fit.labels)} parameters and does not belong with {matrix.name}, which has "
            f"{len(matrix.labels)} and {fault}; export both from one fit, with nothing fixed"
        )
    values = matrix.values[np.ix_(found, found)]
    if (blanks := np.isnan(values).sum(axis=0) + np.isnan(values).sum(axis=1)).any():
        worst = int(blanks.argmax())
        raise InputError(
            f"{matrix.name} has NA or blanks for {fit.labels[worst]} ({names[worst]}); "
            "export the whole matrix of a fit that converged"
        )
    return values


def _rounding(values: Floats) -> float:
    """Return the largest rounding error these values can have, judging by their number of decimals."""
    for digits in range(2, 9):
        if np.abs(values - values.round(digits)).max() < 1e-13:
            return 0.51 * 10.0**-digits
    return 0.0


def _check_standard_errors_agree(fit: ExportedFit, variances: Floats, matrix_name: str) -> None:
    given = [index for index, value in enumerate(fit.se) if value is not None]
    if not given:
        return
    se, variances = np.array([fit.se[index] for index in given]), variances[given]
    tolerance = 0.01 * np.abs(variances) + _rounding(variances) + (se + _rounding(se)) ** 2 - se**2
    excess = np.abs(se**2 - variances) - tolerance
    if excess.max() > 0:
        worst = int(excess.argmax())
        raise InputError(
            f"does not belong with {matrix_name}: the standard error of {fit.labels[given[worst]]} is "
            f"{se[worst]:.4g} in one and {max(variances[worst], 0) ** 0.5:.4g} in the other; "
            "export both from one fit"
        )
