"""What was written against a release, or stored with one, still works."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from rdif.formats.archive import read_archive
from rdif.formats.scale_file import read_scale
from rdif.responses.codebook import load_codebook
from tests.service.web.reading import crawl
from tests.support.public_names import public_names

RECORDS = sorted((Path(__file__).parent / "released").iterdir())


def for_each(records):
    return pytest.mark.parametrize("release", records, ids=lambda path: path.name)


releases, first_release, later_releases = for_each(RECORDS), for_each(RECORDS[:1]), for_each(RECORDS[1:])


def assert_holds(now, then):
    """Equal, but for fields that have been added."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_holds(now[name], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


@pytest.fixture
def answers(release, database_url, tmp_path):
    """Loads the release's database, and gives what the release answered from it."""
    kind = "postgresql" if database_url else "sqlite"
    script = (release / f"{kind}.sql").read_text()
    if database_url:
        with psycopg.connect(database_url) as connection:
            connection.execute(script)
    else:
        (tmp_path / "data").mkdir()
        with closing(sqlite3.connect(tmp_path / "data" / "rdif.sqlite")) as connection:
            connection.executescript(script)
    return json.loads((release / f"{kind}.json").read_text())


@releases
def test_its_database_opens_whole_and_takes_more_work(answers, api):
    for path, answer in answers.items():
        assert_holds(api.json(path), answer)
    assert api.analyse(alpha=0.01)["pairs"]["done"] == 3


@first_release
def test_an_analysis_from_before_verdicts_has_none_and_still_counts_as_the_run_before(answers, api):
    assert {(row["verdict"], row["gap_se"]) for row in api.rows("/v1/analyses/2/results")} == {(None, None)}
    assert api.rows("/v1/analyses/2/findings") == api.rows("/v1/findings") == []
    pages = crawl(api)
    assert "from before rdif gave verdicts" in pages["/analyses/2"].text
    changes = api.json(f"/v1/analyses/{api.analyse()['id']}/changes")
    assert (changes["against"], changes["findings"]) == (2, None)


@releases
def test_its_archive_opens_and_its_hashes_hold(release):
    held = [(each.group, each.wave) for each in read_archive(release / "analysis.zip").calibrations]
    earlier = [] if release == RECORDS[0] else [("BGR", "w1")]  # Format 1 has no earlier waves.
    assert held == [*earlier, ("BGR", "w2"), ("CHL", "w1"), ("COL", "w1")]


@later_releases
def test_its_fixed_scale_opens_alone_and_in_an_archive_with_earlier_waves(release):
    archive = read_archive(release / "scaled.zip")
    assert archive.scale.content_hash == read_scale(release / "scale.json").content_hash
    assert [(each.wave, each.model, each.items[0].label) for each in archive.calibrations] == [
        (wave, "pcm", "The first question") for wave in ("w1", "w2") for _ in "ABC"
    ]


@later_releases
def test_its_codebook_opens_whole(release):
    file = release / "codebook.json"
    assert_holds(load_codebook(file).model_dump(mode="json"), json.loads(file.read_text()))


@later_releases
def test_its_csv_columns_keep_their_places(release, answers, api):
    for path, header in json.loads((release / "headers.json").read_text()).items():
        columns = header.split(",")
        assert api.get(path).text.splitlines()[0].split(",")[: len(columns)] == columns


@releases
def test_its_public_names_are_all_there(release):
    present = public_names()
    for line in (release / "names.txt").read_text().splitlines():
        name, _, members = line.partition(":")
        assert set(members.split()) <= present[name], name
