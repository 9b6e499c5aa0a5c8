import sqlite3
import threading
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

import rdif
from rdif_service.db.schema import tasks
from rdif_service.jobs import computing, running
from rdif_service.jobs.leases import claim, heartbeat
from rdif_service.jobs.sweeper import sweep
from tests.support.examples import assert_same_rows, iccs
from tests.support.servers import eventually


@pytest.fixture
def started(api):
    """An analysis of one pair, whose last task a worker has claimed and computed but not yet stored."""
    api.submit(iccs()[:2])
    analysis = api.start()
    of_findings, of_pairs = api.pending_tasks()
    running.run_task(api.backend, of_findings)
    with api.backend.database.write() as connection:
        lease = claim(connection, of_pairs, seconds=600)
    save = computing.compute_pairs(api.backend, lease)
    return analysis, lambda: running.finish(api.backend, lease, save)


def set_all_tasks(api, **values):
    with api.backend.database.write() as connection:
        connection.execute(update(tasks).values(values))


def test_a_live_lease_is_left_alone_and_stores_once(api, started):
    analysis, finish = started
    sweep(api.backend)
    assert api.pending_tasks() == []
    assert (finish(), finish()) == (True, False)
    assert len(api.results(api.wait(analysis))) == 36


def test_a_worker_whose_lease_was_taken_over_stores_nothing(api, started):
    analysis, finish = started
    set_all_tasks(api, lease_until=datetime.now(UTC) - timedelta(seconds=1))
    sweep(api.backend)
    with api.backend.database.write() as connection:
        assert claim(connection, api.pending_tasks()[0], seconds=600).attempt == 2
    assert not finish()
    assert api.json(f"/v1/analyses/{analysis}")["pairs"]["done"] == 0


def test_a_cancelled_analysis_takes_no_more_results(api, started):
    analysis, finish = started
    assert api.post(f"/v1/analyses/{analysis}/cancel").json()["status"] == "cancelled"
    assert not finish()
    assert api.post(f"/v1/analyses/{analysis}/retry").status_code == 409
    assert api.post(f"/v1/analyses/{api.analyse()['id']}/cancel").status_code == 409


def test_a_pair_that_another_analysis_stored_meanwhile_is_shared(api, started):
    analysis, finish = started
    other = api.analyse()
    assert finish()
    ours = api.wait(analysis)
    assert ours["pairs"] == {"total": 1, "done": 1, "reused": 1, "failed": 0}
    assert api.results(ours) == api.results(other)


def test_a_task_that_keeps_failing_fails_the_analysis_with_its_reason_and_can_be_retried(api, monkeypatch):
    attempts = []

    def fail_the_first_chunk(backend, lease):
        if lease.payload[0][0] == 0:
            attempts.append(lease.attempt)
            raise MemoryError("no room")
        return computing.compute_pairs(backend, lease)

    api.submit(iccs()[:9])
    with monkeypatch.context() as patch:
        patch.setitem(running.RUNNERS, "pairs", fail_the_first_chunk)
        failed = api.wait(api.start())
    assert (failed["status"], attempts) == ("failed", [1, 2, 3])
    assert "MemoryError: no room" in failed["error"]
    assert failed["pairs"] == {"total": 36, "done": 11, "reused": 0, "failed": 25}

    assert api.post(f"/v1/analyses/{failed['id']}/retry").status_code == 202
    mended = api.wait(failed["id"])
    assert (mended["error"], mended["pairs"]) == (None, {"total": 36, "done": 36, "reused": 0, "failed": 0})
    assert_same_rows(api.results(mended), rdif.compare(iccs()[:9]).rows())


def test_the_summary_is_made_beside_the_findings_and_is_shown_only_with_them(api):
    api.submit(iccs()[:3])
    analysis = api.start()
    _, of_pairs = api.pending_tasks()
    running.run_task(api.backend, of_pairs)
    _, of_summary = api.pending_tasks()
    running.run_task(api.backend, of_summary)
    waiting = api.json(f"/v1/analyses/{analysis}")
    assert (waiting["status"], waiting["summary"]) == ("running", None)
    assert api.wait(analysis)["summary"] == rdif.compare(iccs()[:3]).summary


def test_only_messages_that_have_waited_are_sent_again(api, monkeypatch):
    api.submit(iccs()[:2])
    api.start()
    sent = []
    monkeypatch.setattr(api.backend.broker, "wake", lambda ids: sent.extend(ids) or ids)
    set_all_tasks(api, sent_at=datetime.now(UTC) + timedelta(minutes=1))
    sweep(api.backend)
    assert sent == []
    set_all_tasks(api, sent_at=datetime.now(UTC) - timedelta(minutes=1))
    sweep(api.backend)
    assert sent == api.pending_tasks() != []


@pytest.mark.parametrize("database_url", [None])
def test_a_long_write_to_sqlite_costs_a_live_worker_no_lease(api):
    backend = replace(api.backend, config=api.backend.config.model_copy(update={"lease_seconds": 0.6}))
    api.submit(iccs()[:2])
    api.start()
    with backend.database.write() as connection:
        living, dead = (claim(connection, task, 0.6) for task in api.pending_tasks())
    file = backend.config.data_dir / "rdif.sqlite"
    with heartbeat(backend, living), closing(sqlite3.connect(file, check_same_thread=False)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        time.sleep(0.8)
        threading.Timer(0.02, writer.rollback).start()
        sweep(backend)
    assert api.pending_tasks() == [dead.task]
    eventually(lambda: sweep(backend) or living.task in api.pending_tasks(), seconds=10)
