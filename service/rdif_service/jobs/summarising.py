"""The task that follows an analysis's pairs: their tallies and their summary."""

from collections.abc import Collection, Iterator

import numpy as np
from sqlalchemy import Connection, func, select, update

from rdif.results.flags import COUNTED, tally
from rdif.results.summary import summarise
from rdif.stats.arrays import Integers
from rdif_service.db.bulk import fetch_integers, load_numbers
from rdif_service.db.database import follow_indexes, plan_freely
from rdif_service.db.schema import analyses, analysis_pairs, linked_pairs, pair_details, pairs, tallies
from rdif_service.jobs.leases import Lease, Save
from rdif_service.queries.analyses import StoredAnalysis, name_tallies, open_analysis, previous_analysis
from rdif_service.runtime.backend import Backend

_PAIRS_AT_ONCE = 5_000
_KEPT = ("calibration_id", "item_id", *COUNTED)


def compute_summary(backend: Backend, lease: Lease) -> Save:
    with backend.database.read() as connection:
        analysis = open_analysis(connection, lease.owner, finished=False)
        follow_indexes(connection)
        counts = _count_tallies(analysis)
        named = name_tallies(analysis, counts.tolist())
        plan_freely(connection)
        kinds = connection.execute(
            select(pairs.c.status, pairs.c.warning_codes, func.count())
            .select_from(linked_pairs)
            .where(analysis_pairs.c.analysis_id == analysis.id)
            .group_by(pairs.c.status, pairs.c.warning_codes)
        ).all()
    compared = {tuple(codes.split()): count for status, codes, count in kinds if status == "compared"}
    summary = summarise(
        sum(count for _, _, count in kinds), compared, named, analysis.settings.method == "adaptive"
    )

    def save(connection: Connection) -> None:
        load_numbers(connection, tallies, analysis_id=lease.owner, **dict(zip(_KEPT, counts.T, strict=True)))
        connection.execute(update(analyses).where(analyses.c.id == lease.owner).values(summary=summary))

    return save


def _count_tallies(analysis: StoredAnalysis) -> Integers:
    """Return rows of (calibration id, item id, *counts).

    When that is less work, a rerun starts from the previous analysis's tallies and counts only the pairs that
    differ.
    """
    connection, earlier = analysis.connection, previous_analysis(analysis)
    own = _pair_ids(connection, analysis.id)
    old = _pair_ids(connection, earlier) if earlier else set()
    parts: list[Integers]
    if len(own ^ old) < len(own):
        parts = [
            fetch_integers(connection, select(*tallies.c[_KEPT]).where(tallies.c.analysis_id == earlier)).T
        ]
        parts += [*_tallies_of(connection, own - old), *_tallies_of(connection, old - own, sign=-1)]
    else:
        parts = list(_tallies_of(connection, own))
    rows = np.vstack([np.empty((0, len(_KEPT)), dtype=np.int64), *parts])
    _, first, cell = np.unique(rows[:, 0] << 32 | rows[:, 1], return_index=True, return_inverse=True)
    totals = np.zeros_like(rows[first, 2:])
    np.add.at(totals, cell, rows[:, 2:])
    counts: Integers = np.hstack([rows[first, :2], totals])[totals[:, 0] > 0]
    return counts


def _pair_ids(connection: Connection, analysis: int) -> set[int]:
    query = select(analysis_pairs.c.pair_id).where(analysis_pairs.c.analysis_id == analysis)
    return set(fetch_integers(connection, query)[0].tolist())


def _tallies_of(connection: Connection, pair_ids: Collection[int], sign: int = 1) -> Iterator[Integers]:
    ordered = sorted(pair_ids)
    query = select(pairs.c.reference_id, pairs.c.focal_id, pair_details.c.flags).join_from(
        pairs, pair_details
    )
    for start in range(0, len(ordered), _PAIRS_AT_ONCE):
        found = connection.execute(query.where(pairs.c.id.in_(ordered[start : start + _PAIRS_AT_ONCE]))).all()
        counts = tally([row[2] for row in found], np.array([row[:2] for row in found]))
        counts[:, 2:] *= sign
        yield counts
