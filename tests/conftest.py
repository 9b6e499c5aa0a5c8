import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from service.api.app import create_app
from service.backend import Backend
from service.config import Config
from service.migrate import migrate
from tests.client import Api
from tests.servers import Postgres, Redis
from tests.stacks import Embedded, Production

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Survey responses and other programs' output, which the project may not ship."""
    folder = Path(os.environ.get("RDIF_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; set RDIF_TEST_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def postgres():
    server = Postgres(durable=False)
    yield server
    server.close()


@pytest.fixture
def redis():
    server = Redis()
    yield server
    server.close()


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """An empty database of each kind; None stands for the embedded one."""
    return request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None


@pytest.fixture
def api(tmp_path, database_url):
    """The app in this process, on a migrated database. Its tasks run when the test calls `work`."""
    backend = Backend.open(Config(data_dir=tmp_path / "data", database_url=database_url, broker_url=None))
    migrate(backend.database)
    backend.broker.prepare()
    with TestClient(create_app(backend), base_url="http://localhost") as client:
        yield Api(client, backend)
    backend.database.engine.dispose()


@pytest.fixture
def launch(request, tmp_path):
    """Starts the service as real processes, "embedded" or in "production", with more environment variables."""
    with ExitStack() as stacks:

        def start(kind, **variables):
            servers = map(request.getfixturevalue, ["postgres", "redis"] if kind == "production" else [])
            stack = (Production if kind == "production" else Embedded)(tmp_path, *servers, **variables)
            stacks.callback(lambda: print(stack.log()[-20_000:]))  # shown if the test fails
            return stacks.enter_context(stack)

        yield start


@pytest.fixture
def embedded(launch):
    return launch("embedded")
