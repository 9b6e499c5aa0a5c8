"""Recovery: taking back expired leases and sending lost messages again."""

import logging
from datetime import timedelta

from sqlalchemy import func, select, update

from rdif_service.db.database import now
from rdif_service.db.schema import tasks, uploads
from rdif_service.jobs.dispatch import dispatch, send
from rdif_service.jobs.leases import Lease, without_the_living
from rdif_service.jobs.running import give_up_attempt
from rdif_service.jobs.uploads.steps import expire_uploads
from rdif_service.runtime.backend import Backend
from rdif_service.runtime.logs import log_context
from rdif_service.store.files import remove_abandoned_folders

logger = logging.getLogger(__name__)

_STOPPED = "its worker stopped or ran out of time or memory"
_WAIT_FOR_ROOM = timedelta(seconds=30)


def sweep(backend: Backend) -> None:
    with backend.database.read() as connection:
        moment = now(connection)
        overdue = tasks.c.lease_until < moment
        rows = connection.execute(select(tasks).where(tasks.c.state == "leased", overdue))
        expired = [Lease.of(row) for row in rows]
        last_claim = connection.scalar(select(func.max(tasks.c.claimed_at)))
        last_upload = connection.scalar(select(func.max(uploads.c.finished_at)))
        is_stalled = (tasks.c.kind == "calibrate") & (tasks.c.state == "failed")  # by a full disk
        stalled = connection.scalar(select(func.min(tasks.c.claimed_at)).where(is_stalled))
    if stalled and moment - stalled > _WAIT_FOR_ROOM:
        with backend.database.write() as connection:
            connection.execute(update(tasks).where(is_stalled).values(state="pending"))
    for lease in without_the_living(backend, expired):
        if give_up_attempt(backend, lease, _STOPPED, overdue):
            with log_context(**lease.log_ids):
                logger.warning("the lease of a %s task expired", lease.kind)
    dispatch(backend)

    # While workers are claiming tasks, an unanswered message is more likely queued than lost, so the wait before
    # resending it is longer.
    lease_time = timedelta(seconds=backend.config.lease_seconds)
    workers_active = last_claim is not None and moment - last_claim < lease_time / 3
    if resent := send(
        backend, tasks.c.sent_at < moment - (2 * lease_time if workers_active else lease_time / 3)
    ):
        logger.info("sent %d waiting tasks again", resent)
    backend.broker.purge_consumed()
    remove_abandoned_folders()
    expire_uploads(backend)
    # The write-ahead log is emptied when an upload ends, but an open reader can block that, so try again here.
    if last_upload and moment - last_upload < timedelta(minutes=10) and not workers_active:
        backend.database.drop_old_pages()
