"""A cell is one item in one group or pair: its `signed_gap`, its `unsigned_gap`, and whether it is `flagged`."""

from collections import Counter
from collections.abc import Iterable

from rdif.results import MODERATE_GAP, Row


def stands_out(cell: Row) -> bool:
    """A flag whose size is unknown cannot be called negligible."""
    return bool(cell["flagged"]) and (cell["unsigned_gap"] is None or cell["unsigned_gap"] >= MODERATE_GAP)


def largest_first(cells: Iterable[Row]) -> list[Row]:
    """Those that stand out, and then the others."""
    return sorted(cells, key=lambda cell: (not stands_out(cell), -(cell["unsigned_gap"] or 0)))


def counted(cells: Iterable[Row], by: str) -> Counter[str]:
    return Counter(cell[by] for cell in cells)


def cells_of(results: Iterable[Row], side: str) -> list[Row]:
    """Result rows gathered by item and by their `side` column, each cell with its `tests` by name."""
    cells: dict[tuple[str, str], Row] = {}
    for row in results:
        if (key := (row[side], row["item"])) not in cells:
            shared = {name: row[name] for name in ("item", "signed_gap", "unsigned_gap")}
            cells[key] = {"group": row[side], **shared, "flagged": False, "tests": {}}
        cells[key]["flagged"] |= row["flagged"]
        cells[key]["tests"][row["test"]] = row
    return list(cells.values())
