"""PostgreSQL and Redis of our own, on loopback, for tests and benchmarks."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import pytest
import redis

from rdif_service.db.database import Database
from rdif_service.db.migrate import known_revisions, migrate
from rdif_service.db.schema import metadata


def require(binary):
    """The path of a program. Without it a test is skipped, except in CI, where it fails."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: -float(folder.parent.name))
    found = shutil.which(binary, path=os.pathsep.join([*map(str, debian), os.environ.get("PATH", "")]))
    if found is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{binary} is not installed")
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=60, ignoring=()):
    """The first truthy result of `check`."""
    deadline, error, pause = time.monotonic() + seconds, None, 0.02
    while time.monotonic() < deadline:
        try:
            if result := check():
                return result
        except ignoring as raised:
            error = raised
        time.sleep(pause := min(pause * 1.3, 0.3))
    raise AssertionError(f"not within {seconds} s") from error


class Postgres:
    """Unless `durable`, it does not wait for the disk. A crash of its processes still loses nothing."""

    def __init__(self, durable=True):
        self._durable, self._blank = durable, None
        self._programs = {name: require(name) for name in ("initdb", "postgres")}
        self.port, self._numbers = free_port(), itertools.count()
        self._folder = Path(tempfile.mkdtemp(prefix="rdif-postgres-"))
        # PostgreSQL refuses to run as root.
        self._as = {"cwd": self._folder, "user": "nobody" if os.geteuid() == 0 else None}
        if self._as["user"]:
            shutil.chown(self._folder, "nobody")
        initdb = [
            self._programs["initdb"],
            "-D",
            "data",
            "-U",
            "rdif",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        ]
        subprocess.run(initdb, check=True, capture_output=True, **self._as)
        self.start()

    def start(self):
        command = [
            self._programs["postgres"],
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-k",
            "",
        ]
        command += [] if self._durable else ["-F"]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._as)
        eventually(lambda: self._run("SELECT 1"), ignoring=psycopg.OperationalError)

    def crash(self):
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self._folder)

    def new_database(self, encoding="UTF8", defaults=()):
        name = f"rdif_{next(self._numbers)}"
        self._run(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        for setting in defaults:
            self._run(f"ALTER DATABASE {name} SET {setting}")
        return self._url(name)

    def blank_database(self):
        """A migrated database with no rows. It is always the same one, as emptying is quicker than making."""
        if self._blank is None:
            self._blank = Database(self.new_database())
            migrate(self._blank)
        with self._blank.write() as connection:
            for table in reversed(metadata.sorted_tables):
                connection.execute(table.delete())
            connection.exec_driver_sql(f"UPDATE alembic_version SET version_num = '{known_revisions()[-1]}'")
            connection.exec_driver_sql("SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S'")
        url = self._blank.engine.url.set(drivername="postgresql")
        return url.render_as_string()

    def _url(self, name):
        return f"postgresql://rdif@127.0.0.1:{self.port}/{name}"

    def _run(self, statement):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            return connection.execute(statement)


class Redis:
    """It keeps nothing, so a restart loses every message."""

    def __init__(self, *options):
        self._options = options
        self._program, self.port = require("redis-server"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = [self._program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self._process = subprocess.Popen([*command, *self._options], stdout=subprocess.DEVNULL)
        with redis.Redis.from_url(self.url) as client:
            eventually(client.ping, ignoring=redis.ConnectionError)

    def flush(self):
        with redis.Redis.from_url(self.url) as client:
            client.flushall()

    def close(self):
        self._process.kill()
        self._process.wait()
