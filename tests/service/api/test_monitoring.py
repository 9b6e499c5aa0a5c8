from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import update

from rdif_service.db.schema import pulses, schedules, surveys
from rdif_service.jobs.leases import claim, release
from rdif_service.jobs.schedules import tick
from rdif_service.runtime.pulse import record_pulse
from tests.support.examples import iccs


def longest_wait(api):
    return gauge(api, "rdif_longest_wait_seconds")


def gauge(api, name):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return next(family.samples[0].value for family in families if family.name == name)


def test_the_longest_wait_counts_pending_tasks_expired_leases_and_due_schedules(api):
    api.submit(iccs()[:2])
    api.start()
    assert longest_wait(api) > 0
    consensus, task = api.pending_tasks()
    with api.backend.database.write() as connection:
        claim(connection, consensus, 600)
        lease = claim(connection, task, 600)
    assert longest_wait(api) == 0
    with api.backend.database.write() as connection:
        release(connection, lease, "stopped")
        claim(connection, task, -600)
    assert longest_wait(api) >= 600

    api.delete_everything()
    api.put("/v1/surveys/s/schedules/rerun", json={"on_new_data": True, "quiet_seconds": 0})
    assert longest_wait(api) == 0
    api.submit(iccs()[:2])
    assert longest_wait(api) > 0


def test_metrics_count_work_and_requests(api):
    api.submit(iccs()[:3])
    api.analyse()
    api.start(alpha=0.01)
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(api.get("/metrics").text)
        for sample in family.samples
    }
    assert samples["rdif_analyses", "succeeded"] == samples["rdif_analyses", "queued"] == 1
    assert (samples["rdif_tasks", "pending"], samples["rdif_pairs", "done"]) == (2, 3)
    assert samples["rdif_http_request_seconds_count", "start_analysis", "202"] == 2


def set_back(api, column, minutes):
    with api.backend.database.write() as connection:
        connection.execute(
            update(column.table).values({column: datetime.now(UTC) - timedelta(minutes=minutes)})
        )


def test_a_metric_shows_how_long_beat_has_been_silent(api):
    assert gauge(api, "rdif_beat_silent_seconds") == float("inf")
    record_pulse(api.backend.database)
    set_back(api, pulses.c.at, 10)
    assert gauge(api, "rdif_beat_silent_seconds") >= 600
    record_pulse(api.backend.database)
    assert gauge(api, "rdif_beat_silent_seconds") < 600


def test_the_pages_say_when_a_schedule_is_overdue_and_why(api):
    api.put("/v1/surveys/s/schedules/rerun", json={"on_new_data": True, "quiet_seconds": 0})
    api.submit(iccs()[:2])
    assert "overdue" not in api.get("/").text
    set_back(api, surveys.c.changed_at, 10)
    assert all("<code>rdif beat</code>" in api.get(path).text for path in ("/", "/surveys/s"))
    record_pulse(api.backend.database)
    assert "check its workers" in api.get("/").text

    tick(api.backend)
    assert "overdue" not in api.get("/").text
    api.submit(iccs()[:3])
    set_back(api, surveys.c.changed_at, 10)
    assert "overdue" in api.get("/").text
    with api.backend.database.write() as connection:
        claim(connection, api.pending_tasks()[0], 600)
    assert "overdue" not in api.get("/").text


@pytest.mark.parametrize("resume", ["patch", "put"])
def test_the_time_of_a_pause_does_not_count_as_waiting(api, resume):
    here, timetable = "/v1/surveys/s/schedules/rerun", {"on_new_data": True, "quiet_seconds": 0}
    api.put(here, json=timetable | {"paused": True})
    api.submit(iccs()[:2])
    set_back(api, surveys.c.changed_at, 10)
    api.request(resume, here, json={"paused": False} if resume == "patch" else timetable)
    assert "overdue" not in api.get("/").text and longest_wait(api) < 120
    set_back(api, schedules.c.resumed_at, 5)
    assert "overdue" in api.get("/").text


def test_head_is_answered_wherever_get_is(api):
    assert [api.head(path).status_code for path in ("/healthz", "/readyz", "/", "/v1/none")] == [
        200,
        200,
        200,
        404,
    ]


@pytest.fixture
def apps():
    """An app's metrics are tied to its first database, so each of these tests needs its own."""
    return []
