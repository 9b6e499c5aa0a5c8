import gzip
import io
import tempfile
import zipfile

import pandas as pd
import pyreadstat
import pytest

from rdif import calibrate, inspect
from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError
from tests.rdif.calibrator.simulated import IDS, assert_same_fit, survey

FRAME = pd.DataFrame(survey())
TEXT = FRAME.to_csv(index=False).encode()
OTHER = FRAME.add_prefix("w").to_csv(index=False).encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Writes files into a folder, and checks at the end that nothing unpacked is left."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def write(files):
        for name, content in files.items():
            (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return tmp_path / "in"

    yield write
    assert list(scratch.iterdir()) == []


def mics(folder):
    """Formats are recognised by content, so text can stand for SPSS files, and is quicker to read."""
    files = {"ch.sav": TEXT, "wm.sav": OTHER, "Read me_MICS6.txt": b"Thank you", "._ch.sav": b"\0"}
    return {f"{folder}/{name}": content for name, content in files.items()}


LAYOUTS = {
    "gzip": {"Fiji.csv.gz": gzip.compress(TEXT), "Togo.csv": TEXT, "Togo.csv.gz": gzip.compress(TEXT)},
    "zip of files": {
        "all.zip": zipped({"a/Fiji.csv": TEXT, "a/Togo.csv.gz": gzip.compress(TEXT), "a/x.txt": b""})
    },
    "zip of folders": {"all.zip": zipped(mics("all/Fiji/SPSS") | mics("all/Togo/SPSS"))},
    "zips": {"Fiji.zip": zipped(mics("SPSS")), "Togo.zip": zipped(mics("SPSS"))},
    "zips in folders": {"Fiji/a.zip": zipped(mics("SPSS")), "Togo/a.zip": zipped(mics("SPSS"))},
    "zip of zips": {"all.zip": zipped({"Fiji.zip": zipped(mics("SPSS")), "Togo.zip": zipped(mics("SPSS"))})},
    "folders": mics("Fiji")
    | mics("Togo")
    | {"README.txt": b"Two countries", "old.zip": zipped(mics("Chad"))},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_packed_files_give_what_plain_ones_do(folder, layout):
    source = folder(LAYOUTS[layout])
    fitted = calibrate(source, items=IDS)
    assert ([each.group for each in fitted], fitted.refused) == (["Fiji", "Togo"], ())
    assert fitted[0].content_hash == calibrate(FRAME[IDS], items=IDS)[0].content_hash
    assert len(set(inspect(source).files)) == 2


def test_another_of_the_files_of_mics_is_read_if_it_has_the_items(folder):
    fitted = calibrate(folder(LAYOUTS["zips"]), items=[f"w{item}" for item in IDS])
    assert [each.group for each in fitted] == ["Fiji", "Togo"]


def test_a_zipped_spss_file_and_workbook_are_read(folder, tmp_path):
    pyreadstat.write_sav(FRAME, tmp_path / "A.sav")
    FRAME.to_excel(tmp_path / "B.xlsx", index=False, engine="xlsxwriter")
    members = {name: (tmp_path / name).read_bytes() for name in ("A.sav", "B.xlsx")}
    fitted = calibrate(folder({"upload": zipped(members)}) / "upload", items=IDS)
    assert_same_fit(fitted["A"], fitted["B"])


def test_a_damaged_zip_does_not_stop_the_others(folder):
    fitted = calibrate(folder({"A.zip": zipped({"A.csv": TEXT}), "B.zip": zipped({"B.csv": TEXT})[:-30]}))
    assert [each.group for each in fitted] == ["A"]
    assert "B.zip cannot be unpacked (it is damaged)" in fitted.refused[0].reason


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv.gz", gzip.compress(TEXT)[:-20], "damaged"),
        ("a.zip", zipped({"report.pdf": b"%PDF"}), "holds no .csv"),
        ("a.zip", zipped({"a.rds": b""}), "holds no .csv"),
        (
            "a.zip",
            zipped({"a.csv": TEXT}).replace(b"\x14\0\0\0\x08\0", b"\x14\0\0\0\x09\0"),
            "unusual method",
        ),
        (
            "a.zip",
            zipped({"b.zip": zipped({"c.zip": zipped({"d.zip": zipped({"e.csv": TEXT})})})}),
            "within zips",
        ),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3"), "R's own format.*haven::write_sav"),
        ("a.RData", b"\xfd7zXZ\0", "R's own format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_unpacked_is_explained(folder, name, content, message):
    with pytest.raises(InputError, match=message):
        calibrate(folder({name: content}) / name)


@pytest.mark.parametrize("content", [gzip.compress(TEXT), zipped({"a.csv": TEXT})], ids=["gzip", "zip"])
def test_unpacking_stops_at_a_limit(folder, monkeypatch, content):
    monkeypatch.setattr(limits, "UNPACKED_RESPONSE_BYTES", 1_000)
    with pytest.raises(LimitError, match="unpack past the limit"):
        calibrate(folder({"a": content}) / "a")


@pytest.mark.parametrize("case", ["packed-files", "several-sheets", "stata13-utf8"])
def test_awkward_files_are_read(data, case):
    [path] = (data / "awkward" / case).glob("data.*")
    groups = ["Côte d'Ivoire", "Guinée", "Sénégal"] if case == "stata13-utf8" else ["A", "B", "C"]
    found = [(each.group, each.n, len(each.items)) for each in calibrate(path, group="country")]
    assert found == [(group, 300, 6) for group in groups]
