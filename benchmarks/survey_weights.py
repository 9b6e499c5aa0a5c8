"""How often the tests reject when there is no DIF and respondents carry real survey weights.

    python -m benchmarks.survey_weights ecdi.csv

The file supplies only the weights; the responses are simulated.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

import rdif
from rdif.calibrator.group import calibrate_group
from rdif.stats.arrays import Floats

ITEMS = [f"item{number}" for number in range(1, 17)]
TESTS = ("intercept", "slope", "joint")
METHODS = ("symmetric", "halpin2022")
MEANS = {"reference": 0.0, "focal": 0.5}


def read_weights(path: Path, group_column: str, group: str, weight_column: str) -> Floats:
    with path.open(newline="", encoding="utf-8-sig") as file:
        weights = [float(row[weight_column]) for row in csv.DictReader(file) if row[group_column] == group]
    if not weights:
        raise SystemExit(f"{path.name} has no row of {group}")
    return np.array(weights)


def rejection_shares(
    weights: Floats, replications: int, seed: int
) -> dict[tuple[str, str, str], list[float]]:
    """For each kind of error, method and test, the share of items rejected in each replication."""
    random = np.random.default_rng(seed)
    shares = defaultdict(list)
    for _ in range(replications):
        slopes, difficulties = random.uniform(0.9, 2.5, len(ITEMS)), random.uniform(-1.5, 1.5, len(ITEMS))
        scores = {
            group: random.logistic(size=(len(weights), len(ITEMS)))
            < slopes * (random.normal(mean, size=(len(weights), 1)) - difficulties)
            for group, mean in MEANS.items()
        }
        for se in ("design", "model"):
            pair = [
                calibrate_group(scores[group], ITEMS, group=group, weights=weights, se=se) for group in MEANS
            ]
            for method in METHODS:
                rows = rdif.compare(pair, method=method, adjust="none", reference="reference").rows()
                for test in TESTS:
                    shares[se, method, test].append(
                        np.mean([row["flagged"] for row in rows if row["test"] == test])
                    )
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("path", type=Path, help="a CSV file with a group column and a weight column")
    parser.add_argument("--group-column", default="Country")
    parser.add_argument("--group", default="Viet Nam")
    parser.add_argument("--weight-column", default="chweight")
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()

    weights = read_weights(given.path, given.group_column, given.group, given.weight_column)
    effective = weights.sum() ** 2 / (weights**2).sum()
    print(f"{len(weights)} weights (effective n {effective:.0f}), {given.replications} replications")
    print("Rejections at p < 0.05, in %, with Monte Carlo errors")
    print(f"{'errors':8}{'method':12}" + "".join(f"{test:>14}" for test in TESTS))
    shares = rejection_shares(weights, given.replications, given.seed)
    for se in ("design", "model"):
        for method in METHODS:
            percents = [100 * np.array(shares[se, method, test]) for test in TESTS]
            cells = [f"{each.mean():.1f} ± {each.std(ddof=1) / len(each) ** 0.5:.1f}" for each in percents]
            print(f"{se:8}{method:12}" + "".join(f"{cell:>14}" for cell in cells))


if __name__ == "__main__":
    main()
