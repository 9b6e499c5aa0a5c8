"""The Celery app and its three thin tasks."""

from functools import cache

from service import broker
from service.backend import Backend
from service.config import Config
from service.jobs import running, schedules, sweeper

config = Config()
app = broker.celery_app(config)


@cache
def backend() -> Backend:
    """Opened on first use, which is after the fork: a pool of connections cannot be shared across one."""
    return Backend.open(config)


def _run(task_id: int) -> None:
    running.run_task(backend(), task_id)


def _sweep() -> None:
    sweeper.sweep(backend())


def _tick() -> None:
    schedules.tick(backend())


for name, function in ((broker.RUN, _run), (broker.SWEEP, _sweep), (broker.TICK, _tick)):
    app.task(name=name)(function)
