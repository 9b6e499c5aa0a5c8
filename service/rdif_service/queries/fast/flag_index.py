"""An index of the flagged results: what they are filtered and sorted by, as one array a column for each chunk of pairs.

A database index for every sort would slow the loading of results severalfold. These arrays cost little to write, are
shared by analyses as their pairs are, and are searched in milliseconds.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from rdif.results.tests import Results
from rdif.stats.arrays import Array, Integers
from rdif_service.db.bulk import fetch_blocks, load_rows
from rdif_service.db.schema import flag_index

_CHUNKS_AT_ONCE = 16
# These types are stored, so they never change. The first two columns list the chunk's pairs and count their flags.
# The others have one entry for each flag, pair after pair.
_TYPES = {
    "pair_id": "<i4",
    "count": "<i4",
    "item_id": "<i4",
    "test": "<i2",
    "verdict": "i1",
    **dict.fromkeys(("p", "p_adjusted", "statistic", "delta", "signed_gap", "unsigned_gap"), "<f8"),
}


def index_flags(connection: Connection, survey: int, pair_ids: Mapping[int, int], results: Results) -> None:
    """Index the results of new pairs. `pair_ids` maps their units in `results`, in order, to their ids."""
    if not pair_ids:
        return
    flags, ids = results.take(np.flatnonzero(results["flagged"])), list(pair_ids.values())
    every: dict[str, Any] = {
        **flags.measures,
        "pair_id": ids,
        "count": np.bincount(flags.unit, minlength=max(pair_ids) + 1)[list(pair_ids)],
        "item_id": flags.item,
        "test": flags.test,
        "verdict": np.nan_to_num(flags["verdict"], nan=-1),
    }
    chunk = {"survey_id": survey, "first_pair": min(ids), "last_pair": max(ids)}
    load_rows(
        connection,
        flag_index,
        **{name: [value] * len(_TYPES) for name, value in chunk.items()},
        name=list(_TYPES),
        content=[np.asarray(every[name], kind).tobytes() for name, kind in _TYPES.items()],
    )


def read_flags(
    connection: Connection, survey: int, pair_ids: Integers, names: Collection[str]
) -> Iterator[dict[str, Array]]:
    """Yield the named columns of the chunks that may hold one of the pairs, a few chunks at a time.

    They can hold other pairs too.
    """
    index, wanted = flag_index.c, np.sort(pair_ids)
    of_survey = index.survey_id == survey
    chunks = connection.execute(
        select(index.first_pair, index.last_pair).where(of_survey, index.name == "count")
    )
    firsts = [
        first for first, last in chunks if wanted.searchsorted(first) < wanted.searchsorted(last, "right")
    ]
    query = select(index.name, index.content).where(of_survey, index.name.in_(names))
    for start in range(0, len(firsts), _CHUNKS_AT_ONCE):
        batch = query.where(index.first_pair.in_(firsts[start : start + _CHUNKS_AT_ONCE]))
        parts: dict[str, list[Array]] = {name: [] for name in names}
        with fetch_blocks(
            connection, batch.order_by(index.name, index.first_pair), _CHUNKS_AT_ONCE
        ) as blocks:
            for name, content in chain.from_iterable(blocks):
                parts[name].append(np.frombuffer(content, _TYPES[name]))
        yield {name: np.concatenate(each) for name, each in parts.items()}
