"""Stored results are reused within one engine version, so no result may change unless that version does.

After raising ENGINE_VERSION, replace the snapshot with: python -m tests.test_snapshot
"""

import json
import math
import tempfile
from pathlib import Path
from typing import get_args

import pytest

import rdif
from rdif.model.settings import ENGINE_VERSION, MethodName

SNAPSHOT = Path(__file__).with_name("snapshot.json")
CALIBRATIONS = Path(__file__).parent / "reference" / "calibrations"
SURVEYS = {"ecdi": None, "iccs2016": ["DNK", "KOR", "MEX", "SWE"], "pisa2009": ["CHL", "DEU", "KOR"]}
PROSE = {"sentence", "sentences", "message", "reason"}  # These may be reworded freely.


def leaves(value):
    """Numbers, flags, names and verdicts."""
    if isinstance(value, dict):
        for name, each in value.items():
            yield from [bool(each)] if name in PROSE else leaves(each)
    elif isinstance(value, list):
        for each in value:
            yield from leaves(each)
    elif isinstance(value, str):
        yield value
    else:
        yield math.nan if value is None else float(f"{value:.9g}")


def analyses(folder):
    """One for each kind of yardstick, and for a what-if and the drift design."""
    iccs, few = CALIBRATIONS / "iccs2016", {"groups": ["BEL", "BRA", "JPN", "MEX", "USA"]}
    waves, scale = rdif.example("pisa-possessions"), folder / "scale.json"
    rdif.analyse(waves, wave="2000").save_scale(scale)
    return {
        **{survey: rdif.analyse(CALIBRATIONS / survey, groups=groups) for survey, groups in SURVEYS.items()},
        "what-if": rdif.analyse(iccs, groups=SURVEYS["iccs2016"], drop="history", free="KOR:respect"),
        "waves": rdif.analyse(waves, **few),
        "fixed scale": rdif.analyse(waves, scale=scale, **few),
        "drift": rdif.analyse(waves, design="drift", **few),
        "one group": rdif.analyse(waves, groups=["MEX"]),
    }


def results():
    found = {}
    for survey, groups in SURVEYS.items():
        for method in get_args(MethodName):
            comparison = rdif.compare(CALIBRATIONS / survey, method=method, groups=groups and groups[:2])
            found[f"{survey} {method}"] = [comparison.rows(), comparison.pairs]
        if groups:
            consensus = rdif.consensus(CALIBRATIONS / survey, groups=groups)
            found[f"{survey} consensus"] = [consensus.rows(), consensus.groups, consensus.items]
    with tempfile.TemporaryDirectory() as folder:
        for name, analysis in analyses(Path(folder)).items():
            for table in ("summary", "findings", "groups", "parameters", "trends", "items"):
                found[f"{name} {table}"] = getattr(analysis, table)
    return {name: list(leaves(tables)) for name, tables in found.items()}


def test_no_result_changes_within_an_engine_version():
    recorded, now = json.loads(SNAPSHOT.read_text()), results()
    assert recorded.pop("engine") == ENGINE_VERSION, "record the new engine: python -m tests.test_snapshot"
    assert now.keys() == recorded.keys()
    for name, values in now.items():
        expected = [
            each if isinstance(each, str) else pytest.approx(each, rel=1e-6, abs=1e-8, nan_ok=True)
            for each in recorded[name]
        ]
        assert values == expected, f"{name}: raise ENGINE_VERSION"


if __name__ == "__main__":
    if SNAPSHOT.exists() and json.loads(SNAPSHOT.read_text())["engine"] == ENGINE_VERSION:
        raise SystemExit(f"engine {ENGINE_VERSION} is already recorded; raise ENGINE_VERSION first")
    lines = (f"{json.dumps(name)}: {json.dumps(values)}" for name, values in results().items())
    SNAPSHOT.write_text(f'{{"engine": "{ENGINE_VERSION}",\n' + ",\n".join(lines) + "}\n")
