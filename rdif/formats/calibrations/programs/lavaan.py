"""The export of the R package lavaan: parameterEstimates() of a one-factor model."""

import math
from dataclasses import dataclass

import numpy as np

from rdif.formats.calibrations.cells import body, number, required
from rdif.formats.calibrations.programs.fits import (
    DIMENSIONS,
    NOT_SEPARATE,
    ExportedFit,
    block_diagonal,
    check_size,
    make_item,
)
from rdif.formats.tables.table import TableFile
from rdif.model.calibration import Item
from rdif.model.exceptions import InputError, shorten
from rdif.stats.arrays import Floats

PROBIT_TO_LOGIT = 1.702
_DERIVED = (":=", "r2")  # rows that are computed from the parameters
_WHOLE_EXPORT = "export all the rows of parameterEstimates(fit)"


@dataclass(frozen=True)
class _Estimate:
    label: str
    value: float
    se: float | None


_Estimates = dict[tuple[str, str, str], _Estimate]


def recognises(table: TableFile) -> bool:
    return all(table.find(name) is not None for name in ("lhs", "op", "rhs"))


def read_fits(table: TableFile) -> list[ExportedFit]:
    estimates = _read_estimates(table)
    factor = _single_factor(estimates)
    names = [rhs for _, op, rhs in estimates if op == "=~"]
    ordinal = [name for name in names if (name, "|", "t1") in estimates]
    if ordinal and len(ordinal) < len(names):
        raise InputError("mixes ordered and continuous items; fit the two kinds separately")
    items, used, blocks, is_delta = [], [], [], False
    for name in names:
        loading = estimates[factor, "=~", name]
        residual = estimates.get((name, "~~", name))
        if residual is None:
            raise InputError(f"has no residual variance for {shorten(name)}; {_WHOLE_EXPORT}")
        if residual.value <= 0:
            raise InputError(
                f"the residual variance of {shorten(name)} is {residual.value:g}; refit without that item"
            )
        read_item = _ordered_item if ordinal else _linear_item
        item, others, block = read_item(name, loading, residual, estimates)
        is_delta |= bool(ordinal) and residual.value != 1
        items.append(item)
        used += [loading, *others]
        blocks.append(block)
        check_size(len(used))
    notes = [f"lavaan's probit estimates were multiplied by {PROBIT_TO_LOGIT}"] * bool(ordinal)
    notes += ["lavaan's delta parameterisation was converted to the theta parameterisation"] * is_delta
    if 2 * sum(item.slope < 0 for item in items) > len(items):
        # A factor's sign is arbitrary, and lavaan takes it from the first item, even a reverse-keyed one.
        items = [item.model_copy(update={"slope": -item.slope}) for item in items]
        for block in blocks:
            block[0] *= -1
        notes.append(
            "Most loadings were negative, as they are when lavaan's first item is reverse-keyed, "
            "so the factor was turned to run with most items"
        )
    fit = ExportedFit(
        items,
        [estimate.label for estimate in used],
        [estimate.se for estimate in used],
        block_diagonal(blocks),
        other_labels=frozenset(() if ordinal else (estimates[name, "~~", name].label for name in names)),
        model=None if ordinal else "linear",
        notes=tuple(notes),
    )
    return [fit]


def _read_estimates(table: TableFile) -> _Estimates:
    if table.find("est") is None:
        raise InputError(f"has no column 'est'; {_WHOLE_EXPORT}")
    columns = [required(table, name) for name in ("lhs", "op", "rhs")]
    values, se_column, labels, groups = required(table, "est"), *map(table.find, ("se", "label", "group"))
    rows = [row for row in body(table) if row[1][columns[1]] not in _DERIVED]
    if groups is not None and len({cells[groups] for _, cells in rows} - {"0"}) > 1:
        raise InputError("holds several groups, which lavaan's tables do not name; fit each group on its own")
    estimates: _Estimates = {}
    for row in rows:
        line, cells = row
        lhs, op, rhs = (cells[column] for column in columns)
        key = (lhs, op, "" if op == "~1" else rhs)
        value = number(table, row, values)
        if op == "==":
            raise InputError(f"has equality constraints, so {NOT_SEPARATE}")
        if value is None or key in estimates:
            raise InputError(f"line {line} lacks its estimate or repeats another; {_WHOLE_EXPORT}")
        own_label = "" if labels is None else cells[labels]
        estimates[key] = _Estimate(own_label or "".join(key), value, number(table, row, se_column))
    if len({estimate.label for estimate in estimates.values()}) < len(estimates):
        raise InputError(f"has equality constraints, so {NOT_SEPARATE}")
    return estimates


def _single_factor(estimates: _Estimates) -> str:
    factors = {lhs for lhs, op, _ in estimates if op == "=~"}
    if len(factors) != 1:
        raise InputError(DIMENSIONS if factors else f"has no loadings (=~); {_WHOLE_EXPORT}")
    [factor] = factors
    for (lhs, op, rhs), estimate in estimates.items():
        if op not in ("=~", "|", "~1") and (op not in ("~~", "~*~") or lhs != rhs) and estimate.value:
            raise InputError(
                f"has {shorten(f'{lhs} {op} {rhs}')}, which is no part of a plain one-factor model; "
                "refit without it"
            )
    variance, mean = estimates.get((factor, "~~", factor)), estimates.get((factor, "~1", ""))
    if variance is None:
        raise InputError(f"has no variance for the factor; {_WHOLE_EXPORT}")
    if variance.value != 1 or variance.se or (mean is not None and mean.value):
        raise InputError("the factor is not fixed at mean 0 and variance 1; refit with std.lv = TRUE")
    return factor


def _linear_item(
    name: str, loading: _Estimate, residual: _Estimate, estimates: _Estimates
) -> tuple[Item, list[_Estimate], Floats]:
    intercept = estimates.get((name, "~1", ""))
    if intercept is None:
        raise InputError(f"has no intercept for {shorten(name)}; refit with meanstructure = TRUE")
    sd = math.sqrt(loading.value**2 + residual.value)
    return make_item(name, loading.value, [intercept.value], sd), [intercept], np.eye(2)


def _ordered_item(
    name: str, loading: _Estimate, residual: _Estimate, estimates: _Estimates
) -> tuple[Item, list[_Estimate], Floats]:
    thresholds: list[_Estimate] = []
    while threshold := estimates.get((name, "|", f"t{len(thresholds) + 1}")):
        thresholds.append(threshold)
    intercept = estimates.get((name, "~1", ""))
    check_size(len(thresholds) + 1)
    is_theta = residual.value == 1
    # The delta parameterisation fixes loading² + residual at 1, and the theta one the residual itself.
    variance = 1.0 if is_theta else 1 - loading.value**2
    if variance <= 0 or abs(variance - residual.value) > 0.02 or (intercept is not None and intercept.value):
        raise InputError(
            f"{shorten(name)} has a free scale or intercept; "
            'refit each group on its own with parameterization = "theta"'
        )
    signs = np.array([1.0] + [-1.0] * len(thresholds))
    factors = PROBIT_TO_LOGIT * signs / math.sqrt(variance)
    converted = factors * np.array([each.value for each in (loading, *thresholds)])
    jacobian = np.diag(factors)
    if not is_theta:
        jacobian[:, 0] += converted * loading.value / variance
    slope, *intercepts = converted.tolist()
    return make_item(name, slope, intercepts), thresholds, jacobian
