"""What a worker does with a message: claim the task, compute it, and store it if the lease still holds."""

import logging
import time
import traceback
from collections.abc import Callable
from datetime import timedelta

from sqlalchemy import ColumnElement, Connection, update

from rdif.model.names import printable
from rdif_service.db.database import now
from rdif_service.db.schema import uploads
from rdif_service.exceptions import DISK_FULL, is_disk_full
from rdif_service.jobs.analyses import advance, mark_running, start_over_if_outdated
from rdif_service.jobs.computing import compute_consensus, compute_pairs
from rdif_service.jobs.dispatch import dispatch
from rdif_service.jobs.leases import Kind, Lease, Save, claim, complete, heartbeat, release
from rdif_service.jobs.summarising import compute_summary
from rdif_service.jobs.uploads.states import HOURS_KEPT, Upload, find_upload, move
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
            if give_up_attempt(backend, lease, reason := _reason(error, lease)):
                logger.error(
                    "%s task raised %s\n%s",
                    lease.kind,
                    reason,
                    "".join(traceback.format_tb(error.__traceback__)),
                )
        if lease.kind == "calibrate":
            backend.database.drop_old_pages()
    dispatch(backend)


def _reason(error: BaseException, lease: Lease) -> str:
    if is_disk_full(error):
        return DISK_FULL
    if lease.kind == "calibrate":  # The error's text could quote a response file.
        return type(error).__name__
    # The database's own first line says what went wrong. The rest quotes the SQL.
    text = str(getattr(error, "orig", error)).partition("\n")[0]
    return f"{type(error).__name__}: {printable(text)[:300]}"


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
            _give_up_upload(connection, find_upload(connection, lease.owner), reason)
        elif state == "failed":
            advance(connection, lease.owner, lease.survey)
    return state is not None


def _give_up_upload(connection: Connection, upload: Upload, reason: str) -> None:
    """On a full disk the upload keeps its files and its failed task, which the sweeper tries again."""
    if reason == DISK_FULL and now(connection) - upload.created_at < timedelta(hours=HOURS_KEPT):
        error = f"{reason}; the files are kept, and the upload goes on once there is room"
        connection.execute(
            update(uploads).where(uploads.c.id == upload.id).values(status="queued", error=error)
        )
    else:
        error = f"calibrating failed ({reason}); the files are deleted, so upload them again"
        move(connection, upload, "failed", error=error)
