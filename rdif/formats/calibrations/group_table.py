"""Read one table for all groups, which has a row of estimates and standard errors for each group and item."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from rdif.formats.calibrations.cells import body, number
from rdif.formats.calibrations.group_columns import SLOPE, Columns
from rdif.formats.calibrations.group_rows import GROUP, check_items, sort_rows, split_by_spelling
from rdif.formats.calibrations.outcomes import MOST_CALIBRATIONS, Failure, describe
from rdif.formats.calibrations.programs.fits import block_diagonal, check_size, make_calibration
from rdif.formats.tables.table import Line, TableFile
from rdif.model import limits
from rdif.model.calibration import Calibration
from rdif.model.exceptions import InputError, LimitError, shorten
from rdif.stats.item_models import MODELS, ItemModel, shared_by

_ONE = re.compile(r"1([.,]0*)?")
_OTHER_NAMES = {"grm": "graded", "1pl": "rasch"}
_MOST_COVARIANCES = 25_000_000


def recognises(table: TableFile) -> bool:
    if table.find(*SLOPE) is None:
        has_severities = table.find("severity", "difficulty", "b", "b1", "d", "d1") is not None
        return has_severities and table.find(*GROUP) is not None and table.find("item") is not None
    return table.find(*GROUP) is not None or any(name.casefold().startswith("se_") for name in table.header)


def read_calibrations(
    table: TableFile, group: str, constant: float | None
) -> Iterator[Calibration | Failure]:
    """Read each group and wave. If the table has no group column, all its rows belong to `group`."""
    _check_has_variance(table)
    columns = Columns(table, constant)
    rows = sort_rows(columns, group)
    entries = sum(min(len(each) * len(columns.names), limits.PARAMETERS) ** 2 for each in rows.values())
    if len(rows) > MOST_CALIBRATIONS or entries > _MOST_COVARIANCES:
        raise LimitError(
            f"is past the limit of {MOST_CALIBRATIONS:,} calibrations or {_MOST_COVARIANCES:,} covariances "
            "in one file; split it"
        )
    split = split_by_spelling(rows, columns.item)
    for (name, wave), group_rows in rows.items():
        try:
            if other := split.get((name, wave)):
                raise InputError(
                    f"its other items stand under {other!a}, and these under {describe(name, wave)!a}; "
                    "spell the name one way"
                )
            yield _calibration(columns, group_rows, {"group": name, "wave": wave})
        except InputError as error:
            yield Failure(describe(name, wave), error, table.name)


def _model_of(table: TableFile, rows: list[Line]) -> ItemModel | None:
    """Return the model that includes those of all the rows, or None for the usual 2PL and graded items."""
    column = table.find("model")
    names = set() if column is None else {cells[column].casefold() for _, cells in rows} - {""}
    names = {_OTHER_NAMES.get(name, name) for name in names}
    if unknown := sorted(names - MODELS.keys()):
        raise InputError(f"has the model {shorten(unknown[0])}; use one of {', '.join(MODELS)}")
    if names <= {"2pl", "graded"}:
        return None
    if not (model := shared_by(map(MODELS.__getitem__, names))):
        raise InputError(f"mixes the models {' and '.join(sorted(names))}, which do not go together; use one")
    return model


def _check_has_variance(table: TableFile) -> None:
    """Rasch programs print severities in logits, beside a slope of 1 or none, and that is too little."""
    slopes, rows = table.find(*SLOPE), body(table)
    errors = table.find(*(f"se_{name}" for name in SLOPE))
    if slopes is None or all(
        _ONE.fullmatch(cells[slopes]) and (errors is None or not re.search("[1-9]", cells[errors]))
        for _, cells in rows
    ):
        raise InputError(
            "has Rasch severities or intercepts but no estimated slope, so it says nothing of a group's mean and "
            "spread. Give each group's standard deviation in logits as a, with se_a, and its mean less each "
            "severity as d, with se_d; or calibrate the responses with --model rasch or pcm"
        )


def _calibration(columns: Columns, rows: list[Line], fields: dict[str, Any]) -> Calibration:
    table, notes = columns.table, list(columns.table.notes)
    check_items(columns, rows)
    check_size(len(rows))
    if model := _model_of(table, rows):
        fields["model"] = model.name
    is_linear = bool(model and model.is_linear)
    if not is_linear and columns.constant not in (None, 1):
        notes.append(f"Slopes and intercepts were multiplied by the logistic constant {columns.constant:g}")
    elif not is_linear and columns.constant is None and columns.letter == "b":
        notes.append("Slopes were taken as logits; if the model has the logistic constant 1.7, state it")
    estimates, fields["excluded"] = [], []
    for row in rows:
        if estimate := columns.estimate(row, is_linear):
            estimates.append(estimate)
        else:
            fields["excluded"].append({"item": row[1][columns.item], "reason": "its row has no estimates"})
    if not estimates:
        raise InputError("none of the group's rows has estimates; fill them in or remove the rows")
    column = table.find("n")
    if sizes := {size for row in rows if (size := number(table, row, column, is_count=True))}:
        fields["n"] = round(max(sizes))
        notes += ["n differs between items, and the largest was kept"] * (len(sizes) > 1)
    covariance = block_diagonal([estimate.covariance for estimate in estimates])
    if incomplete := [each.item.id for each in estimates if np.isnan(each.covariance).any()]:
        covariance = np.sqrt(np.maximum(np.diag(covariance), 0))
        if any(columns.covariances.values()):
            notes.append(f"Only standard errors were used, as {incomplete[0]} lacks some of its covariances")
    else:
        but = ", apart from what their one slope brings" * bool(model and model.has_one_slope)
        notes.append(f"The covariance between different items was taken as zero{but}")
    return make_calibration([estimate.item for estimate in estimates], covariance, fields | {"notes": notes})
