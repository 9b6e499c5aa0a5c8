"""Starting, restarting and stopping the worker and beat processes of the embedded service."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress

from rdif.operating_system import (
    IS_POSIX,
    kill_family,
    replace_process,
    start_family,
    stop_family,
    when_orphaned,
)

_PARENT = "_RDIF_PARENT_PID"
_RESTART_PAUSE = 2.0
_GRACE = 1.0  # Celery takes seconds to wind down even when idle, and leases make a kill safe.

logger = logging.getLogger(__name__)


def _command_for(role: str) -> list[str]:
    # -P keeps modules in the working directory from being imported in place of the installed ones.
    return [sys.executable, "-P", "-m", "rdif_workers", role]


def become(role: str, variables: Mapping[str, object]) -> None:
    """Replace this process with a worker or beat. Where that takes a child process, the child ends with this one."""
    parent = {} if IS_POSIX else {_PARENT: str(os.getpid())}
    replace_process(
        _command_for(role), {**os.environ, **{name: str(each) for name, each in variables.items()}, **parent}
    )


class Child:
    def __init__(self, role: str, environment: Mapping[str, str]) -> None:
        self._role = role
        self._environment = {**os.environ, **environment, _PARENT: str(os.getpid())}
        self._start()

    def _start(self) -> None:
        # Ctrl-C reaches only the parent, which then stops the child cleanly.
        self._process = start_family(
            _command_for(self._role),
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        self._started = time.monotonic()

    def keep_alive(self) -> None:
        if self._process.poll() is not None and time.monotonic() - self._started > _RESTART_PAUSE:
            logger.warning(
                "the %s ended with code %d; starting it again", self._role, self._process.returncode
            )
            kill_family(self._process.pid)
            self._start()

    def ask_to_stop(self) -> None:
        stop_family(self._process)

    def stop(self) -> None:
        """Wait briefly for the process to end, then kill it. An interrupted task reruns when its lease expires."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE)
        kill_family(self._process.pid)
        self._process.wait()


def end_with_parent() -> None:
    """Make this child process end if its parent is killed before it can stop its children."""
    if parent := os.environ.get(_PARENT):
        when_orphaned(int(parent), lambda: kill_family(os.getpid()))
