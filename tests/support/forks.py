"""Start the service's processes as forks of one that has loaded the libraries, which is most of a start's cost.

Each is still a process of its own, with its own environment, that can be killed. Tests of starting and stopping
ask for new interpreters instead.
"""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from unittest import mock

# None of these may connect, leave a thread running or read one of rdif's settings as it loads.
_PRELOADED = [
    "alembic.command",
    "celery.apps.beat",
    "celery.apps.worker",
    "celery.bin.celery",
    "celery.concurrency.prefork",
    "celery.worker.consumer",
    "kombu.transport.redis",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "rdif_service.cli.commands.operations",
    "rdif_service.cli.commands.processes",
    "rdif_service.jobs.sweeper",
    "rdif_workers.beat",
    "rdif_workers.worker",
    "sqlalchemy.dialects.mysql",  # Alembic loads it on demand.
    "uvicorn.protocols.http.h11_impl",
    __name__,
]


class Fork:
    """A process that calls `target`, with as much of `subprocess.Popen` as the service and the tests use."""

    def __init__(self, method, target, *arguments):
        self._process = multiprocessing.get_context(method).Process(target=target, args=arguments)
        self._process.start()
        self.pid, self.kill, self.terminate = self._process.pid, self._process.kill, self._process.terminate

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(str(self.pid), timeout)
        return self.returncode


def fork_rdif(command, environment, folder, log):
    multiprocessing.set_forkserver_preload(_PRELOADED)
    # The commands set this before they load NumPy, so the first process needs it too.
    with mock.patch.dict(os.environ, OPENBLAS_NUM_THREADS="1"):
        return Fork("forkserver", _run_command, command, environment, folder, log)


def _run_command(command, environment, folder, log):
    gc.freeze()
    os.chdir(folder)
    with log.open("ab") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    # The worker and beat of `serve` are forked now, because no fork may inherit an open SQLite file.
    spares = [_spare() for _ in ("worker", "beat") if command[1] == "serve"]

    def start(command, **options):
        if not spares or "rdif_workers" not in command:
            return new_interpreter(command, **options)
        child, pipe = spares.pop()
        pipe.send((command, options["env"], options["start_new_session"]))
        return child

    new_interpreter = subprocess.Popen
    if spares:
        subprocess.Popen = start
    os.execve = lambda _, command, environment: _run_python(command, environment)
    try:
        _run_python([sys.executable, *command], environment)
    finally:
        for child, _ in spares:
            child.kill()


def _spare():
    theirs, ours = multiprocessing.Pipe(duplex=False)

    def await_command():
        ours.close()
        _run_python(*theirs.recv())

    return Fork("fork", await_command), ours


def _run_python(command, environment, start_new_session=False):
    """Do what a new interpreter does with `python SCRIPT ...` or `python -P -m MODULE ...`, and end."""
    if start_new_session:
        os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    sys.orig_argv = command
    sys.modules.pop("sitecustomize", None)
    if find_spec("sitecustomize"):
        import_module("sitecustomize")
    is_module = command[1:3] == ["-P", "-m"]
    sys.argv = command[3 if is_module else 1 :]
    (runpy.run_module if is_module else runpy.run_path)(sys.argv[0], run_name="__main__")
    sys.exit()
