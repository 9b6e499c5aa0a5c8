"""How mirt labels the parameters in its covariance matrix, and what those labels show about the model."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rdif.formats.calibrations.programs.fits import (
    DIMENSIONS,
    GUESSING,
    NOT_SEPARATE,
    ExportedFit,
    block_diagonal,
)
from rdif.formats.calibrations.programs.matrices import Matrix
from rdif.model.exceptions import InputError, shorten


def labelled(fit: ExportedFit, kinds: Sequence[str]) -> ExportedFit:
    """Give a fit its labels. `kinds` holds mirt's class of each item: dich, graded or gpcm.

    The number in a label counts the fixed parameters too: a dich item's g and u, and a gpcm item's ak's and d0.
    """
    labels, blocks, used = [], [], 0
    for item, kind in zip(fit.items, kinds, strict=True):
        count = len(item.intercepts)
        skipped = count + 2 if kind == "gpcm" else 0
        names = ["d"] if kind == "dich" else [f"d{k + 1}" for k in range(count)]
        labels += [f"a1.{used + 1}", *(f"{name}.{used + 2 + skipped + k}" for k, name in enumerate(names))]
        used += 1 + skipped + count + 2 * (kind == "dich")
        # A gpcm item's d's are the running sums of its steps' intercepts.
        blocks.append(np.eye(count + 1) - (kind == "gpcm") * np.diag(np.arange(count) > 0, k=-1))
    wide = {kind for item, kind in zip(fit.items, kinds, strict=True) if len(item.intercepts) > 1}
    if len(wide) > 1:
        raise InputError("mixes graded and partial credit items; fit one of the two models to all items")
    fit = replace(fit, labels=labels, numbers_used=used + 2)
    return replace(fit, model="gpcm", jacobian=block_diagonal(blocks)) if "gpcm" in wide else fit


def renumber(fit: ExportedFit, offset: int) -> ExportedFit:
    """Shift the numbers in the fit's labels by `offset`, as for a later group of a multipleGroup() fit."""
    parts = (label.split(".") for label in fit.labels)
    return replace(
        fit, labels=[f"{name}.{int(count) + offset}" for name, count in parts], numbers_before=offset
    )


def variance_label(fit: ExportedFit) -> str:
    return f"COV_11.{fit.numbers_before + fit.numbers_used}"


def has_fixed_slopes(fit: ExportedFit, matrix: Matrix | None) -> bool:
    """Whether this is a Rasch or partial credit fit, in which mirt fixes every slope at 1 and frees the variance."""
    are_estimated = matrix.position(fit.labels[0]) is not None if matrix else any(fit.se[:1])
    is_graded = fit.model is None and any(len(item.intercepts) > 1 for item in fit.items)
    return all(item.slope == 1 for item in fit.items) and not are_estimated and not is_graded


def settle_model(fit: ExportedFit, matrix: Matrix | None, group: str) -> ExportedFit:
    """Decide what the table alone leaves open, and refuse a fit that is no separate calibration."""
    if matrix and fit.from_difficulties:
        # With IRTpars, a table of graded items and one of partial credit items look just the same.
        kinds = ["dich" if label.startswith("d.") else "gpcm" for label in _first_intercepts(fit)]
        steps = renumber(labelled(fit, kinds), fit.numbers_before)
        fit = steps if None not in map(matrix.position, _first_intercepts(steps)) else fit
    if has_fixed_slopes(fit, matrix):
        if matrix:
            check_labels(matrix, frees_variance=True)
        return _with_one_slope(fit, group)
    if fit.variance and fit.variance.value != 1:
        raise InputError(f"has a trait with COV_11 = {fit.variance.value:g}, so {NOT_SEPARATE}")
    if matrix:
        check_labels(matrix)
    return fit


def _slope_positions(fit: ExportedFit) -> list[int]:
    return [position for position, label in enumerate(fit.labels) if label.startswith("a1.")]


def _first_intercepts(fit: ExportedFit) -> list[str]:
    return [fit.labels[position + 1] for position in _slope_positions(fit)]


def _with_one_slope(fit: ExportedFit, group: str) -> ExportedFit:
    """On a trait that is N(0, 1), the slope of every item is the root of mirt's variance."""
    if fit.variance is None or fit.variance.value <= 0:
        raise InputError(
            "is a Rasch or partial credit fit, and this table lacks the variance of its trait (COV_11); in its "
            f'place export write.csv(mod2values(fit), "{group}_mod2values.csv"), and keep the vcov file'
        )
    slope, labels, se = fit.variance.value**0.5, list(fit.labels), list(fit.se)
    jacobian = np.eye(len(labels)) if fit.jacobian is None else fit.jacobian.copy()
    for position in _slope_positions(fit):
        labels[position], se[position] = variance_label(fit), fit.variance.se
        jacobian[position, position] = 1 / (2 * slope)
    items = [item.model_copy(update={"slope": slope}) for item in fit.items]
    return replace(
        fit, items=items, labels=labels, se=se, jacobian=jacobian, model="pcm" if fit.model else "rasch"
    )


def check_labels(matrix: Matrix, *, frees_variance: bool = False) -> None:
    """Refuse a fit whose matrix shows constraints, or parameters other than slopes and intercepts."""
    for label in matrix.labels:
        if re.fullmatch(r"\w+(\.[0-9]+){2,}", label):
            raise InputError(
                f"has equality constraints ({shorten(label)} in {matrix.name}), so {NOT_SEPARATE}"
            )
        if re.match(r"mean_" if frees_variance else r"(mean|cov)_", label, re.IGNORECASE):
            raise InputError(f"estimates the trait ({shorten(label)} in {matrix.name}), so {NOT_SEPARATE}")
        if re.match(r"(logit\W)?[gu]\W", label, re.IGNORECASE):
            raise InputError(GUESSING)
        if re.match(r"a[2-9]\.", label, re.IGNORECASE):
            raise InputError(DIMENSIONS)
