import pandas as pd
import pytest

from tests.rdif.calibrator.simulated import MIXED, survey
from tests.rdif.responses.formats import NAMES, WRITERS


@pytest.fixture(scope="module")
def frame():
    columns = survey(1_200, MIXED) | {"country": NAMES * 300}
    columns["q2"][7] = None
    return pd.DataFrame(columns)


@pytest.fixture(scope="module")
def files(frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("responses")
    for kind, write in WRITERS.items():
        write(frame, folder / f"{kind}.xlsx")
    return {kind: (folder / f"{kind}.xlsx").rename(folder / kind) for kind in WRITERS}
