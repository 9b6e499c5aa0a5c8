"""Whatever is killed or lost, the results are those of an undisturbed run, each stored once."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import httpx
import psutil
import pytest

import rdif
from rdif_service.db.database import Database
from tests.support.examples import assert_same_rows, iccs
from tests.support.servers import eventually
from tests.support.stacks import is_alive, python_path

GROUPS = iccs()[:12]
ROWS = 66 * 36
in_production = pytest.mark.parametrize("kind", ["production"], indirect=True)


class Faulty:
    def __init__(self, launch, switches, **variables):
        self.switches = switches
        faults = python_path(Path(__file__).parent / "faults")
        self.stack = launch(
            PYTHONPATH=faults, FAULT_SWITCHES=switches, RDIF_CHUNK_PAIRS=10, RDIF_CONCURRENCY=2, **variables
        )
        self.api = self.stack.api

    def start_and_hold(self):
        """An analysis in mid-flight, and the two worker processes that hold a chunk of it."""
        self.let_go()
        (self.switches / "hold").touch()
        analysis = self.api.start()
        eventually(lambda: len(self.holders()) == 2)
        assert self.api.json(f"/v1/analyses/{analysis}")["pairs"]["done"] == 20
        return analysis, self.holders()

    def holders(self):
        return [int(path.name.removeprefix("held-")) for path in self.switches.glob("held-*")]

    def let_go(self):
        for path in self.switches.iterdir():
            path.unlink()

    def count(self, table):
        database = Database(self.stack.config.database())
        with database.read() as connection:
            count = connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar_one()
        database.engine.dispose()
        return count

    def assert_undisturbed(self, id):
        analysis = self.api.wait(id, seconds=60)
        assert (analysis["status"], analysis["pairs"]["done"]) == ("succeeded", 66), analysis["error"]
        assert_same_rows(self.api.results(analysis), rdif.compare(GROUPS))
        assert self.count("item_results") == ROWS

    def clear(self):
        for analysis in self.api.rows("/v1/surveys/s/analyses"):
            assert self.api.delete(f"/v1/analyses/{analysis['id']}").status_code == 204
        assert self.count("item_results") == 0


@pytest.fixture(scope="module")
def shared(launch_for_module, tmp_path_factory):
    return Faulty(launch_for_module, tmp_path_factory.mktemp("switches"), RDIF_LEASE_SECONDS=3)


@pytest.fixture
def service(shared):
    shared.let_go()
    shared.stack.start()
    shared.api.delete_everything()
    shared.api.submit(GROUPS)
    before = len(shared.stack.log())
    yield shared
    print(shared.stack.log()[before:][-20_000:])  # shown if the test fails


def test_a_killed_worker_is_made_up_for_within_a_minute_at_the_default_lease(launch, kind, tmp_path_factory):
    service = Faulty(partial(launch, kind), tmp_path_factory.mktemp("switches"))
    service.api.submit(GROUPS)
    analysis, [pid, _] = service.start_and_hold()
    victim = next(process for process in service.stack.family() if process.pid == pid)
    victim.parent().kill()
    eventually(lambda: not is_alive(victim), seconds=10)
    service.let_go()
    service.assert_undisturbed(analysis)
    records = [json.loads(line) for line in service.stack.log().splitlines() if line.startswith("{")]
    assert any(
        each.get("analysis") == analysis and each.get("attempt") == 2 and each["task"] for each in records
    )


def test_a_worker_regains_every_process_that_is_killed_busy_or_idle(service):
    analysis, [busy, _] = service.start_and_hold()
    psutil.Process(busy).kill()
    service.let_go()
    service.assert_undisturbed(analysis)
    service.clear()

    analysis, idle = service.start_and_hold()
    service.let_go()
    service.assert_undisturbed(analysis)
    for pid in idle:
        psutil.Process(pid).kill()
    service.clear()

    analysis, _ = service.start_and_hold()
    service.let_go()
    service.assert_undisturbed(analysis)


def test_a_task_that_hangs_is_killed_and_run_again(launch, kind, tmp_path_factory):
    switches = tmp_path_factory.mktemp("switches")
    service = Faulty(partial(launch, kind), switches, RDIF_LEASE_SECONDS=3, RDIF_TASK_SECONDS=8)
    service.api.submit(GROUPS)
    (switches / "hold").touch()
    analysis = service.api.start()
    hanging = psutil.Process(eventually(service.holders)[0])
    eventually(lambda: not is_alive(hanging))
    service.let_go()
    service.assert_undisturbed(analysis)


def test_killing_the_api_and_then_everything(service, kind):
    analysis, _ = service.start_and_hold()
    children = service.stack.family()[1:]
    api = service.stack.processes.pop("api" if kind == "production" else "serve")
    api.kill()
    api.wait()
    if kind == "embedded":
        eventually(lambda: not any(map(is_alive, children)), seconds=10)
    service.let_go()
    service.stack.start()
    service.assert_undisturbed(analysis)

    service.clear()
    analysis, _ = service.start_and_hold()
    service.stack.kill(*service.stack.processes)
    service.let_go()
    service.stack.start()
    service.assert_undisturbed(analysis)


@in_production
def test_redis_restarted_flushed_and_down_at_submission(service):
    redis = service.stack.redis
    for fault in (lambda: (redis.close(), redis.start()), redis.flush):
        analysis, _ = service.start_and_hold()
        fault()
        service.let_go()
        service.assert_undisturbed(analysis)
        service.clear()

    redis.close()
    analysis = service.api.start()
    assert [service.api.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    redis.start()
    service.assert_undisturbed(analysis)
    assert [process.poll() for process in service.stack.processes.values()] == [None] * 4


@in_production
def test_postgresql_crashes_and_comes_back(service):
    analysis, _ = service.start_and_hold()
    service.stack.postgres.crash()
    try:
        service.let_go()
        assert [service.api.get(path).status_code for path in ("/healthz", "/readyz", "/v1/flags")] == [
            200,
            503,
            503,
        ]
    finally:
        service.stack.postgres.start()
    service.assert_undisturbed(analysis)


def test_every_message_twice_and_two_analyses_that_need_the_same_pairs(service):
    (service.switches / "twice").touch()
    service.assert_undisturbed(service.api.start())
    service.clear()
    with ThreadPoolExecutor(2) as clients:
        for analysis in list(clients.map(lambda _: service.api.start(), range(2))):
            service.assert_undisturbed(analysis)


def test_a_chunk_that_always_kills_its_process_fails_alone_and_can_be_retried(service):
    (service.switches / "poison").touch()
    failed = service.api.wait(service.api.start())
    assert (failed["status"], failed["pairs"]["done"], failed["pairs"]["failed"]) == ("failed", 56, 10)
    assert "its worker stopped" in failed["error"]
    service.let_go()
    assert service.api.post(f"/v1/analyses/{failed['id']}/retry").status_code == 202
    service.assert_undisturbed(failed["id"])


def test_cancelling_and_deleting_race_a_worker(service):
    analysis, _ = service.start_and_hold()
    assert service.api.post(f"/v1/analyses/{analysis}/cancel").status_code == 200
    service.let_go()
    service.assert_undisturbed(service.api.start())
    assert service.api.json(f"/v1/analyses/{analysis}")["pairs"]["done"] == 20
    service.clear()

    for done in (0, 10, 30, 50):
        doomed, kept = service.api.start(), service.api.start()
        eventually(lambda: service.api.json(f"/v1/analyses/{doomed}")["pairs"]["done"] >= done)  # noqa: B023
        assert service.api.delete(f"/v1/analyses/{doomed}").status_code == 204
        service.assert_undisturbed(kept)
        service.clear()

    service.start_and_hold()
    assert service.api.delete("/v1/surveys/s").status_code == 204
    service.let_go()
    service.api.submit(GROUPS)
    service.assert_undisturbed(service.api.start())


def test_twenty_clients_upload_at_once(service):
    stack = service.stack

    def upload(calibration):
        with httpx.Client(base_url=stack.url, timeout=60, trust_env=False) as client:
            return [
                client.put(f"/v1/surveys/new/waves/{wave}/calibrations/{group}", content=document).status_code
                for wave, group in (("w1", calibration.group), ("w0", "contested"))
                for document in [calibration.model_copy(update={"group": None}).to_json()]
            ]

    with ThreadPoolExecutor(20) as clients:
        assert list(clients.map(upload, iccs()[:20])) == [[201, 201]] * 20
    versions = stack.api.rows("/v1/surveys/new/calibrations", group="contested", history=True)
    assert [(row["version"], row["state"] == "current") for row in versions] == [
        (n, n == 20) for n in range(1, 21)
    ]
    assert_same_rows(stack.api.results(stack.api.analyse("new", wave="w1")), rdif.compare(iccs()[:20]))
