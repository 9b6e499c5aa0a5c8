"""Find the columns of a table for all groups, and convert one of its rows to an item."""

import re
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from rdif.formats.calibrations.cells import item_name, number, required
from rdif.formats.calibrations.programs.fits import DIMENSIONS, GUESSING, make_item
from rdif.formats.tables.excel import ERROR_CELL
from rdif.formats.tables.table import BLANKS, Line, TableFile
from rdif.model.calibration import Item
from rdif.model.exceptions import InputError, LimitError, shorten
from rdif.stats.arrays import Floats

SLOPE = ("a", "a1", "slope", "discrimination")
_FLOOR = ["g", "c", "guessing"]
_WORDS = {"d": "intercept", "b": "difficulty"}
_MOST_THRESHOLDS = 30
_STEP = re.compile(r"(step|tau)[ _.]?[0-9]+", re.IGNORECASE)
_LONGEST_LABEL = 2_000


@dataclass(frozen=True)
class Estimate:
    item: Item
    covariance: Floats  # NaN where the table does not give it


class Columns:
    """The columns that hold each parameter. Parameter 0 is the slope, and the others are the thresholds."""

    def __init__(self, table: TableFile, constant: float | None) -> None:
        self.table, self.constant = table, constant
        if table.find("a2") is not None:
            raise InputError(DIMENSIONS)
        self.item = required(table, "item", "id")
        self.letter = _threshold_letter(table)
        self.names = [list(SLOPE), [self.letter, f"{self.letter}1", _WORDS[self.letter]]]
        while table.find(name := f"{self.letter}{len(self.names)}") is not None:
            self.names.append([name])
            if len(self.names) > _MOST_THRESHOLDS + 1:
                raise LimitError(f"is past the limit of {_MOST_THRESHOLDS} thresholds; merge categories")
        for name in table.header:
            if (match := re.fullmatch(rf"{self.letter}([0-9]{{1,3}})", name, re.IGNORECASE)) and not (
                0 < int(match[1]) < len(self.names)
            ):
                raise InputError(f"has the column {name}; number the thresholds 1, 2, 3 with no gaps")
        self.values = [self._find_all(names) for names in self.names]
        self.se_columns = [self._find_all([f"se_{name}" for name in names]) for names in self.names]
        self.covariances = {
            (one, other): self._find_all(_covariance_names(self.names[one], self.names[other]))
            for one, other in combinations(range(len(self.names)), 2)
        }
        if self.letter == "b" and not (self.se_columns[1] and self.covariances[0, 1]):
            raise InputError(
                "has difficulties, which cannot be converted without their covariance with the slope; "
                "give se_b and cov_ab, or export intercepts as d with se_d"
            )
        for names, columns in zip(self.names, self.se_columns, strict=True):
            if not columns:
                raise InputError(f"has no column se_{names[0]}; give every parameter's standard error")
        other = "b" if self.letter == "d" else "d"
        self.others = self._find_all(
            [other, _WORDS[other], *(f"{other}{k}" for k in range(1, _MOST_THRESHOLDS + 1))]
        )
        self.steps = [column for column, name in enumerate(table.header) if _STEP.fullmatch(name)]
        if (location := table.find("location")) is not None and self.letter == "d" and not self.others:
            self.others = (
                [location]
                if any(re.fullmatch(r"-?\d*[.,]\d+", cells[location]) for _, cells in table.rows())
                else []
            )
        self.floors = self._find_all(_FLOOR)
        # A floor can be used only if it was fixed, and a ceiling never.
        self.asymptotes = [(column, 0) for column in self._find_all([f"se_{name}" for name in _FLOOR])]
        self.asymptotes += [(column, 1) for column in self._find_all(["u"])]
        self.sd, self.label = table.find("sd"), table.find("label")

    def _find_all(self, names: list[str]) -> list[int]:
        """Find all these columns, since a table may keep binary items under d and graded ones under d1."""
        return [column for name in dict.fromkeys(names) if (column := self.table.find(name)) is not None]

    def _value(self, row: Line, columns: list[int]) -> float:
        values = {value for column in columns if (value := number(self.table, row, column)) is not None}
        if len(values) > 1:
            names = " and ".join(self.table.header[column] for column in columns)
            raise InputError(f"line {row[0]} has different values under {names}; keep one")
        return values.pop() if values else np.nan

    def estimate(self, row: Line, is_linear: bool) -> Estimate | None:
        """The row's item in slope-intercept form, or None if the row has no estimates at all."""
        name = item_name(self.table, row, self.item)
        where = f"line {row[0]}, item {shorten(name)},"
        values = np.array([self._value(row, columns) for columns in self.values])
        size = int(np.isfinite(values).sum())
        if size == 0:
            return None
        if any(number(self.table, row, column) not in (None, fixed) for column, fixed in self.asymptotes):
            raise InputError(f"{where} {GUESSING}")
        if size < 2 or np.isnan(values := values[:size]).any():
            raise InputError(f"{where} lacks its slope or a threshold; fill them in from the left")
        self._check_unused(row, values, where)
        se = np.array([self._value(row, columns) for columns in self.se_columns[:size]])
        if not (se > 0).all():
            raise InputError(f"{where} needs a positive se_{self.names[(se > 0).argmin()][0]}; fill it in")
        covariance = np.diag(se**2)
        for one, other in combinations(range(size), 2):
            covariance[one, other] = covariance[other, one] = self._value(row, self.covariances[one, other])
        if (np.abs(covariance) >= np.outer(se, se) + np.eye(size) * (1 + se**2)).any():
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
        constant = 1 if is_linear else self.constant or 1
        slope, *intercepts = (constant * values).tolist()
        sd = number(self.table, row, self.sd) if is_linear else None
        floor = float(np.nan_to_num(self._value(row, self.floors)))
        return Estimate(
            make_item(name, slope, intercepts, sd, self._label(row), floor), constant**2 * covariance
        )

    def _check_unused(self, row: Line, values: Floats, where: str) -> None:
        """A table may give both b and d, if they are the same thresholds. A location beside steps is not."""
        given = {
            column: value
            for column in (*self.others, *self.steps)
            if (value := number(self.table, row, column)) is not None
        }
        if not given:
            return
        slope, own, other = values[0], values[1:], np.array([*given.values()])
        d, b = (own, other) if self.letter == "d" else (other, own)
        # The two forms may differ by the logistic constant, and by rounding.
        if len(d) != len(b) or not any(
            np.allclose(d, -factor * slope * b, rtol=0.02, atol=0.02 * (1 + abs(slope)))
            for factor in (1, 1.7, 1 / 1.7)
        ):
            used = [self.table.header[each[0]] for each in self.values[1 : len(values)]]
            unused = [self.table.header[each] for each in given]
            raise InputError(
                f"{where} has {', '.join(unused)} beside {', '.join(used)}, and they "
                "are not the same thresholds (d = -a * b). For a location b with steps, as in TIMSS, name the model "
                "gpcm, and give only each step's intercept, a * (step - b), as d1, d2... with its error"
            )

    def _label(self, row: Line) -> str | None:
        text = "" if self.label is None else " ".join(row[1][self.label].split())
        return None if text.casefold() in BLANKS or ERROR_CELL.fullmatch(text) else text[:_LONGEST_LABEL]


def _covariance_names(names: list[str], other_names: list[str]) -> list[str]:
    """List the accepted headers for the covariance of two parameters, such as cov_ad and cov_d_a."""
    pairs = product(names, other_names)
    return [name for a, b in pairs for name in (f"cov_{a}{b}", f"cov_{a}_{b}", f"cov_{b}{a}", f"cov_{b}_{a}")]


def _threshold_letter(table: TableFile) -> str:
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
