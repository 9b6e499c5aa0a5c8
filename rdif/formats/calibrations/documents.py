"""rdif's own calibration JSON."""

import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rdif import limits
from rdif.calibration import Calibration
from rdif.errors import InputError, LimitError, shorten
from rdif.formats.calibrations.outcomes import MOST_CALIBRATIONS, Failure, describe
from rdif.formats.encodings import detect_encoding, encoding_notes

_DEEPEST = 20
_MOST_BRACKETS = 2_000_000
_START = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*(?:\{|\[\s*[\[\]{])")
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"[]{}")
_UNSAFE = re.compile(r'[\\/:*?"<>|.]|^[ ~-]| $')
_DEVICES = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)


def is_json(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1024)
    return bool(_START.match(start.replace(b"\0", b"")))


def _check_nesting(text: str) -> None:
    """The parser recurses, and spends far more memory on a bracket than the file does."""
    brackets = _STRING.sub(b"", text.encode(errors="replace")).translate(None, _NOT_BRACKETS)
    codes = np.frombuffer(brackets[:_MOST_BRACKETS], dtype=np.uint8)
    depth = np.where((codes == ord("[")) | (codes == ord("{")), 1, -1).cumsum()
    if depth.max(initial=0) > _DEEPEST:
        raise LimitError(
            f"is nested past the limit of {_DEEPEST} levels; give a calibration or a list of them"
        )
    if len(brackets) > _MOST_BRACKETS:
        raise LimitError(f"is past the limit of {_MOST_BRACKETS // 2:,} lists and objects; split it")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"has the key {shorten(key)} twice in one object; keep one")
    return members


def _parse(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(
            f"is not valid JSON ({error.msg} at line {error.lineno}, column {error.colno}); "
            "mend the syntax there"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with thousands of digits; correct it") from None


def read_calibrations(path: Path, group: str, encoding: str | None) -> Iterator[Calibration | Failure]:
    """`group` names a lone calibration that does not name itself."""
    if path.stat().st_size > limits.CALIBRATION_BYTES:
        raise LimitError(f"is past the limit of {limits.CALIBRATION_BYTES // limits.MEGABYTE} MB; split it")
    found = detect_encoding(path, encoding)
    notes = encoding_notes(path, found, encoding)
    parsed = _parse(path.read_text(encoding=found).lstrip("\ufeff"))
    documents = parsed if isinstance(parsed, list) else [parsed]
    if len(documents) > MOST_CALIBRATIONS:
        raise LimitError(f"is past the limit of {MOST_CALIBRATIONS:,} calibrations in one file; split it")
    if not documents:
        raise InputError("is an empty list; give at least one calibration")
    for count, document in enumerate(documents, start=1):
        source = f"entry {count}"
        try:
            if not isinstance(document, dict):
                raise InputError(
                    f"{shorten(document)} is no calibration; give an object with model and items"
                )
            if document.get("group") is None:
                if len(documents) > 1:
                    raise InputError("group: is required in a list of calibrations; add it", field="group")
                document["group"] = group
            source = describe(str(document["group"]), str(document.get("wave") or ""))
            if notes and isinstance(document.setdefault("notes", []), list):
                document["notes"] += notes
            yield Calibration.from_dict(document)
        except InputError as error:
            yield Failure(source, error, path.name)


def _safe_stem(name: str) -> str:
    stem = _UNSAFE.sub("_", name).encode()[:200].decode(errors="ignore")
    return f"{stem}_" if _DEVICES.fullmatch(stem) else stem


def _holds_another(path: Path, calibration: Calibration) -> bool:
    """Whether an earlier call left another group or wave under this name, as A/B and A:B would."""
    try:
        held = json.loads(path.read_bytes())
        return (held["group"], held.get("wave")) != (calibration.group, calibration.wave)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def write(calibrations: Iterable[Calibration], folder: str | os.PathLike[str]) -> list[Path]:
    """Write each calibration to `folder/GROUP.json`, and return the paths.

    File names are made safe and distinct on every file system; the true name is inside the file. A group with
    several waves gets `GROUP_WAVE.json`. A file of the same group and wave is replaced.
    """
    calibrations, folder = list(calibrations), Path(folder)
    counts = Counter(calibration.group for calibration in calibrations)
    if None in counts:
        raise InputError("a calibration has no group to name its file; give it one")
    paths, taken = [], set()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for calibration in calibrations:
            wave = f"_{calibration.wave}" if calibration.wave and counts[calibration.group] > 1 else ""
            stem = name = _safe_stem(f"{calibration.group}{wave}")
            count = 1
            while (key := unicodedata.normalize("NFC", name).casefold()) in taken or _holds_another(
                folder / f"{name}.json", calibration
            ):
                count += 1
                name = f"{stem}_{count}"
            taken.add(key)
            paths.append(folder / f"{name}.json")
            paths[-1].write_text(calibration.to_json() + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}); choose another folder") from None
    return paths
