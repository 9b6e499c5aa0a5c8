"""Rerun the validation study, and write its tables and plots into docs/."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.validation import plots, tables
from benchmarks.validation.halves import split_halves
from benchmarks.validation.many_groups import SCENARIOS, recover
from benchmarks.validation.two_groups import KINDS, SAMPLE_SIZES, breakdown, graded_null, one_item

SEED = 2026
REPLICATIONS = 500
DOCS = Path(__file__).parents[2] / "docs"


def run(iccs: Path | None) -> Iterator[dict[str, str]]:
    """Each part's tables, as it finishes."""
    if iccs:
        yield {"halves": tables.halves_table(split_halves(iccs))}
    first = {count: breakdown(SEED, REPLICATIONS, count) for count in range(9)}
    plots.plot_breakdown(first, DOCS / "images/validation-breakdown.png")
    yield tables.breakdown_tables(first)
    second = {(kind, n): one_item(SEED, REPLICATIONS, kind, n) for kind in KINDS for n in SAMPLE_SIZES}
    plots.plot_one_item(second, DOCS / "images/validation-one-item.png")
    yield tables.one_item_tables(second)
    yield {"graded": tables.graded_table(graded_null(SEED, REPLICATIONS))}
    recoveries = {name: recover(SEED, REPLICATIONS, name) for name in SCENARIOS}
    plots.plot_consensus(recoveries, DOCS / "images/validation-consensus.png")
    yield tables.consensus_tables(recoveries)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__)
    parser.add_argument("--iccs", type=Path, help="ICCS 2016 responses as CSV; without it that table is kept")
    iccs = parser.parse_args().iccs
    if iccs and not iccs.is_file():
        parser.error(f"--iccs: there is no file {iccs}")
    for part in run(iccs):
        for name, table in part.items():
            print(f"{name}\n{table}\n", flush=True)
        tables.fill_in(DOCS / "validation.md", part)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
