"""The tree stays easy to find one's way in."""

import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = [path for top in ("rdif", "service", "workers") for path in (ROOT / top).rglob("*.py")]


def test_no_folder_holds_over_eleven_modules():
    counts = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert [folder for folder, count in counts.items() if count > 11] == []


def test_no_two_classes_share_a_name():
    counts = Counter(
        name for path in MODULES for name in re.findall(r"^class ([A-Z]\w*)", path.read_text(), re.M)
    )
    # The second is the row of the first, and the API's description was released with both names.
    assert [name for name, count in counts.items() if count > 1] == ["Exclusion"]
