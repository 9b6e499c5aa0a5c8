"""Results and flags as CSV. The text is that of `csv_blocks`, but made a column at a time, which is much quicker."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from pydantic_core import to_json
from sqlalchemy import Select, select

from rdif.formats.output import csv_blocks
from rdif.model.notes import is_trusted
from rdif.results.rows import MEASURES
from rdif.results.tests import Z_95, name_of_test, plain
from rdif.stats.arrays import Floats
from rdif.stats.gaps import size_of
from rdif.stats.verdicts import verdict_of
from rdif_service.db.bulk import fetch_numbers
from rdif_service.db.database import follow_indexes, plan_freely
from rdif_service.db.schema import analysis_pairs, linked_pairs, pairs
from rdif_service.queries.analyses import StoredAnalysis

_ROWS_AT_ONCE = 1_000  # Larger blocks outgrow the processor's cache, and are slower.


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


def _doubts(analysis: StoredAnalysis) -> list[str]:
    """Return each stored list of warnings that makes one of the analysis's pairs untrusted."""
    plan_freely(analysis.connection)
    query = select(pairs.c.warning_codes).select_from(linked_pairs).distinct()
    found = analysis.connection.scalars(query.where(analysis_pairs.c.analysis_id == analysis.id))
    return [codes for codes in found if not is_trusted(codes.split())]


def csv_lines(
    analysis: StoredAnalysis, query: Select[*tuple[Any, ...]], columns: Sequence[str]
) -> Iterator[str]:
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
    read = {
        name: query.selected_columns[name]
        for name in ("item_id", "test", "reference_id", "focal_id", *MEASURES)
    }
    read["trusted"] = pairs.c.warning_codes.not_in(_doubts(analysis))
    follow_indexes(analysis.connection)
    with fetch_numbers(analysis.connection, query.with_only_columns(*read.values()), _ROWS_AT_ONCE) as blocks:
        for stored in (dict(zip(read, block, strict=True)) for block in blocks):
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
