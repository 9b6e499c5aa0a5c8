"""From the command line, through real workers, on both set-ups."""

import csv
import json
import signal

import httpx
import pytest

import rdif
from rdif.formats.calibrations import write
from rdif.formats.examples import EXAMPLES
from tests.support.examples import assert_same_rows, iccs, shift, write_spss_survey
from tests.support.servers import eventually
from tests.support.stacks import is_alive


@pytest.fixture(scope="module")
def shared(launch_for_module):
    return launch_for_module(forked=False)


@pytest.fixture
def stack(shared):
    shared.api.delete_everything()
    return shared


def finished_analyses(stack, count):
    def check():
        listed = stack.api.rows("/v1/surveys/s/analyses")
        return len(listed) == count and all(each["status"] == "succeeded" for each in listed) and listed

    return eventually(check)


def test_submit_run_and_flags_give_the_librarys_rows(stack, kind, tmp_path):
    expected = rdif.compare(EXAMPLES / "iccs")
    stack.rdif("submit", EXAMPLES / "iccs", "--survey", "s")
    run = stack.rdif("run", "--survey", "s", "--format", "json")
    assert "231/231" in run.stderr
    assert_same_rows(json.loads(run.stdout), expected, ignoring=())

    flags = csv.DictReader(
        stack.rdif("flags", "--item", "vote", "--size", "large", "--format", "csv").stdout.splitlines()
    )
    assert len(list(flags)) == sum(
        row["flagged"] and (row["item"], row["size"]) == ("vote", "large") for row in expected
    )
    if kind == "embedded":  # The other commands only pass on what the API says, so one set-up will do.
        check_the_other_commands(stack, expected, tmp_path)


def check_the_other_commands(stack, expected, tmp_path):
    assert "first 50" in stack.rdif("flags").stderr
    assert "KOR" in stack.rdif("history", "--item", "respect").stdout
    assert "no survey 'iccs'; choose from s" in stack.rdif("flags", "--survey", "iccs", check=False).stderr

    assert "KOR    respect" in stack.rdif("run", "--survey", "s").stdout
    stack.rdif("withdraw", "KOR", "--survey", "s", "--wave", "2016")
    assert stack.api.json("/v1/surveys/s")["groups"] == 21

    stack.rdif("export", tmp_path / "a.zip", "--survey", "s")
    assert_same_rows(
        json.loads(stack.rdif("compare", tmp_path / "a.zip", "--format", "json").stdout),
        expected,
        ignoring=(),
    )

    stack.api.analyse(groups=["DNK", "EST"])
    assert "has only the groups DNK, EST" in stack.rdif("export", tmp_path / "a.zip", "--survey", "s").stderr
    assert "has only the groups DNK, EST" in stack.rdif("history", "--group", "DNK").stderr


def test_new_data_reruns_once_and_says_what_changed(stack, kind, tmp_path):
    if kind == "production":
        stack.spawn("second beat", "beat")
    stack.api.submit(iccs()[:21])
    stack.api.analyse()
    stack.rdif("schedule", "set", "rerun", "--survey", "s", "--on-new-data", "--quiet-seconds", 0.5)
    stack.api.submit(iccs()[21:])
    rerun, _ = finished_analyses(stack, 2)
    assert (rerun["schedule"], rerun["pairs"]) == (
        "rerun",
        {"total": 231, "done": 231, "reused": 210, "failed": 0},
    )
    assert_same_rows(stack.api.results(rerun), rdif.compare(iccs()))
    [schedule] = json.loads(stack.rdif("schedule", "list", "--survey", "s", "--format", "json").stdout)
    assert (schedule["last_run"]["analysis"], schedule["next_run_at"]) == (rerun["id"], None)

    write([shift(iccs()[0], "rights", 2)], tmp_path / "second")
    stack.rdif("submit", tmp_path / "second", "--survey", "s", "--wave", "w2")
    latest, *_ = finished_analyses(stack, 3)
    assert stack.api.json(f"/v1/analyses/{latest['id']}/changes")["items"][0]["item"] == "rights"
    assert "Groups replaced: BGR." in stack.rdif("changes", "--survey", "s").stdout
    drift = json.loads(stack.rdif("run", "--survey", "s", "--design", "drift", "--format", "json").stdout)
    flagged = {
        (row["item"], row["focal"], row["reference_wave"], row["focal_wave"])
        for row in drift
        if row["flagged"]
    }
    assert flagged == {("rights", "BGR", "w1", "w2")}
    assert len(stack.api.rows("/v1/surveys/s/analyses")) == 4


def test_spss_files_are_calibrated_by_a_worker_and_trigger_the_schedule(stack, tmp_path):
    write_spss_survey(tmp_path / "mics")
    stack.rdif("schedule", "set", "rerun", "--survey", "s", "--on-new-data", "--quiet-seconds", 0)
    stack.rdif("calibrate", tmp_path / "mics", "--weight", "wt", "--survey", "s", "--wave", "MICS6")
    [analysis] = finished_analyses(stack, 1)
    assert_same_rows(
        stack.api.results(analysis), rdif.compare(rdif.calibrate(tmp_path / "mics", weight="wt"))
    )


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_serve_stops_every_child(launch, stop):
    embedded = launch("embedded", forked=False)
    embedded.api.submit(iccs()[:2])
    embedded.api.analyse()
    family = embedded.family()
    assert len(family) >= 4
    embedded.processes["serve"].send_signal(stop)
    assert embedded.processes["serve"].wait(30) == 0
    eventually(lambda: not any(map(is_alive, family)), seconds=2)
    assert "Traceback" not in embedded.log()


def test_the_data_folder_may_have_any_name(launch, tmp_path):
    folder = tmp_path / "own" / "a?b;c%20d é"
    stack = launch("embedded", started=False)
    stack.environment["RDIF_DATA_DIR"] = str(folder)
    stack.start()
    stack.api.submit(iccs()[:2])
    assert stack.api.analyse()["pairs"]["done"] == 1
    assert list(folder.parent.iterdir()) == [folder]
    assert {path.name for path in folder.glob("*.sqlite")} == {"rdif.sqlite", "broker.sqlite"}


def test_the_command_line_makes_uses_and_revokes_a_key(embedded):
    key = embedded.rdif("keys", "create", "analyst", "--role", "write").stdout.strip()
    submit = ("submit", EXAMPLES / "mics-ecdi", "--survey", "s")
    assert "RDIF_API_KEY" in embedded.rdif(*submit, check=False).stderr
    assert "created" in embedded.rdif(*submit, "--key", key).stdout
    embedded.rdif("keys", "revoke", "analyst")
    assert (
        httpx.get(
            f"{embedded.url}/v1/flags", headers={"Authorization": f"Bearer {key}"}, trust_env=False
        ).status_code
        == 401
    )


@pytest.mark.parametrize("kind", ["embedded"], scope="module")
def test_analyse_runs_in_the_service_and_a_refused_scale_leaves_the_old_one(stack, tmp_path):
    files, report = sorted((EXAMPLES / "iccs").glob("*.json"))[:4], tmp_path / "report.html"
    run = stack.rdif("analyse", *files, "--survey", "s", "--format", "json", "--report", report)
    expected = rdif.analyse(files).findings
    assert_same_rows(json.loads(run.stdout), expected)
    assert "What to review first" in report.read_text()
    assert f"In {expected[0]['group']}, people" in stack.rdif("findings").stdout

    stack.rdif("scale", "set", "--survey", "s")
    fixed = stack.api.json("/v1/surveys/s/scale")
    rdif.analyse(EXAMPLES / "mics-ecdi").save_scale(other := tmp_path / "other.json")
    assert "shares 0 items" in stack.rdif("analyse", "--survey", "s", "--scale", other, check=False).stderr
    assert stack.api.json("/v1/surveys/s/scale") == fixed
