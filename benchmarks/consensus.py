"""Time the consensus and a what-if on simulated calibrations.

python -m benchmarks.consensus [--groups N] [--items N]
"""

import argparse
import time
import timeit
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

import rdif
from benchmarks.simulated import simulate_calibrations
from benchmarks.validation.responses import calibrate, draw_items, item_names, respond
from rdif.consensus_scale.engine import fit_consensus
from rdif.model.settings import Settings

# The share of cells shifted by 0.5, and the standard deviation of a shift in every cell.
CASES = {"no DIF": (0.0, 0.0), "DIF in 20% of cells": (0.2, 0.0), "every cell differs a little": (0.0, 0.3)}
REPEATS = 5


def time_what_if(groups: int, items: int) -> None:
    """Starting from the calibrations includes the ranking before the what-if."""
    calibrations = simulate_calibrations(groups, items)
    analysis, asked = rdif.analyse(calibrations), {"drop": ["item01", "item02"], "free": ["G001:item03"]}
    for start, run in {
        "an analysis in memory": lambda: analysis.what_if(**asked),
        "the calibrations": lambda: rdif.analyse(calibrations, **asked).groups,
    }.items():
        times = timeit.repeat(run, timer=time.process_time, repeat=REPEATS, number=1)
        print(f"A what-if from {start}: {np.median(times):.2f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=200)
    parser.add_argument("--items", type=int, default=40)
    options = parser.parse_args()
    rng, names, method = np.random.default_rng(0), item_names(options.items), Settings().resolve_method()
    print(f"{options.groups} groups by {options.items} items, n = 1,000, one thread, median of {REPEATS}")
    for case, (share, spread) in CASES.items():
        slopes, intercepts = draw_items(rng, options.items)
        shape = (options.groups, options.items)
        shifts = 0.5 * (rng.random(shape) < share) + spread * rng.standard_t(5, shape)
        members = [
            calibrate(respond(rng, 1_000, slopes, intercepts + slopes * shift, rng.normal(0, 0.5)), f"g{at}")
            for at, shift in enumerate(shifts)
        ]
        times = []
        for _ in range(REPEATS):
            cpu, wall = time.process_time(), time.perf_counter()
            fit_consensus(members, names, method)
            times.append((time.process_time() - cpu, time.perf_counter() - wall))
        tracemalloc.start()
        fit_consensus(members, names, method)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        cpu, wall = np.median(times, axis=0)
        print(f"{case:30} {wall:.3f} s ({cpu:.3f} s of CPU), {peak / 1e6:.0f} MB at the peak")
    time_what_if(options.groups, options.items)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
