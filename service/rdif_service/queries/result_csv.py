"""Results and flags as CSV. The text is that of `csv_blocks`, but made a column at a time, which is much quicker."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, repeat
from typing import Any

import numpy as np
from pydantic_core import to_json
from sqlalchemy import Connection

from rdif.formats.output import csv_blocks
from rdif.model.warnings import is_trusted
from rdif.results.rows import FLAG_COLUMNS, MEASURES, RESULT_COLUMNS
from rdif.results.tests import Z_95, name_of_test
from rdif.stats.arrays import Floats
from rdif.stats.gaps import size_of
from rdif.stats.verdicts import verdict_of
from rdif_service.queries.analyses import Analysis
from rdif_service.queries.filters import FlagFilter, ResultFilter, RowFilter
from rdif_service.queries.results import all_flags, flag_sources, stored_blocks

_FLOATS = [name for name in MEASURES if name not in {"df", "flagged", "verdict"}]


def results_csv(analysis: Analysis, where: ResultFilter) -> Iterator[str]:
    yield from csv_blocks([], RESULT_COLUMNS)
    yield from _lines(analysis, where, RESULT_COLUMNS)


def flags_csv(connection: Connection, where: FlagFilter) -> Iterator[str]:
    sources = flag_sources(connection, where)
    if where.sort and len(sources) > 1:  # The surveys' rows have to be merged one by one.
        yield from csv_blocks(all_flags(connection, where), FLAG_COLUMNS)
        return
    yield from csv_blocks([], FLAG_COLUMNS)
    for analysis in sources:
        yield from _lines(analysis, where, FLAG_COLUMNS)


class _Cells(dict[Any, str]):
    """The text of the cell for each stored value, made when the value first occurs."""

    def __init__(self, meaning: Callable[[Any], object] = lambda value: value) -> None:
        self._meaning = meaning

    def __missing__(self, stored: Any) -> str:
        *_, line = csv_blocks([{"value": self._meaning(stored), "end": None}], ["value", "end"])
        return self.setdefault(stored, line.removesuffix(",\n"))


def _spelt_as_repr(values: Sequence[float | None], array: Floats) -> Sequence[object]:
    """JSON has the same digits as `repr`, but can spell an exponent differently, so those numbers become text."""
    size, spelt = np.abs(array), list[object](values)
    for place in np.flatnonzero(((size >= 1e-9) & (size < 1e-4)) | (size >= 1e16)).tolist():
        spelt[place] = repr(values[place])
    return spelt


def _join_numbers(columns: Sequence[Sequence[object]]) -> list[str]:
    """Return the text of each row of neighbouring columns. None and NaN are written as nothing."""
    text = (
        to_json(list(zip(*columns, strict=True)), inf_nan_mode="null")
        .replace(b"null", b"")
        .replace(b'"', b"")
    )
    return text[2:-2].decode().split("],[")


def _numbers_of(stored: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[object]]:
    arrays = {name: np.fromiter(stored[name], float, len(stored[name])) for name in _FLOATS}
    numbers = {name: _spelt_as_repr(stored[name], array) for name, array in arrays.items()}
    margin = Z_95 * np.nan_to_num(arrays["se"])
    for name, array in (("delta_low", arrays["delta"] - margin), ("delta_high", arrays["delta"] + margin)):
        numbers[name] = _spelt_as_repr(array.tolist(), array)
    return numbers | {"df": stored["df"]}


def _lines(analysis: Analysis, where: RowFilter, columns: Sequence[str]) -> Iterator[str]:
    members, plain = analysis.members, _Cells()
    group, wave = _Cells(lambda each: members[each]["group"]), _Cells(lambda each: members[each]["wave"])
    coded = {
        "reference": ("reference_id", group),
        "focal": ("focal_id", group),
        "reference_wave": ("reference_id", wave),
        "focal_wave": ("focal_id", wave),
        "trusted": ("warning_codes", _Cells(lambda codes: is_trusted(codes.split()))),
        "item": ("item_id", _Cells(analysis.items.__getitem__)),
        "test": ("test", _Cells(name_of_test)),
        "flagged": ("flagged", _Cells(bool)),
        "verdict": ("verdict", _Cells(verdict_of)),
    }
    with stored_blocks(analysis, where) as blocks:
        for stored in blocks:
            count = len(stored["test"])
            texts: dict[str, Iterable[str]] = {
                **{name: map(cells.__getitem__, stored[source]) for name, (source, cells) in coded.items()},
                "size": map(plain.__getitem__, map(size_of, stored["unsigned_gap"])),
                "survey": repeat(plain[analysis.survey], count),
                "analysis": repeat(plain[analysis.id], count),
            }
            yield _join_cells(texts, _numbers_of(stored), columns)


def _join_cells(
    texts: Mapping[str, Iterable[str]], numbers: Mapping[str, Sequence[object]], columns: Sequence[str]
) -> str:
    parts: list[Iterable[str]] = []
    for are_numbers, names in groupby(columns, key=numbers.__contains__):
        if are_numbers:
            parts.append(_join_numbers([numbers[name] for name in names]))
        else:
            parts += [texts[name] for name in names]
    return "\n".join(map(",".join, zip(*parts, strict=True))) + "\n"
