"""The life cycle of an analysis: queued, running, and then succeeded, failed or cancelled."""

import math
from typing import Any

import numpy as np
from sqlalchemy import Connection, Integer, cast, delete, insert, select, update

from rdif.model.settings import ENGINE_VERSION, Settings
from rdif.stats.arrays import Integers
from rdif_service.db.bulk import fetch_integers, load_numbers
from rdif_service.db.database import now
from rdif_service.db.schema import analyses, analysis_earlier, analysis_members, analysis_pairs, pairs, tasks
from rdif_service.exceptions import Conflict
from rdif_service.jobs.leases import ATTEMPTS, add_tasks
from rdif_service.jobs.planning import AnalysisPlan, method_key, plan_analysis
from rdif_service.queries.analyses import ACTIVE
from rdif_service.store.surveys import find_analysis, lock_survey

_SMALLEST_CHUNK = 25
_TILE = 22
# The most covariance matrix entries that one chunk of pairs may load into a worker's memory.
_CHUNK_ENTRIES = 3_200_000


def start_analysis(connection: Connection, survey: str, settings: Settings, chunk_pairs: int) -> int:
    lock_survey(connection, survey)
    return create_analysis(connection, plan_analysis(connection, survey, settings), chunk_pairs)


def create_analysis(
    connection: Connection, planned: AnalysisPlan, chunk_pairs: int, schedule: str | None = None
) -> int:
    """Create an analysis, link the pairs that are already stored, and add tasks for the other pairs.

    The caller must hold the survey's lock.
    """
    reused, pair_ids, compared = _stored_pairs(connection, planned)
    missing = np.delete(np.column_stack([np.arange(len(planned.pairs)), planned.pairs]), reused, axis=0)
    analysis: int = connection.execute(
        insert(analyses)
        .values(
            survey_id=planned.survey_id,
            status="queued",
            design=planned.settings.design,
            settings=planned.settings.model_dump(mode="json"),
            settings_key=planned.settings_key,
            inputs_key=planned.inputs_key,
            engine_version=ENGINE_VERSION,
            schedule=schedule,
            scale_id=planned.scale_id,
            is_whole=planned.is_whole,
            pairs_total=len(planned.pairs),
            pairs_done=compared,
            pairs_reused=compared,
            pairs_failed=len(reused) - compared,
            created_at=now(connection),
        )
        .returning(analyses.c.id)
    ).scalar_one()
    for table, ids in ((analysis_members, planned.members), (analysis_earlier, planned.earlier)):
        load_numbers(connection, table, analysis_id=analysis, position=range(len(ids)), calibration_id=ids)
    load_numbers(connection, analysis_pairs, analysis_id=analysis, position=reused, pair_id=pair_ids)

    add_tasks(connection, "consensus", planned.survey, analysis)
    add_tasks(connection, "pairs", planned.survey, analysis, _chunks(missing.tolist(), planned, chunk_pairs))
    advance(connection, analysis, planned.survey)
    return analysis


def _stored_pairs(connection: Connection, planned: AnalysisPlan) -> tuple[Integers, Integers, int]:
    """Return the positions and ids of the planned pairs that are already stored, and how many were compared."""
    reference, focal, ids, is_compared = fetch_integers(
        connection,
        select(
            pairs.c.reference_id, pairs.c.focal_id, pairs.c.id, cast(pairs.c.status == "compared", Integer)
        ).where(
            pairs.c.reference_id.in_(planned.members), pairs.c.method_key == method_key(planned.settings)
        ),
    )
    wanted = planned.pairs[:, 0] << 32 | planned.pairs[:, 1]
    _, positions, found = np.intersect1d(
        wanted, reference << 32 | focal, assume_unique=True, return_indices=True
    )
    return positions, ids[found], int(is_compared[found].sum())


def _chunks(missing: list[list[int]], planned: AnalysisPlan, most: int) -> list[list[list[int]]]:
    """Split the missing pairs, each a position and two calibrations, into one chunk for each task."""
    # Even a small analysis is split, so that several workers share it and its progress shows. The few new pairs of
    # a rerun are not, since each task has a cost of its own.
    size = max(math.ceil(len(planned.pairs) / 4), _SMALLEST_CHUNK)
    size = min(size, most, _CHUNK_ENTRIES // planned.most_parameters**2)
    # A square tile of the matrix of pairs needs far fewer calibrations than a row with as many pairs.
    tile = {member: position // _TILE for position, member in enumerate(planned.members)}
    ordered = sorted(missing, key=lambda pair: (tile[pair[1]], tile[pair[2]]))
    return [ordered[start : start + size] for start in range(0, len(ordered), size)]


def mark_running(connection: Connection, analysis: int) -> None:
    connection.execute(
        update(analyses)
        .where(analyses.c.id == analysis, analyses.c.status == "queued")
        .values(status="running", started_at=now(connection))
    )


def count_pairs(
    connection: Connection, analysis: int, *, done: int = 0, reused: int = 0, failed: int = 0
) -> None:
    _update(
        connection,
        analysis,
        pairs_done=analyses.c.pairs_done + done,
        pairs_reused=analyses.c.pairs_reused + reused,
        pairs_failed=analyses.c.pairs_failed + failed,
    )


def advance(connection: Connection, analysis: int, survey: str) -> None:
    """Add the summary task once the pairs are done, and end the analysis once no task is pending or leased.

    Call this whenever a task ends.
    """
    # The row lock makes tasks that end together take turns, so the last one sees all the others.
    connection.execute(select(analyses.c.id).where(analyses.c.id == analysis).with_for_update(key_share=True))
    of_analysis = tasks.c.analysis_id == analysis
    found = connection.execute(select(tasks.c.kind, tasks.c.state).where(of_analysis).distinct()).all()
    if not any(kind == "summary" or (kind == "pairs" and state != "done") for kind, state in found):
        add_tasks(connection, "summary", survey, analysis)
    elif any(state in {"pending", "leased"} for _, state in found):
        return
    elif failed := _failed_tasks(connection, analysis):
        others = f" So did {len(failed) - 1} more." if len(failed) > 1 else ""
        error = (
            f"Task {failed[0].id} ({failed[0].kind}) failed {ATTEMPTS} times: {failed[0].error}.{others} "
            "The rest is kept; mend the cause and retry the analysis."
        )
        count_pairs(connection, analysis, failed=_pairs_in(failed))
        _end(connection, analysis, "failed", error)
    else:
        connection.execute(delete(tasks).where(of_analysis))
        _end(connection, analysis, "succeeded")


def _failed_tasks(connection: Connection, analysis: int) -> list[Any]:
    query = select(tasks).where(tasks.c.analysis_id == analysis, tasks.c.state == "failed")
    return list(connection.execute(query.order_by(tasks.c.id)))


def _pairs_in(some_tasks: list[Any]) -> int:
    return sum(len(task.payload) for task in some_tasks if task.kind == "pairs")


def _end(connection: Connection, analysis: int, status: str, error: str | None = None) -> None:
    _update(connection, analysis, status=status, error=error, finished_at=now(connection))


def _update(connection: Connection, analysis: int, **values: Any) -> None:
    connection.execute(update(analyses).where(analyses.c.id == analysis).values(values))


def _lock_and_read_status(connection: Connection, analysis: int) -> str:
    lock_survey(connection, find_analysis(connection, analysis).survey)
    # The status may have changed while this transaction waited for the lock.
    return str(find_analysis(connection, analysis).status)


def cancel_analysis(connection: Connection, analysis: int) -> None:
    """Cancel an analysis.

    Pairs that are already stored stay for later analyses to reuse. A worker in the middle of a task finds that its
    lease is gone.
    """
    status = _lock_and_read_status(connection, analysis)
    if status in ACTIVE:
        connection.execute(delete(tasks).where(tasks.c.analysis_id == analysis))
        _end(connection, analysis, "cancelled")
    elif status != "cancelled":
        raise Conflict(f"analysis {analysis} has already {status}; delete it if you do not want it")


def retry_analysis(connection: Connection, analysis: int) -> None:
    """Give each failed task a fresh set of attempts."""
    status = _lock_and_read_status(connection, analysis)
    if status != "failed":
        raise Conflict(f"only a failed analysis can be retried, and the status of {analysis} is {status}")
    count_pairs(connection, analysis, failed=-_pairs_in(_failed_tasks(connection, analysis)))
    connection.execute(
        update(tasks)
        .where(tasks.c.analysis_id == analysis, tasks.c.state == "failed")
        .values(state="pending", last_attempt=tasks.c.attempt + ATTEMPTS, sent_at=None)
    )
    _update(connection, analysis, status="running", error=None, finished_at=None)
