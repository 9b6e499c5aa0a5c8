"""The exports of the R package mirt: coef() in its several shapes, and mod2values()."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from rdif.formats.calibrations.cells import body, item_column, number, required
from rdif.formats.calibrations.programs.fits import (
    DIMENSIONS,
    GUESSING,
    NOT_SEPARATE,
    ExportedFit,
    Variance,
    check_size,
    make_item,
)
from rdif.formats.calibrations.programs.mirt_labels import labelled, renumber, variance_label
from rdif.formats.tables.table import Line, TableFile
from rdif.model.exceptions import InputError, shorten

_PARAMETER = r"[abd][0-9]{0,3}|ak[0-9]{1,3}|[cgut][0-9]{0,3}"
_COLUMN = re.compile(rf"(?:(?:(.+)\.)?items\.)?({_PARAMETER})", re.IGNORECASE)
_ROW_NAME = re.compile(rf"(.+?)\.({_PARAMETER}|logit[.(][gu][.)]|mean_[0-9]+|cov_[0-9]+)", re.IGNORECASE)
_ASYMPTOTES = {"g", "c", "u"}
_OTHER_MODEL = (
    "which belongs to no model that rdif knows; refit with itemtype '2PL', 'graded', 'Rasch' or 'gpcm'"
)


@dataclass
class _Parameters:
    """One item's values under mirt's names, in lower case."""

    values: dict[str, float] = field(default_factory=dict)
    se: dict[str, float | None] = field(default_factory=dict)

    def add(self, item: str, name: str, value: float | None, se: float | None = None) -> None:
        if name in self.values:
            raise InputError(f"gives {name} of {shorten(item)} twice; keep one row for each")
        if value is not None:
            self.values[name], self.se[name] = value, se


@dataclass
class _Group:
    items: dict[str, _Parameters] = field(default_factory=lambda: defaultdict(_Parameters))
    variance: Variance | None = None


def recognises(table: TableFile) -> bool:
    names = {match[2].lower() for match in map(_COLUMN.fullmatch, table.header) if match}
    is_wide = bool(names & {"a", "a1"}) and bool(names & {"d", "d1", "b", "b1"})
    return is_wide or table.find("par", "parnum") is not None


def read_fits(table: TableFile) -> list[ExportedFit]:
    if table.find("parnum") is not None:
        groups = _read_mod2values(table)
    elif table.find("par") is not None:
        groups = {"": _read_long(table)}
    else:
        groups = _read_wide(table)
    fits, used = [], 0
    for group, given in groups.items():
        fit = renumber(_to_fit(given), used)
        fits.append(replace(fit, group=group if len(groups) > 1 or group not in ("", "all") else None))
        used += fit.numbers_used
    labels = frozenset(label for fit in fits for label in (*fit.labels, variance_label(fit)))
    return [replace(fit, other_labels=labels) for fit in fits]


def _read_wide(table: TableFile) -> dict[str, _Group]:
    columns = {index: match for index, name in enumerate(table.header) if (match := _COLUMN.fullmatch(name))}
    names = item_column(table, min(columns))
    groups: dict[str, _Group] = defaultdict(_Group)
    rows = body(table)
    for row in rows:
        item = row[1][names]
        if not item:
            raise InputError(f"line {row[0]} has no item name; add it or remove the line")
        for column, match in columns.items():
            groups[match[1] or ""].items[item].add(item, match[2].lower(), number(table, row, column))
    for column, name in enumerate(table.header):
        # In an export of coef()'s whole list, these columns follow each group's items:
        # the trait's mean and then its variance.
        if name.casefold().rpartition(".")[2] == "means":
            group = groups.get(name.rpartition(".")[0]) or next(iter(groups.values()))
            _add_trait(group, "mean_1", number(table, rows[0], column))
            if column + 1 < len(table.header) and column + 1 not in columns:
                _add_trait(group, "cov_11", number(table, rows[0], column + 1))
    return groups


def _read_long(table: TableFile) -> _Group:
    values, se = required(table, "par"), table.find("SE")
    names = item_column(table, values if se is None else min(values, se))
    group = _Group()
    for row in body(table):
        match = _ROW_NAME.fullmatch(row[1][names])
        if match is None:
            raise InputError(
                f"line {row[0]} has {shorten(row[1][names])} where a name such as ITEM.a1 belongs; "
                "export the fit again"
            )
        _add(group, match[1], match[2].lower(), table, row, values, se)
    return group


def _read_mod2values(table: TableFile) -> dict[str, _Group]:
    group, item, name, value, count = (
        required(table, column) for column in ("group", "item", "name", "value", "parnum")
    )
    kind = table.find("class")
    groups: dict[str, _Group] = defaultdict(_Group)
    for row in sorted(body(table), key=lambda row: number(table, row, count) or 0):
        cells = row[1]
        if kind is not None and cells[kind].casefold() not in ("dich", "graded", "gpcm", "grouppars"):
            raise InputError(f"{shorten(cells[item])} is of class {shorten(cells[kind])}, {_OTHER_MODEL}")
        _add(groups[cells[group]], cells[item], cells[name].lower(), table, row, value, None)
    return groups


def _add(
    group: _Group,
    item: str,
    name: str,
    table: TableFile,
    row: Line,
    values: int,
    se: int | None,
) -> None:
    value = number(table, row, values)
    if value is None:
        raise InputError(f"line {row[0]} has no value for {name} of {shorten(item)}; export the fit again")
    if name.startswith(("mean_", "cov_")):
        _add_trait(group, name, value, number(table, row, se))
    elif name.startswith("logit"):
        # mirt writes a fixed g of 0 and u of 1 as logits of -999 and 999.
        asymptote = 1 / (1 + math.exp(-value)) if abs(value) < 30 else float(value > 0)
        group.items[item].add(item, name[6], asymptote, number(table, row, se))
    else:
        group.items[item].add(item, name, value, number(table, row, se))


def _add_trait(group: _Group, name: str, value: float | None, se: float | None = None) -> None:
    if name not in ("mean_1", "cov_11"):
        raise InputError(DIMENSIONS)
    if name == "mean_1" and value:
        raise InputError(f"has a trait with MEAN_1 = {value:g}, so {NOT_SEPARATE}")
    if name == "cov_11" and value is not None:
        group.variance = Variance(value, se)


def _parameter_names(item: str, values: dict[str, float]) -> list[str]:
    """The names of the item's slope and of its intercepts or difficulties."""
    if "a2" in values:
        raise InputError(DIMENSIONS)
    letter = "d" if "d" in values or "d1" in values else "b"
    names = ["a1" if "a1" in values else "a"]
    while letter not in values and f"{letter}{len(names)}" in values:
        names.append(f"{letter}{len(names)}")
    names += [letter] * (len(names) == 1)
    if absent := [name for name in names if name not in values]:
        what = "slope" if absent[0] == names[0] else "intercept or difficulty"
        raise InputError(f"item {shorten(item)} has no {what}; export the fit again")
    # A partial credit item is written as a nominal one, whose categories are scored 0, 1, 2 and so on.
    scoring = {"d0": 0, **{f"ak{score}": score for score in range(len(names))}} if "d0" in values else {}
    fixed = {name for name, value in scoring.items() if values.get(name) == value}
    if others := sorted(values.keys() - {*names, *fixed, *_ASYMPTOTES}):
        raise InputError(f"item {shorten(item)} has a value for {shorten(others[0])}, {_OTHER_MODEL}")
    return names


def _floor(given: _Parameters) -> float:
    """Return a fixed g. One that was estimated has a standard error, or else a label that `check_labels` refuses."""
    if given.values.get("u", 1) != 1 or any(map(given.se.get, _ASYMPTOTES)):
        raise InputError(GUESSING)
    # mirt keeps g as a logit, and exports are rounded, so one value has to be recognised in several spellings.
    return round(given.values.get("g") or given.values.get("c") or 0, 3)


def _to_fit(group: _Group) -> ExportedFit:
    if not group.items:
        raise InputError("holds no items; export the fit again")
    items, kinds, se, from_difficulties = [], [], [], False
    for item, given in group.items.items():
        floor = _floor(given)
        slope_name, *others = _parameter_names(item, given.values)
        slope, is_difficulty = given.values[slope_name], others[0].startswith("b")
        from_difficulties |= is_difficulty
        kinds.append(kind := "gpcm" if "d0" in given.values else "dich" if len(others[0]) == 1 else "graded")
        values = [given.values[name] * (-slope if is_difficulty else 1) for name in others]
        intercepts = np.diff(values, prepend=0).tolist() if kind == "gpcm" else values
        items.append(make_item(item, slope, intercepts, guessing=floor))
        se += [given.se[slope_name], *(None if is_difficulty else given.se[name] for name in others)]
        check_size(len(se))
    return labelled(
        ExportedFit(items, [], se, variance=group.variance, from_difficulties=from_difficulties), kinds
    )
