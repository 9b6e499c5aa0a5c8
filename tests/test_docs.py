"""The docs name all that there is, and their examples run."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import rdif
from rdif.model.notes import EXPLANATIONS
from rdif_service.queries.filters import FlagFilter, ResultFilter
from rdif_service.runtime.config import Config
from tests.support.public_names import commands, routes
from tests.support.servers import require

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def example(text, language):
    return re.search(rf"```{language}\n(.*?)```", text, re.S)[1]


def test_everything_public_is_documented():
    expected = {
        "api": [
            *(f"{path}`" for path in routes()),
            *(f"`{name}`" for name in ResultFilter.model_fields | FlagFilter.model_fields),
        ],
        "deployment": [f"`RDIF_{name.upper()}`" for name in Config.model_fields],
        "method": [f"`{code}`" for code in EXPLANATIONS],
        "usage": [
            *(f"`rdif.{name}`" for name in rdif.__all__),
            *(f"`rdif {name.split()[0]}" for name in commands()),
        ],
    }
    assert [
        (name, word) for name, words in expected.items() for word in words if word not in page(name)
    ] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", path.read_text())
    ):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_python_example_runs():
    assert "231 pairs" in subprocess.check_output(
        [sys.executable, "-c", example(page("usage"), "python")], cwd=ROOT, text=True
    )


def test_the_curl_example_runs(embedded):
    require("curl")
    script = example(page("api"), "sh").replace("http://127.0.0.1:8000", embedded.url)
    printed = subprocess.check_output(
        ["bash", "-ec", script], cwd=ROOT, text=True, timeout=60, env=embedded.environment | {"no_proxy": "*"}
    )
    assert float(re.search("FJI,VNM,ECD10,intercept,([^,]+)", printed)[1]) == pytest.approx(-8.18, abs=0.005)
