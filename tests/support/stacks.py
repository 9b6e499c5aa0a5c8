"""The service as real processes: embedded, or as it runs in production."""

import gc
import io
import logging
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import httpx
import psutil

from rdif.operating_system import STOP_SIGNALS
from rdif_service import cli
from rdif_service.db.database import Database
from rdif_service.db.migrate import migrate
from rdif_service.runtime.config import Config
from tests.support.client import Api
from tests.support.forks import fork_rdif
from tests.support.servers import eventually, free_port, require

__all__ = [
    "RDIF",
    "Embedded",
    "Production",
    "clean_environment",
    "is_alive",
    "python_path",
    "require",
    "run_rdif",
    "spawn_rdif",
]

RDIF = str(Path(sys.executable).with_name("rdif"))


def clean_environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RDIF_")}
    return inherited | {name: str(value) for name, value in variables.items()}


def python_path(folder):
    """A PYTHONPATH that starts with `folder`, and still finds the code that is being tested."""
    return os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


def _checked(done, check):
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


def spawn_rdif(*arguments, environment=None, check=True):
    """Run a command as a process of its own, for tests of what depends on that."""
    command, environment = [RDIF, *map(str, arguments)], environment or clean_environment()
    return _checked(
        subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120), check
    )


@contextmanager
def _process_settings_restored():
    """A command sets these as if the process were its own, and later tests must not inherit them."""
    root, thresholds = logging.getLogger(), gc.get_threshold()
    handlers, level = {each: signal.getsignal(each) for each in (signal.SIGINT, *STOP_SIGNALS)}, root.level
    try:
        with mock.patch.object(root, "handlers", []):
            yield
    finally:
        root.setLevel(level)
        gc.set_threshold(*thresholds)
        for each, handler in handlers.items():
            signal.signal(each, handler)


def run_rdif(*arguments, environment=None, check=True):
    """Run a command in this process, which saves loading the libraries again, and return what a process would."""
    # The streams are left open, since a library that is first imported here may keep one and write to it later.
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    at_exit, code = [], 0
    with (
        _process_settings_restored(),
        mock.patch.dict(os.environ, environment or clean_environment(), clear=True),
        mock.patch.multiple(
            sys, argv=["rdif", *map(str, arguments)], stdin=io.StringIO(), stdout=out, stderr=err
        ),
        mock.patch("rdif_service.cli.remote.atexit", register=at_exit.append),
    ):
        try:
            cli.main()
        except SystemExit as ending:
            code = ending.code or 0
        if isinstance(code, str):
            print(code, file=err)
            code = 1
        for function in at_exit:
            function()
    printed = (stream.buffer.getvalue().decode() for stream in (out, err))
    return _checked(subprocess.CompletedProcess(arguments, code, *printed), check)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Stack:
    """If `forked`, its processes start quickly, from one that has loaded the libraries already."""

    def __init__(self, folder, forked=False, **variables):
        self._forked = forked
        self.folder, self.port, self.processes = folder, free_port(), {}
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = clean_environment(RDIF_DATA_DIR=folder / "data", RDIF_URL=self.url, **variables)
        self.api = Api(httpx.Client(base_url=self.url, timeout=60, trust_env=False))
        self.config = Config(
            data_dir=folder / "data",
            database_url=variables.get("RDIF_DATABASE_URL"),
            broker_url=variables.get("RDIF_BROKER_URL"),
        )

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.kill(*self.processes)

    def spawn(self, name, *arguments):
        command = [RDIF, *map(str, arguments)]
        if self._forked:
            self.processes[name] = fork_rdif(command, self.environment, self.folder, self.folder / "log")
            return
        with (self.folder / "log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                command, env=self.environment, stdout=log, stderr=log, cwd=self.folder
            )

    def wait_until_up(self):
        eventually(lambda: self.api.get("/healthz").is_success, ignoring=httpx.TransportError)

    def family(self, *names):
        members = []
        for name in names or self.processes:
            if self.processes[name].poll() is None:
                with suppress(psutil.NoSuchProcess):
                    parent = psutil.Process(self.processes[name].pid)
                    members += [parent, *parent.children(recursive=True)]
        return members

    def kill(self, *names):
        """kill -9, children included."""
        for process in self.family(*names):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for name in names:
            self.processes.pop(name).wait()

    def rdif(self, *arguments, check=True):
        return run_rdif(*arguments, environment=self.environment, check=check)

    def log(self):
        return (self.folder / "log").read_text() if (self.folder / "log").exists() else ""


class Embedded(Stack):
    def start(self):
        if "serve" not in self.processes:
            self.spawn("serve", "serve", "--port", self.port)
        self.wait_until_up()


class Production(Stack):
    def __init__(self, folder, postgres, redis, workers=2, **variables):
        super().__init__(
            folder, RDIF_DATABASE_URL=postgres.new_database(), RDIF_BROKER_URL=redis.url, **variables
        )
        self.postgres, self.redis = postgres, redis
        self._commands = {
            "api": ("api", "--port", self.port),
            "beat": ("beat",),
            **{f"worker{number}": ("worker", "--concurrency", 1) for number in range(workers)},
        }
        self._migrated = False

    def start(self):
        """Start whatever is not running."""
        if not self._migrated:
            database = Database(self.config.database())
            migrate(database)
            database.engine.dispose()
            self._migrated = True
        for name, command in self._commands.items():
            if name not in self.processes:
                self.spawn(name, *command)
        self.wait_until_up()
