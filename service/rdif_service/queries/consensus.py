"""The consensus of an analysis: each group against all the others."""

from collections.abc import Iterator

from sqlalchemy import literal, select, tuple_

from rdif.consensus_scale.engine import no_consensus
from rdif.results.rows import MEASURES, ConsensusModel, ConsensusRow
from rdif.results.tests import consensus_row, describe
from rdif_service.db.schema import consensus, consensus_results
from rdif_service.queries.analyses import StoredAnalysis
from rdif_service.queries.filters import ConsensusFilter
from rdif_service.queries.paging import Key, Page, Paging, decode, first_page


def consensus_overview(analysis: StoredAnalysis) -> ConsensusModel:
    """Return the groups' means and SDs, the consensus items and the notes, or the `reason` why there are none."""
    found: ConsensusModel | None = analysis.connection.scalar(
        select(consensus.c.overview).where(consensus.c.analysis_id == analysis.id)
    )
    return found or no_consensus("a consensus needs at least three groups")


def consensus_page(analysis: StoredAnalysis, where: ConsensusFilter, paging: Paging) -> Page[ConsensusRow]:
    after = decode(paging.cursor, [*([float] if where.sort else []), int, int, int])
    return first_page(_keyed_rows(analysis, where, after, paging.limit + 1), paging.limit)


def all_consensus_rows(analysis: StoredAnalysis, where: ConsensusFilter) -> Iterator[ConsensusRow]:
    return (row for _, row in _keyed_rows(analysis, where, None, None))


def _keyed_rows(
    analysis: StoredAnalysis, where: ConsensusFilter, after: Key | None, limit: int | None
) -> Iterator[tuple[Key, ConsensusRow]]:
    columns = consensus_results.c
    key = [*where.sort_key(consensus_results), columns.calibration_id, columns.item_id, columns.test]
    query = select(*key, *(columns[name] for name in MEASURES)).where(
        columns.analysis_id == analysis.id,
        *where.conditions(consensus_results, analysis),
        *(columns.calibration_id.in_(ids) for ids in where.members(analysis)),
    )
    if where.flagged is not None:
        query = query.where(columns.flagged == where.flagged)
    if after:
        query = query.where(tuple_(*key) > tuple_(*map(literal, after)))
    for found in analysis.connection.execute(query.order_by(*key).limit(limit)).all():
        calibration, item, test, *measures = found[len(key) - 3 :]
        member = analysis.members[calibration]
        row = consensus_row(member["group"], member["wave"], describe(analysis.items[item], test, measures))
        yield tuple(found[: len(key)]), row
