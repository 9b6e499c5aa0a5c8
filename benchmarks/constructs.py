"""Nine constructs in one run, against nine runs: python -m benchmarks.constructs covidistress.csv"""

import sys

from benchmarks.large_files import RDIF, measure

SCALES = (
    "stress",
    "lonely",
    "support",
    "trust",
    "resilience",
    "uncertainty",
    "vaccine",
    "identity",
    "conspiracy",
)

if __name__ == "__main__":
    command = (RDIF, "analyse", sys.argv[1], "--group", "country", "--by", "gender")
    together = measure("One run", *command, *(f"--construct={name}={name}_*" for name in SCALES))
    apart = sum(measure(name, *command, f"--items={name}_*") for name in SCALES)
    print(f"Nine runs: {apart:.1f} s, or {apart / together:.2f} times as long")
