"""One table for all groups: a row for each item of each group, with its standard errors."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from rdif import limits
from rdif.arrays import Floats
from rdif.calibration import Calibration, Item
from rdif.errors import InputError, LimitError, shorten
from rdif.formats.calibrations.cells import body, number, required
from rdif.formats.calibrations.fits import (
    DIMENSIONS,
    GUESSING,
    block_diagonal,
    check_size,
    make_calibration,
    make_item,
)
from rdif.formats.calibrations.outcomes import MOST_CALIBRATIONS, Failure, describe
from rdif.formats.tables import Row, Table

_GROUP = ("group", "country")
_SLOPE = ("a", "a1", "slope", "discrimination")
_WORDS = {"d": "intercept", "b": "difficulty"}
_MOST_THRESHOLDS = 30
_MOST_COVARIANCES = 25_000_000


def recognises(table: Table) -> bool:
    if table.find(*_SLOPE) is None:
        return False
    return table.find(*_GROUP) is not None or any(name.casefold().startswith("se_") for name in table.header)


@dataclass(frozen=True)
class _Estimate:
    item: Item
    covariance: Floats  # NaN where the table does not give it


class _Columns:
    """Where the table keeps each parameter. Position 0 is the slope, and the others are its thresholds."""

    def __init__(self, table: Table, constant: float) -> None:
        self.table, self.constant = table, constant
        if table.find("a2") is not None:
            raise InputError(DIMENSIONS)
        self.item = required(table, "item", "id")
        self.letter = _threshold_letter(table)
        self.names = [list(_SLOPE), [self.letter, f"{self.letter}1", _WORDS[self.letter]]]
        while table.find(name := f"{self.letter}{len(self.names)}") is not None:
            self.names.append([name])
            if len(self.names) > _MOST_THRESHOLDS + 1:
                raise LimitError(f"is past the limit of {_MOST_THRESHOLDS} thresholds; merge categories")
        for name in table.header:
            if (match := re.fullmatch(rf"{self.letter}([0-9]{{1,3}})", name, re.IGNORECASE)) and not (
                0 < int(match[1]) < len(self.names)
            ):
                raise InputError(f"has the column {name}; number the thresholds 1, 2, 3 with no gaps")
        self.values = [self._all(names) for names in self.names]
        self.errors = [self._all([f"se_{name}" for name in names]) for names in self.names]
        self.covariances = {
            (one, other): self._all(
                [
                    f"cov_{first}{gap}{second}"
                    for a in self.names[one]
                    for b in self.names[other]
                    for first, second in ((a, b), (b, a))
                    for gap in ("", "_")
                ]
            )
            for one, other in combinations(range(len(self.names)), 2)
        }
        if self.letter == "b" and not (self.errors[1] and self.covariances[0, 1]):
            raise InputError(
                "has difficulties, which cannot be converted without their covariance with the slope; "
                "give se_b and cov_ab, or export intercepts as d with se_d"
            )
        for names, errors in zip(self.names, self.errors, strict=True):
            if not errors:
                raise InputError(f"has no column se_{names[0]}; give every parameter's standard error")
        self.asymptotes = [(column, 0) for column in self._all(["g", "c", "guessing"])]
        self.asymptotes += [(column, 1) for column in self._all(["u"])]
        self.sd = table.find("sd")

    def _all(self, names: list[str]) -> list[int]:
        """A mixed table may keep binary items under d and graded ones under d1."""
        return [column for name in dict.fromkeys(names) if (column := self.table.find(name)) is not None]

    def _value(self, row: Row, columns: list[int]) -> float:
        values = {value for column in columns if (value := number(self.table, row, column)) is not None}
        if len(values) > 1:
            names = " and ".join(self.table.header[column] for column in columns)
            raise InputError(f"line {row[0]} has different values under {names}; keep one")
        return values.pop() if values else np.nan

    def estimate(self, row: Row, is_linear: bool) -> _Estimate | None:
        """The row's item in slope-intercept form, or None if the row has no estimates at all."""
        name = row[1][self.item]
        where = f"line {row[0]}, item {shorten(name)},"
        values = np.array([self._value(row, columns) for columns in self.values])
        size = int(np.isfinite(values).sum())
        if size == 0:
            return None
        if any(number(self.table, row, column) not in (None, fixed) for column, fixed in self.asymptotes):
            raise InputError(f"{where} {GUESSING}")
        if size < 2 or np.isnan(values := values[:size]).any():
            raise InputError(f"{where} lacks its slope or a threshold; fill them in from the left")
        errors = np.array([self._value(row, columns) for columns in self.errors[:size]])
        if not (errors > 0).all():
            raise InputError(
                f"{where} needs a positive se_{self.names[(errors > 0).argmin()][0]}; fill it in"
            )
        covariance = np.diag(errors**2)
        for one, other in combinations(range(size), 2):
            covariance[one, other] = covariance[other, one] = self._value(row, self.covariances[one, other])
        if (np.abs(covariance) >= np.outer(errors, errors) + np.eye(size) * (1 + errors**2)).any():
            raise InputError(
                f"{where} has a covariance that is larger than its standard errors allow; "
                "give covariances, not correlations, and with more decimals"
            )
        if self.letter == "b":
            if np.isnan(covariance[0]).any():
                raise InputError(
                    f"{where} lacks cov_ab, without which a difficulty cannot be converted; add it"
                )
            values, covariance = _to_intercepts(values, covariance)
        constant = 1 if is_linear else self.constant
        slope, *intercepts = (constant * values).tolist()
        sd = number(self.table, row, self.sd) if is_linear else None
        return _Estimate(make_item(name, slope, intercepts, sd), constant**2 * covariance)


def _threshold_letter(table: Table) -> str:
    def has(prefix: str, letter: str) -> bool:
        return any(table.find(prefix + name) is not None for name in (letter, f"{letter}1", _WORDS[letter]))

    letters = [letter for letter in "db" if has("", letter)]
    if not letters:
        raise InputError("has neither intercepts (d, or d1, d2...) nor difficulties (b); add them")
    return next((letter for letter in letters if has("se_", letter)), letters[0])


def _to_intercepts(values: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """d = −ab, by the delta method. An unknown covariance between difficulties stays unknown."""
    slope, difficulties = values[0], values[1:]
    jacobian = np.diag(np.r_[1, np.full(len(difficulties), -slope)])
    jacobian[1:, 0] = -difficulties
    converted = jacobian @ np.nan_to_num(covariance) @ jacobian.T
    return np.r_[slope, -slope * difficulties], np.where(np.isnan(covariance), np.nan, converted)


def read_calibrations(table: Table, group: str, constant: float | None) -> Iterator[Calibration | Failure]:
    """`group` names the one group of a table that has no group column."""
    columns = _Columns(table, constant or 1)
    groups, waves = table.find(*_GROUP), table.find("wave")
    rows: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    for line, cells in body(table):
        if groups is not None and not cells[groups]:
            raise InputError(f"line {line} has no group; repeat the group's name on each of its rows")
        wave = None if waves is None else cells[waves] or None
        rows[group if groups is None else cells[groups], wave].append((line, cells))
    with_waves = {name for name, wave in rows if wave}
    if unlabelled := [each[0][0] for (name, wave), each in rows.items() if not wave and name in with_waves]:
        raise InputError(f"line {unlabelled[0]} has no wave; repeat the wave's name on each of its rows")
    entries = sum(min(len(each) * len(columns.names), limits.PARAMETERS) ** 2 for each in rows.values())
    if len(rows) > MOST_CALIBRATIONS or entries > _MOST_COVARIANCES:
        raise LimitError(
            f"is past the limit of {MOST_CALIBRATIONS:,} calibrations or {_MOST_COVARIANCES:,} covariances "
            "in one file; split it"
        )
    notes = list(table.notes)
    if constant not in (None, 1):
        notes.append(f"Slopes and intercepts were multiplied by the logistic constant {constant:g}")
    elif constant is None and columns.letter == "b":
        notes.append("Slopes were taken as logits; if the model has the logistic constant 1.7, state it")
    for (name, wave), own in rows.items():
        try:
            yield _calibration(columns, own, {"group": name, "wave": wave}, notes)
        except InputError as error:
            yield Failure(describe(name, wave), error, table.name)


def _calibration(columns: _Columns, rows: list[Row], facts: dict[str, Any], notes: list[str]) -> Calibration:
    table, notes = columns.table, list(notes)
    check_size(len(rows))
    model = table.find("model")
    models = set() if model is None else {cells[model].casefold() for _, cells in rows} - {""}
    if models != {"linear"} and (others := sorted(models - {"2pl", "graded", "grm"})):
        raise InputError(
            f"has the model {shorten(others[0])}; use 2pl and graded items, or linear ones alone"
        )
    if is_linear := models == {"linear"}:
        facts["model"] = "linear"
    estimates, facts["excluded"] = [], []
    for row in rows:
        if estimate := columns.estimate(row, is_linear):
            estimates.append(estimate)
        else:
            facts["excluded"].append({"item": row[1][columns.item], "reason": "its row has no estimates"})
    if not estimates:
        raise InputError("none of the group's rows has estimates; fill them in or remove the rows")
    column = table.find("n")
    if sizes := {size for row in rows if (size := number(table, row, column))}:
        facts["n"] = round(max(sizes))
        notes += ["n differs between items, and the largest was kept"] * (len(sizes) > 1)
    covariance = block_diagonal([estimate.covariance for estimate in estimates])
    if incomplete := [each.item.id for each in estimates if np.isnan(each.covariance).any()]:
        covariance = np.sqrt(np.maximum(np.diag(covariance), 0))
        if any(columns.covariances.values()):
            notes.append(f"Only standard errors were used, as {incomplete[0]} lacks some of its covariances")
    else:
        notes.append("The covariance between different items was taken as zero")
    return make_calibration([estimate.item for estimate in estimates], covariance, facts | {"notes": notes})
