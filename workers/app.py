"""The Celery app and its three thin tasks."""

from functools import cache
from typing import Any

from celery import signals

from service import broker
from service.backend import Backend
from service.config import Config
from service.jobs import running, schedules, sweeper
from service.logs import configure_logs

config = Config()
app = broker.celery_app(config)
app.conf.beat_schedule = {
    # One that nobody has taken in time is superseded by the next.
    task: {"task": task, "schedule": seconds, "options": {"queue": broker.CONTROL_QUEUE, "expires": 30}}
    for task, seconds in ((broker.SWEEP, 2.0), (broker.TICK, 1.0))
}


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


def _use_our_logs(**_: Any) -> None:
    configure_logs(config)


for name, function in ((broker.RUN, _run), (broker.SWEEP, _sweep), (broker.TICK, _tick)):
    app.task(name=name)(function)
signals.setup_logging.connect(_use_our_logs)
