"""The way that Windows takes: no fork, alarms, flock, resource limits, SIGHUP or process groups."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import rdif
from tests.support.examples import assert_same_rows, write_spss_survey
from tests.support.servers import eventually
from tests.support.stacks import clean_environment, is_alive, python_path

PORTABLE = python_path(Path(__file__).with_name("portable"))


def test_the_demo_and_an_spss_upload_run_and_nothing_outlives_a_killed_service(launch, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    variables = {
        "PYTHONPATH": PORTABLE,
        "PYTHONIOENCODING": "ascii",
        "TMPDIR": scratch,
        "RDIF_CONCURRENCY": 1,
    }
    stack = launch("embedded", started=False, forked=False, **variables)
    stack.spawn("demo", "demo", "--port", stack.port)
    eventually(lambda: "Press Ctrl-C" in stack.log() or stack.processes["demo"].poll() is not None)
    assert ["VNM", "ECD10", "-24.0"] in [
        line.replace("|", " ").split()[:3] for line in stack.log().splitlines()
    ]

    folder = write_spss_survey(tmp_path / "mics")
    stack.rdif("calibrate", folder, "--weight", "wt", "--survey", "s", "--wave", "MICS6")
    assert_same_rows(
        stack.api.results(stack.api.analyse()), rdif.compare(rdif.calibrate(folder, weight="wt"))
    )
    assert [path.name[:10] for path in scratch.iterdir()] == ["rdif-demo-"]

    refused = stack.api.post("/v1/surveys/s/waves/w/responses", files={"files": ("C:ch.sav", b"$FL2")})
    assert "cannot be a file's name on Windows" in refused.json()["detail"]

    stack.spawn("beat", "beat", "--data-dir", next(scratch.iterdir()))
    eventually(lambda: len(stack.family("beat")) == 2)
    family = stack.family()
    assert len(family) >= 6
    for process in stack.processes.values():
        process.kill()
    eventually(lambda: not any(map(is_alive, family)), seconds=10)
    assert "Traceback" not in stack.log()


def run_portably(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, env=clean_environment(PYTHONPATH=PORTABLE), capture_output=True, text=True)


@pytest.mark.parametrize(
    ("reader", "seconds", "error"),
    [
        ("import time; held = bytearray(400_000_000); time.sleep(60)", 30, "MemoryError"),
        ("import time; time.sleep(60)", 0.3, "TimeoutExpired"),
        ("import os; os._exit(139)", 30, "CalledProcessError"),
    ],
)
def test_a_confined_reader_is_held_to_its_memory_and_time(reader, seconds, error):
    script = """import sys; from rdif.operating_system import run_confined
run_confined([sys.executable, "-c", sys.argv[1]], b"", {}, float(sys.argv[2]), 300_000_000)"""
    assert error in run_portably(script, reader, seconds).stderr.splitlines()[-1]


def test_stopping_a_family_ends_the_grandchildren():
    script = """import subprocess, sys; from rdif.operating_system import start_family, stop_family
child = start_family(["sh", "-c", "sleep 60 & echo $!; wait"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
print(int(child.stdout.readline()))
stop_family(child)"""
    grandchild = int(run_portably(script).stdout)
    eventually(lambda: not is_alive(psutil.Process(grandchild)) if psutil.pid_exists(grandchild) else True, 5)


def test_only_those_processes_lose_what_windows_lacks():
    assert "AttributeError" in run_portably("import os; os.fork").stderr
    assert hasattr(os, "fork")
