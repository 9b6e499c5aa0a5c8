"""The CPU time of a pair beside that of release 0.1.0, and of a what-if."""

import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import rdif
from benchmarks.simulated import simulate_calibrations

RELEASE = "23f74a7"
_ROOT = Path(__file__).parents[3]
# This runs in the folder of one version, so that it imports that version's rdif.
_TIME_A_PAIR = """
import json, sys, time
import rdif
from threadpoolctl import threadpool_limits

assert rdif.__file__.startswith(sys.argv[3]), rdif.__file__
calibrations = [rdif.Calibration.from_json(each) for each in json.load(open(sys.argv[1]))]
times = []
with threadpool_limits(1):
    while len(times) < 3 or sum(times) < 0.5:
        started = time.process_time()
        pairs = len(rdif.compare(calibrations, method=sys.argv[2]).pairs)
        times.append(time.process_time() - started)
print(min(times) / pairs)
"""


def pair_times(calibrations: list[rdif.Calibration], rounds: int = 5) -> dict[str, str]:
    """The versions take turns, each in a process of its own. The figures are medians, with the ratios' range."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        archive = subprocess.check_output(["git", "archive", RELEASE, "rdif"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        (given := folder / "calibrations.json").write_text(
            json.dumps([each.to_json() for each in calibrations])
        )
        released, adaptive = zip(
            *(
                [
                    float(
                        subprocess.check_output(
                            [sys.executable, "-c", _TIME_A_PAIR, given, method, root], cwd=root
                        )
                    )
                    for root, method in ((folder, "symmetric"), (_ROOT, "adaptive"))
                ]
                for _ in range(rounds)
            ),
            strict=True,
        )
    ratios = [new / old for old, new in zip(released, adaptive, strict=True)]
    return {
        "symmetric in 0.1.0": f"{1e6 * statistics.median(released):.0f} µs",
        "adaptive": f"{1e6 * statistics.median(adaptive):.0f} µs",
        "Ratio": _with_range(ratios),
    }


def what_if_times(rounds: int = 5) -> dict[str, str]:
    """Seconds at 200 groups by 40 items. Starting from the calibrations includes the ranking before the what-if."""
    calibrations = simulate_calibrations(200, 40)
    analysis, asked = rdif.analyse(calibrations), {"drop": ["item01", "item02"], "free": ["G001:item03"]}
    found = {}
    for name, run in {
        "An analysis in memory": lambda: analysis.what_if(**asked),
        "The calibrations": lambda: rdif.analyse(calibrations, **asked).groups,
    }.items():
        times = []
        for _ in range(rounds):
            started = time.process_time()
            run()
            times.append(time.process_time() - started)
        found[name] = _with_range(times)
    return found


def _with_range(values: list[float]) -> str:
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"
