import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdif import InputError
from rdif.formats.archive import is_archive, read_archive, write_archive
from tests.support.examples import ecdi, relabel, shift

MEMBERS = [relabel(each, wave="w") for each in ecdi()]


def archive_of(calibrations):
    content = io.BytesIO()
    listed = [{"group": each.group, "wave": each.wave, "hash": each.content_hash} for each in MEMBERS]
    analysis = {"engine_version": "1", "settings": {"method": "halpin2022"}, "calibrations": listed}
    write_archive(content, analysis, (each.to_json() for each in calibrations))
    return content.getvalue()


def test_a_calibration_that_was_edited_is_noticed(tmp_path):
    (tmp_path / "a.zip").write_bytes(archive_of([shift(MEMBERS[0], "ECD5", 0.01), MEMBERS[1]]))
    with pytest.raises(InputError, match="not the calibration that the manifest lists"):
        read_archive(tmp_path / "a.zip")


def test_a_member_past_the_limit_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("rdif-analysis.json", " " * 51_000_000)
    with pytest.raises(InputError, match="past the limit of 50 MB"):
        read_archive(tmp_path / "a.zip")


@given(st.integers(0, 10**6), st.binary(max_size=4))
def test_damage_gives_a_clear_error_or_the_same_calibrations(tmp_path, place, noise):
    content, path = bytearray(archive_of(MEMBERS)), tmp_path / "a.zip"
    start = place % len(content)
    content[start : start + len(noise)] = noise
    path.write_bytes(content)
    with suppress(InputError):
        assert not is_archive(path) or read_archive(path).calibrations == MEMBERS
