"""Results and flags as CSV. The text is that of `csv_blocks`, but made a column at a time, which is much quicker."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from pydantic_core import to_json
from sqlalchemy import Connection

from rdif.formats.output import csv_blocks
from rdif.results.rows import FLAG_COLUMNS, MEASURES, RESULT_COLUMNS
from rdif.results.tests import Z_95, name_of_test, plain
from rdif.stats.arrays import Floats
from rdif.stats.gaps import size_of
from rdif.stats.verdicts import verdict_of
from rdif_service.queries.analyses import Analysis
from rdif_service.queries.filters import FlagFilter, ResultFilter, RowFilter
from rdif_service.queries.results import all_flags, flag_sources, stored_blocks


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


def _numbers(array: Floats) -> list[str]:
    """Write the numbers as `repr` does, and NaN as nothing."""
    values, size = array.tolist(), np.abs(array)
    cells = to_json(values, inf_nan_mode="null").translate(None, delete=b"[null]").decode().split(",")
    # JSON has the same digits, but spells some exponents differently.
    for place in np.flatnonzero(((size >= 1e-9) & (size < 1e-4)) | (size >= 1e16)).tolist():
        cells[place] = repr(values[place])
    return cells


def _lines(analysis: Analysis, where: RowFilter, columns: Sequence[str]) -> Iterator[str]:
    members, text, truth = analysis.members, _Cells(), _Cells(bool)
    group, wave = _Cells(lambda each: members[each]["group"]), _Cells(lambda each: members[each]["wave"])
    coded = {
        "reference": ("reference_id", group),
        "focal": ("focal_id", group),
        "reference_wave": ("reference_id", wave),
        "focal_wave": ("focal_id", wave),
        "trusted": ("trusted", truth),
        "item": ("item_id", _Cells(analysis.items.__getitem__)),
        "test": ("test", _Cells(name_of_test)),
        "df": ("df", text),
        "flagged": ("flagged", truth),
    }
    verdict = _Cells(verdict_of)
    with stored_blocks(analysis, where) as blocks:
        for stored in blocks:
            delta, margin = stored["delta"], Z_95 * np.nan_to_num(stored["se"])
            cells: dict[str, Iterable[str]] = {
                name: map(texts.__getitem__, stored[source].astype(int).tolist())
                for name, (source, texts) in coded.items()
            }
            cells |= {
                "verdict": map(verdict.__getitem__, plain(stored["verdict"])),
                "size": map(text.__getitem__, map(size_of, plain(stored["unsigned_gap"]))),
                "survey": repeat(text[analysis.survey], len(delta)),
                "analysis": repeat(text[analysis.id], len(delta)),
                "delta_low": _numbers(delta - margin),
                "delta_high": _numbers(delta + margin),
            }
            cells |= {name: _numbers(stored[name]) for name in MEASURES if name not in cells}
            yield "\n".join(map(",".join, zip(*(cells[name] for name in columns), strict=True))) + "\n"
