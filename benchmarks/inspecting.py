"""`rdif inspect` on a simulated file of 500 columns and 100,000 rows: python -m benchmarks.inspecting [csv|sav]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.large_files import RDIF, measure

ROWS, COLUMNS = 100_000, 500


def write(path):
    """An id, a country, a weight and a school, and items with answers 1 to 4, some blanks and 9 for no answer."""
    import pandas as pd
    import pyreadstat

    random = np.random.default_rng(1)
    trait = random.normal(size=ROWS)
    columns = {
        "id": np.arange(ROWS),
        "country": np.repeat([f"Country {number}" for number in range(20)], ROWS // 20),
        "weight": random.uniform(0.2, 3, ROWS).round(5),
        "school": np.arange(ROWS) // 25,
    }
    for number in range(COLUMNS - len(columns)):
        answers = 1 + np.digitize(1.3 * trait + random.logistic(size=ROWS), [-1.5, 0, 1.5])
        chance = random.random(ROWS)
        columns[f"q{number}"] = pd.arrays.IntegerArray(
            np.where(chance < 0.03, 9, answers).astype("int8"), chance > 0.98
        )
    frame = pd.DataFrame(columns)
    if path.suffix == ".csv":
        frame.to_csv(path, index=False)
    else:
        pyreadstat.write_sav(frame.astype(dict.fromkeys(frame.columns[4:], float)), path, row_compress=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for kind in sys.argv[1:] or ("csv", "sav"):
            write(path := Path(folder) / f"wide.{kind}")
            measure(f"{path.name}, {path.stat().st_size / 1e6:.0f} MB", RDIF, "inspect", path)
