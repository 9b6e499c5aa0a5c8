"""The service at 200 groups by 40 items, as real processes: a run, a rerun, the CSV, first pages and memory.

python -m benchmarks.service [sqlite] [postgresql] [--scaling]

With --scaling it also runs 500 groups, and 200 with one worker.
"""

import csv
import os
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import get_args

import numpy as np
import psutil
from sqlalchemy import Column, MetaData, Table

import rdif
from benchmarks.simulated import simulate_calibrations
from rdif.results.rows import RESULT_COLUMNS
from rdif_service.cli.client import Client
from rdif_service.cli.remote import store_waves
from rdif_service.db.bulk import load_rows
from rdif_service.db.database import Database
from rdif_service.db.schema import item_results
from rdif_service.queries.filters import Sort
from tests.support.servers import Postgres, Redis
from tests.support.stacks import Embedded, Production, Stack

ITEMS = 40
ROWS = 19_900 * ITEMS * 3
FILTERS = [
    {},
    {"item": "item20"},
    {"group": "G100"},
    {"wave": "w1"},
    {"size": "moderate"},
    {"verdict": "undecided"},
    {"test": "slope", "min_gap": 0.02},
    {"size": "large", "verdict": "comparable"},  # matches nothing
]


@contextmanager
def running(kind: str, workers: int = 2) -> Iterator[Stack]:
    """Returned once its workers are up, which a first small analysis shows."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        if kind == "sqlite":
            stack: Stack = Embedded(folder, RDIF_CONCURRENCY=workers)
        else:
            servers = [cleanup.enter_context(closing(server())) for server in (Postgres, Redis)]
            stack = Production(folder, *servers, workers=workers)
        cleanup.enter_context(stack)
        store(stack, "warm-up", simulate_calibrations(20, 10))
        analyse(stack, "warm-up")
        yield stack


def store(stack: Stack, survey: str, calibrations: list[rdif.Calibration]) -> None:
    store_waves(Client(stack.url), survey, {"w1": calibrations})


def analyse(stack: Stack, survey: str) -> tuple[float, dict]:
    """Seconds from the POST until everything is stored, consensus and summary included."""
    started = time.time()
    analysis = Client(stack.url).wait_for(
        f"/v1/analyses/{stack.api.start(survey)}", lambda _: time.sleep(0.5)
    )
    assert analysis["status"] == "succeeded", analysis["error"]
    return datetime.fromisoformat(analysis["finished_at"]).timestamp() - started, analysis


@contextmanager
def peak_memory(stack: Stack, label: str) -> Iterator[None]:
    peaks, finished = [0], threading.Event()

    def watch(family: list[psutil.Process]) -> None:
        while not finished.wait(0.1):
            with suppress(psutil.NoSuchProcess):
                peaks.extend(process.memory_info().rss for process in family)

    threading.Thread(target=watch, args=[stack.family()], daemon=True).start()
    yield
    finished.set()
    print(f"  largest rdif process {label}: {max(peaks) / 1e6:.0f} MB")


def bare_load_seconds(stack: Stack, count: int) -> float:
    """As many ready-made rows through the driver (executemany, or binary COPY), into a table with no key."""
    bare = Table("bare", MetaData(), *(Column(column.name, column.type) for column in item_results.columns))
    flag = True if stack.config.database_url else 1  # sqlite3 binds a bool slowly
    numbers = np.random.default_rng(0).random(120).tolist()
    block = [(1, 2, 0, x, 1, x, x, flag, x, x, x, x, 1, x) for x in numbers]
    database = Database(stack.config.database())
    with database.write() as connection:
        bare.create(connection)
    started = time.perf_counter()
    with database.write() as connection:
        columns = zip(bare.columns.keys(), zip(*block, strict=True), strict=True)
        load_rows(connection, bare, **{name: values * (count // len(block)) for name, values in columns})
    seconds = time.perf_counter() - started
    with database.write() as connection:
        bare.drop(connection)
    return seconds


def time_csv(stack: Stack, analysis: int) -> None:
    """`csv.writer` writes half of its rows before the download and half after, as the host's speed drifts."""
    path = f"/v1/analyses/{analysis}/results"
    rows = [[row[name] for name in RESULT_COLUMNS] for row in stack.api.json(path, limit=6_000)["data"]]

    def write_half() -> float:
        started = time.perf_counter()
        with Path(os.devnull).open("w", newline="") as nowhere:
            for _ in range(ROWS // len(rows) // 2):
                csv.writer(nowhere).writerows(rows)
        return time.perf_counter() - started

    plain, started = write_half(), time.perf_counter()
    with Path(os.devnull).open("wb") as nowhere:
        Client(stack.url).download(f"{path}.csv", nowhere)
    seconds = time.perf_counter() - started
    plain += write_half()
    print(f"  CSV of {ROWS:,} rows: {seconds:.1f} s, {seconds / plain:.2f} of csv.writer's {plain:.1f} s")


def time_reruns(stack: Stack, newcomers: list[rdif.Calibration], full: float) -> None:
    times = []
    for count, newcomer in enumerate(newcomers, start=200):
        store(stack, "a", [newcomer])
        seconds, analysis = analyse(stack, "a")
        assert analysis["pairs"]["done"] - analysis["pairs"]["reused"] == count
        times.append(seconds)
    median = statistics.median(times)
    print(f"  one group added, median of {len(times)}: {median:.2f} s, {median / full:.3f} of the full run")


def time_first_pages(stack: Stack, path: str, queries: list[dict]) -> None:
    times = []
    for query in queries:
        started = time.perf_counter()
        stack.api.json(path, **query)
        times.append((time.perf_counter() - started) * 1e3)
    print(
        f"  first page of {path}, {len(queries)} filters and sorts: median {np.median(times):.0f} ms, "
        f"95th percentile {np.percentile(times, 95):.0f} ms, slowest {max(times):.0f} ms {queries[np.argmax(times)]}"
    )


def measure(kind: str) -> float:
    print(kind)
    calibrations = simulate_calibrations(205, ITEMS)
    with running(kind) as stack:
        store(stack, "a", calibrations[:200])
        with peak_memory(stack, "in the run, its CSV and the reruns"):
            full, analysis = analyse(stack, "a")
            bare = bare_load_seconds(stack, ROWS)
            print(f"  whole run: {full:.1f} s, {full / bare:.2f} times the bare load's {bare:.1f} s")
            time_csv(stack, analysis["id"])
            time_reruns(stack, calibrations[200:], full)

        store(stack, "b", simulate_calibrations(205, ITEMS, seed=1))
        analyse(stack, "b")
        if kind == "postgresql":  # as autovacuum would, sooner or later
            with Database(stack.config.database()).write() as connection:
                connection.exec_driver_sql("ANALYZE")
        print(f"  with {2 * 20_910 * ITEMS * 3:,} results in two surveys:")
        sorts = [{}, *({"sort": sort} for sort in get_args(Sort))]
        with peak_memory(stack, "in those pages"):
            time_first_pages(stack, "/v1/flags", [each | sort for each in FILTERS for sort in sorts])
            time_first_pages(stack, "/v1/findings", [each for each in FILTERS if "test" not in each])
    return full


def measure_scaling(kind: str, full: float) -> None:
    calibrations = simulate_calibrations(500, ITEMS)
    with running(kind) as stack:
        store(stack, "a", calibrations)
        with peak_memory(stack, "in that run"):
            large, _ = analyse(stack, "a")
            growth = large / 124_750 / (full / 19_900)
            print(f"  500 groups: {large:.1f} s, {growth:.2f} times the time a pair at 200")

    with running(kind, workers=1) as stack:
        store(stack, "a", calibrations[:200])
        alone, _ = analyse(stack, "a")
        print(f"  200 groups with one worker: {alone:.1f} s; two are {alone / full:.2f} times as fast")


if __name__ == "__main__":
    for each in [name for name in sys.argv[1:] if name != "--scaling"] or ["sqlite", "postgresql"]:
        seconds = measure(each)
        if "--scaling" in sys.argv:
            measure_scaling(each, seconds)
