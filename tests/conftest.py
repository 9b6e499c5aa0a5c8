import gc
import os
import shutil
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from rdif import InputError
from rdif_service.cli.client import Client
from rdif_service.db.migrate import migrate, require_current
from rdif_service.runtime.backend import Backend
from rdif_service.runtime.config import Config
from rdif_service.server.app import create_app
from tests.support.client import Api
from tests.support.servers import Postgres, Redis
from tests.support.stacks import Embedded, Production, run_rdif

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # By default, much of the time goes to searching long-lived objects for garbage.
# These are for other processes. Looking for doctests would import them, and one takes fork and signals away.
collect_ignore_glob = ["end_to_end/*/*.py"]


@pytest.fixture(scope="session")
def reference():
    """Real calibrations and other programs' results on them, which ship with the tests."""
    return Path(__file__).with_name("reference")


@pytest.fixture(scope="session")
def data():
    """Survey responses and other programs' exports, which the project does not ship."""
    folder = Path(os.environ.get("RDIF_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; set RDIF_TEST_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def postgres():
    server = Postgres(durable=False)
    yield server
    server.close()


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_database_url(request):
    """An empty database of each kind; None stands for the embedded one."""
    return request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """A database of each kind for `api`."""
    return request.getfixturevalue("postgres").blank_database() if request.param == "postgresql" else None


@pytest.fixture(scope="session")
def blank_data_dir(tmp_path_factory):
    """A migrated embedded database and its broker. Copying them is many times quicker than making them."""
    backend = Backend.open(
        Config(data_dir=tmp_path_factory.mktemp("blank"), database_url=None, broker_url=None)
    )
    migrate(backend.database)
    backend.broker.prepare()
    backend.close()
    return backend.config.data_dir


@pytest.fixture(scope="session")
def apps():
    """Holds the app once it is made. Building its routes takes longer than most tests, so they share it."""
    return []


@pytest.fixture
def api(tmp_path, database_url, apps, blank_data_dir):
    """The app in this process, on a migrated database. Its tasks run when the test calls `work`."""
    if not (tmp_path / "data").exists():
        shutil.copytree(blank_data_dir, tmp_path / "data")
    backend = Backend.open(Config(data_dir=tmp_path / "data", database_url=database_url, broker_url=None))
    try:
        require_current(backend.database)
    except InputError:
        migrate(backend.database)
        backend.broker.prepare()
    if not apps:
        apps.append(create_app(backend))
    apps[0].state.backend = backend
    with TestClient(apps[0], base_url="http://localhost") as client:
        yield Api(client, backend)
    backend.close()


@pytest.fixture
def command(api, monkeypatch):
    """Runs `rdif` against the app, whose tasks run when the command waits for them."""
    wait_for = Client.wait_for
    monkeypatch.setattr(Client, "_http", api.http)
    monkeypatch.setattr(Client, "wait_for", lambda *given: api.work() or wait_for(*given))
    return run_rdif


def _launcher(request, new_folder):
    with ExitStack() as running:

        def start(kind, started=True, forked=True, **variables):
            if kind == "production":
                servers = request.getfixturevalue("postgres"), running.enter_context(closing(Redis()))
                stack = Production(new_folder(), *servers, forked=forked, **variables)
            else:
                stack = Embedded(new_folder(), forked=forked, **variables)
            running.callback(lambda: print(stack.log()[-20_000:]))  # shown if a test fails
            running.push(stack)
            if started:
                stack.start()
            return stack

        yield start


@pytest.fixture
def launch(request, tmp_path):
    """Starts the service as real processes, "embedded" or in "production", with more environment variables.

    The processes are forks, which start quickly, unless `forked` is false.
    """
    yield from _launcher(request, lambda: tmp_path)


@pytest.fixture
def embedded(launch):
    return launch("embedded")


@pytest.fixture(scope="module", params=["embedded", "production"])
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def launch_for_module(request, tmp_path_factory, kind):
    """Like `launch`, for each kind in turn. Starting takes seconds, so a module's tests share the service."""
    for start in _launcher(request, lambda: tmp_path_factory.mktemp(kind)):
        yield partial(start, kind)


def _group(item):
    """A file's tests stay in one process, for its shared fixtures, but each running service may wait in its own."""
    if "launch" in item.fixturenames:
        return item.nodeid
    file = item.nodeid.partition("::")[0]
    return f"{file}-{item.callspec.params['kind']}" if "launch_for_module" in item.fixturenames else file


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests of a running service mostly wait, so spread them among those that compute, and well before the end."""
    for item in items:
        if "launch" not in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group(_group(item)))
    yield
    waiting, computing = {}, {}
    for item in items:
        groups = waiting if {"launch", "launch_for_module"} & set(item.fixturenames) else computing
        groups.setdefault(_group(item), []).append(item)
    longest_first = sorted(waiting.values(), key=len, reverse=True)
    placed = [(0.7 * place / len(waiting), group) for place, group in enumerate(longest_first)]
    placed += [(place / len(computing), group) for place, group in enumerate(computing.values())]
    items[:] = [item for _, group in sorted(placed, key=lambda each: each[0]) for item in group]
    gc.freeze()  # What is loaded by now stays to the end.
