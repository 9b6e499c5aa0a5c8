"""Adding one group to 200, against the full run: python -m benchmarks.rerun [sqlite] [postgresql]"""

import statistics
import sys

from benchmarks.service import ITEMS, analyse, running, store
from benchmarks.simulated import simulate_calibrations


def measure(kind: str) -> None:
    calibrations = simulate_calibrations(205, ITEMS)
    with running(kind) as stack:
        store(stack, "a", calibrations[:200])
        full, _ = analyse(stack, "a")
        reruns = []
        for count, newcomer in enumerate(calibrations[200:], start=200):
            store(stack, "a", [newcomer])
            seconds, analysis = analyse(stack, "a")
            assert analysis["pairs"]["done"] - analysis["pairs"]["reused"] == count
            reruns.append(seconds)
    median = statistics.median(reruns)
    print(
        f"{kind}: full run {full:.1f} s; five groups added one by one:", *(f"{each:.2f}" for each in reruns)
    )
    print(f"  median {median:.2f} s, which is {median / full:.3f} of the full run")


if __name__ == "__main__":
    for each in sys.argv[1:] or ["sqlite", "postgresql"]:
        measure(each)
