"""Time and memory of calibrating the 22 ICCS countries with design-based errors, and of ten times the rows.

    python -m benchmarks.calibrator iccs2016.csv pisa2009.csv

Each run reads the file and fits every country in a fresh process. In the larger file each copy
of a row has its own cluster and 2% of its answers flipped, so that it brings new response patterns.
The second file times the partial credit models against the graded one.
"""

import argparse
import csv
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

import rdif

FIRST_ITEM = "obey"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    groups: int
    respondents: int


def measure(path: Path, model: Any = None) -> Cost:
    with path.open() as file:
        weight = "weight" if "weight" in file.readline() else None
    with threadpool_limits(1):
        started, cpu_started = time.perf_counter(), time.process_time()
        fitted = rdif.calibrate(path, group="country", weight=weight, cluster="cluster", model=model)
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    lost = [each for each in fitted.refused if not each.reason.startswith("blank")]
    if lost or not all(each.converged and each.errors == "design" for each in fitted):
        raise SystemExit(f"not every country was fitted: {fitted}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, cpu_seconds, peak / 1e6, len(fitted), sum(each.n or 0 for each in fitted))


def median_cost(path: Path, runs: int, model: str | None = None) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return sorted(pool.map(measure, [path] * runs, [model] * runs))[runs // 2]


def write_tenfold(source: Path, target: Path) -> None:
    chance, flipped = Random(1).random, {"0": "1", "1": "0", "": ""}
    with source.open(newline="") as file, target.open("w", newline="") as out:
        rows, writer = csv.reader(file), csv.writer(out)
        header = next(rows)
        cluster, first = header.index("cluster"), header.index(FIRST_ITEM)
        writer.writerow(header)
        for row in rows:
            for copy in range(10):
                cells = row[:first] + [flipped[cell] if chance() < 0.02 else cell for cell in row[first:]]
                cells[cluster] += str(copy)
                writer.writerow(cells)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "path", type=Path, help=f"CSV: country, weight, cluster, then items from {FIRST_ITEM} on"
    )
    parser.add_argument("graded", type=Path, help="CSV: country, cluster, and items with several categories")
    parser.add_argument("--runs", type=int, default=3, help="the median of this many is reported")
    given = parser.parse_args()

    plain = median_cost(given.path, given.runs)
    with tempfile.TemporaryDirectory() as folder:
        write_tenfold(given.path, Path(folder, "tenfold.csv"))
        tenfold = median_cost(Path(folder, "tenfold.csv"), given.runs)
    for cost in (plain, tenfold):
        print(
            f"{cost.groups} groups, {cost.respondents:,} respondents: {cost.seconds:.2f} s "
            f"({cost.cpu_seconds:.2f} s of CPU), {cost.megabytes:.0f} MB"
        )
    of_graded = median_cost(given.graded, given.runs)
    for model in ("rasch", "pcm", "gpcm"):
        path, graded = (given.path, plain) if model == "rasch" else (given.graded, of_graded)
        share = median_cost(path, given.runs, model).cpu_seconds / graded.cpu_seconds
        print(f"{model}: {share:.2f} times the graded model's CPU time")


if __name__ == "__main__":
    main()
