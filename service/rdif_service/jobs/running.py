"""What a worker does with a message: claim the task, compute it, and store it if the lease still holds."""

import logging
import time
import traceback
from collections.abc import Callable

from sqlalchemy import ColumnElement

from rdif.model.names import printable
from rdif_service.jobs.analyses import advance, mark_running, start_over_if_outdated
from rdif_service.jobs.computing import compute_consensus, compute_pairs
from rdif_service.jobs.dispatch import dispatch
from rdif_service.jobs.leases import Kind, Lease, Save, claim, complete, heartbeat, release
from rdif_service.jobs.summarising import compute_summary
from rdif_service.jobs.uploads.states import find_upload, move
from rdif_service.jobs.uploads.working import calibrate_upload
from rdif_service.runtime.backend import Backend
from rdif_service.runtime.logs import log_context
from rdif_service.store.surveys import lock_survey

logger = logging.getLogger(__name__)

RUNNERS: dict[Kind, Callable[[Backend, Lease], Save]] = {
    "pairs": compute_pairs,
    "consensus": compute_consensus,
    "summary": compute_summary,
    "calibrate": calibrate_upload,
}


def run_task(backend: Backend, task: int) -> None:
    with backend.database.write() as connection:
        start_over_if_outdated(connection, task, backend.config.chunk_pairs)
        lease = claim(connection, task, backend.config.lease_seconds)
        if lease and lease.kind != "calibrate":
            mark_running(connection, lease.owner)
    if lease is None:
        dispatch(backend)
        return
    with log_context(**lease.log_ids):
        started = time.monotonic()
        try:
            with heartbeat(backend, lease):
                stored = finish(backend, lease, RUNNERS[lease.kind](backend, lease))
            logger.info(
                "%s task %s in %.2f s",
                lease.kind,
                "done" if stored else "dropped",
                time.monotonic() - started,
            )
        except Exception as error:
            # The text of an unexpected error could quote a response file, so a calibration reports only its type.
            reason = type(error).__name__
            if lease.kind != "calibrate":
                reason += f": {printable(str(error))[:300]}"
            if give_up_attempt(backend, lease, reason):
                logger.error(
                    "%s task raised %s\n%s",
                    lease.kind,
                    reason,
                    "".join(traceback.format_tb(error.__traceback__)),
                )
        if lease.kind == "calibrate":
            backend.database.drop_old_pages()
    dispatch(backend)


def finish(backend: Backend, lease: Lease, save: Save) -> bool:
    """Store the result and mark the task done in one transaction. Return False if the lease was lost."""
    with backend.database.write() as connection:
        lock_survey(connection, lease.survey, shared=lease.kind != "calibrate")
        if not complete(connection, lease):
            return False
        save(connection)
        if lease.kind != "calibrate":
            advance(connection, lease.owner, lease.survey)
    return True


def give_up_attempt(backend: Backend, lease: Lease, reason: str, *conditions: ColumnElement[bool]) -> bool:
    """Make the task pending again, or fail it if this was its last attempt.

    Return False if the lease had already ended.
    """
    with backend.database.write() as connection:
        lock_survey(connection, lease.survey, shared=True)
        state = release(connection, lease, reason, *conditions)
        if state == "failed" and lease.kind == "calibrate":
            error = f"calibrating failed ({reason}); the files are deleted, so upload them again"
            move(connection, find_upload(connection, lease.owner), "failed", error=error)
        elif state == "failed":
            advance(connection, lease.owner, lease.survey)
    return state is not None
