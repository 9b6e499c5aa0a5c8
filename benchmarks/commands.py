"""Whole commands, start-up included: python -m benchmarks.commands"""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.large_files import RDIF, measure
from benchmarks.simulated import simulate_calibrations
from rdif.formats.examples import EXAMPLES
from tests.support.stacks import spawn_rdif

COMMANDS = {
    "rdif --help": ["--help"],
    "rdif compare (ICCS)": ["compare", EXAMPLES / "iccs"],
    "rdif compare --format csv (ICCS)": ["compare", EXAMPLES / "iccs", "--format", "csv"],
    "rdif demo --exit": ["demo", "--exit", "--port", 0],
}

if __name__ == "__main__":
    for name, arguments in COMMANDS.items():
        times = []
        for _ in range(5):
            started = time.perf_counter()
            spawn_rdif(*arguments)
            times.append(time.perf_counter() - started)
        print(f"{name}: {statistics.median(times):.2f} s (median of 5)")
    with tempfile.TemporaryDirectory() as folder:
        for each in simulate_calibrations(500, 40):
            Path(folder, f"{each.group}.json").write_text(each.to_json())
        measure("rdif analyse (500 simulated calibrations of 40 items)", RDIF, "analyse", folder)
