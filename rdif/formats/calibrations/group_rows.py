"""Sort the rows of a table for all groups by group and wave, and find the slips that would split or merge them."""

import math
import re
from collections import Counter, defaultdict

from rdif.formats.calibrations.cells import body, name_in, number
from rdif.formats.calibrations.group_columns import Columns
from rdif.formats.calibrations.outcomes import describe
from rdif.formats.tables.table import Line, TableFile
from rdif.model.exceptions import InputError, list_some, shorten
from rdif.model.names import letters_of, plain_form
from rdif.model.notes import STARTS

GROUP = ("group", "country")
_TOTAL = re.compile(r"(grand |sub-?)?totale?s?|sum|summe|gesamt|mean|average", re.IGNORECASE)
_WHOLE = re.compile(r"([0-9]+|1[.,\s]9[0-9]{2}|2[.,\s]0[0-9]{2})(?:[.,]00?)?")

Key = tuple[str, str | None]  # group and wave


def sort_rows(columns: Columns, group: str) -> dict[Key, list[Line]]:
    """If the table has no group column, all its rows belong to `group`."""
    table = columns.table
    groups, waves = table.find(*GROUP), table.find("wave")
    every_row = _without_total(columns, groups, [(line, [*cells]) for line, cells in body(table)])
    for column in (groups, waves, columns.item):
        if column is not None:
            _spell_one_way(every_row, column)
    if waves is not None:
        _drop_decimals(every_row, waves)
    rows: dict[Key, list[Line]] = defaultdict(list)
    for row in every_row:
        name = group if groups is None else name_in(table, row, groups)
        if not name:
            raise InputError(f"line {row[0]} has no group; repeat the group's name on each of its rows")
        rows[name, None if waves is None else name_in(table, row, waves) or None].append(row)
    with_waves = {name for name, wave in rows if wave}
    if unlabelled := [each[0][0] for (name, wave), each in rows.items() if not wave and name in with_waves]:
        raise InputError(f"line {unlabelled[0]} has no wave; repeat the wave's name on each of its rows")
    _match_letter_case(table, list(rows.values()), columns.item)
    return rows


def _match_letter_case(table: TableFile, groups: list[list[Line]], item: int) -> None:
    """Give an item its commonest spelling, unless some group has both, which makes them two items."""
    held = [{cells[item] for _, cells in rows} for rows in groups]
    twice = {name for names in held for name, times in Counter(map(str.casefold, names)).items() if times > 1}
    spellings = Counter(cells[item] for rows in groups for _, cells in rows)
    usual = {name.casefold(): name for name, _ in reversed(spellings.most_common())}
    changes = {name: usual[name.casefold()] for name in spellings if name.casefold() not in twice}
    if changed := [f"{name} as {new}" for name, new in changes.items() if name != new]:
        table.notes.append(
            f"{STARTS['as_read']}items that differ only in letter case were matched: {list_some(changed, 4)}."
        )
        for _, cells in (row for rows in groups for row in rows):
            cells[item] = changes.get(cells[item], cells[item])


def _without_total(columns: Columns, groups: int | None, rows: list[Line]) -> list[Line]:
    """Drop a last row that is called a total, and names neither a group nor an item besides."""
    *others, (line, cells) = rows
    named = [column for column in (groups, columns.item) if column is not None and cells[column]]
    words = [cells[column] for column in named] or [next(filter(None, cells))]
    # With no group column, an item may well be called "sum", so only its slope can show that it is a total.
    if not others or not all(map(_TOTAL.fullmatch, words)) or (groups is None and named):
        return rows
    columns.table.notes.append(
        f"{columns.table.name}: passed over the row {shorten(words[0])} on line {line}"
    )
    return others


def _spell_one_way(rows: list[Line], column: int) -> None:
    """Where a name is typed both with and without no-break spaces or curly quotes, use its plain form."""
    spellings = defaultdict(set)
    for name in {cells[column] for _, cells in rows}:
        spellings[plain_form(name)].add(name)
    plain = {name: form for form, names in spellings.items() if len(names) > 1 for name in names}
    for _, cells in rows:
        cells[column] = plain.get(cells[column], cells[column])


def _drop_decimals(rows: list[Line], column: int) -> None:
    """Read 2024.0 and 2,024 as 2024, unless another wave, such as 2024.1, shows that the decimals are meant."""
    names = {cells[column] for _, cells in rows} - {""}
    wholes = {name: re.sub(r"\D", "", whole[1]) for name in names if (whole := _WHOLE.fullmatch(name))}
    if len(wholes) == len(names):
        for _, cells in rows:
            cells[column] = wholes.get(cells[column], "")


def split_by_spelling(rows: dict[Key, list[Line]], item: int) -> dict[Key, str]:
    """Find groups whose rows seem to be split between two spellings, and map each to the other.

    Such names differ only in letter case, accents, spaces or punctuation, and have no item in common.
    """
    first: dict[tuple[str, ...], tuple[Key, set[str]]] = {}
    other_spelling: dict[Key, str] = {}
    for key, group_rows in rows.items():
        items = {cells[item] for _, cells in group_rows}
        earlier, earlier_items = first.setdefault(tuple(letters_of(name or "") for name in key), (key, items))
        if items.isdisjoint(earlier_items):
            other_spelling |= {key: describe(*earlier), earlier: describe(*key)}
    return other_spelling


def check_items(columns: Columns, rows: list[Line]) -> None:
    """Refuse one group's rows if they repeat an item, or if one of them sums up the others."""
    table = columns.table
    lines: dict[str, int] = {}
    for line, cells in rows:
        name = cells[columns.item]
        if name and (first := lines.setdefault(name, line)) != line:
            raise InputError(
                f"{shorten(name)} appears more than once, on lines {first} and {line}; "
                + _cure_for_repeats(table, rows, columns.item)
            )
    *others, last = rows
    if len(others) > 1 and _TOTAL.fullmatch(last[1][columns.item]):
        *slopes, own = (number(table, row, columns.values[0][0]) or 0 for row in rows)
        if any(math.isclose(own, sum(slopes) / divisor, rel_tol=0.005) for divisor in (1, len(slopes))):
            raise InputError(f"line {last[0]} sums up the rows above it, and is no item; remove it")


def _cure_for_repeats(table: TableFile, rows: list[Line], item: int) -> str:
    """Name a column that tells the repeated rows apart, as a group or wave column under another name does."""
    has_group, has_wave = table.find(*GROUP) is not None, table.find("wave") is not None
    if has_group and has_wave:
        return "keep one"
    role = "wave" if has_group else "group"
    for column, header in enumerate(table.header):
        names = {cells[column] for _, cells in rows}
        is_key = len({(cells[column], cells[item]) for _, cells in rows}) == len(rows)
        if is_key and 2 * len(names) <= len(rows) and header.casefold() != "n":
            return (
                f"the table has no column '{role}', so if {shorten(header)} holds the {role}s, call it that"
            )
    return f"keep one, or if the rows are of several {role}s, add a column '{role}'"
