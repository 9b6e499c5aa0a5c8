"""Find a file's replicate weights by their names, which may hold the wildcards * and ?."""

import re
from collections.abc import Sequence

import numpy as np

from rdif.calibrator.replicates import Replicates, fay_factor
from rdif.model.exceptions import InputError, shorten
from rdif.responses.options import CalibrateOptions
from rdif.responses.reading.columns import Column, Responses, fold
from rdif.stats.arrays import Integers


def name_pattern(entries: Sequence[str]) -> re.Pattern[str] | None:
    """Match the folded names that the entries stand for, each taken both as one name and as a list."""
    names = [fold(name) for entry in entries for name in (entry, *entry.split(","))]
    either = "|".join(re.sub(r"(\\\*)+", ".*", re.escape(name)).replace(r"\?", ".") for name in names)
    return re.compile(either) if names else None


def find_replicates(responses: Responses, entries: Sequence[str], weight: Column | None) -> list[Column]:
    """A pattern may match the full weight too, which is no replicate."""
    if entries and weight is None:
        raise InputError("replicate_weights: they need the full weight; name it as weight", field="weight")
    held = {key: column for key, column in responses.columns.items() if column and column is not weight}
    found: dict[str, Column] = {}
    for entry in entries:
        for name in [entry] if fold(entry) in held else filter(str.strip, entry.split(",")):
            pattern = name_pattern([name])
            keys = (
                [fold(name)]
                if fold(name) in held
                else [key for key in held if pattern and pattern.fullmatch(key)]
            )
            if not keys:
                raise InputError(
                    f"{responses.name} has no column that matches {shorten(name)} for replicate_weights; give their "
                    "common start and a *, in quotes, as in 'W_FSTURWT*'"
                )
            found |= {key: held[key] for key in keys}
    return list(found.values())


def read_replicates(columns: Sequence[Column], rows: Integers, options: CalibrateOptions) -> Replicates:
    factor = options.jackknife_factor or fay_factor(options.fay or 0, len(columns))
    weights = np.column_stack([column.values[column.index[rows]] for column in columns])
    return Replicates(weights, factor, tuple(column.name for column in columns))
