"""Read a source: a data frame, or the response files that a path, a folder or several paths stand for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Protocol

from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError, Refusal
from rdif.model.names import natural_key, printable
from rdif.responses.reading.columns import Responses, Wanted
from rdif.responses.reading.files import from_columns, read_responses

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".sav", ".zsav", ".dta")


@dataclass(frozen=True)
class ResponseFile:
    """A response file, its label in messages, and its group's name if there is no group column.

    Files that share a name, as every MICS `ch.sav` does, are named after their folders.
    """

    path: Path
    label: str
    group: str


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


ResponseSource = str | PathLike[str] | Sequence[str | PathLike[str]] | Mapping[str, Any] | DataFrame


class ReadFile(NamedTuple):
    responses: Responses
    label: str
    group: str  # its group's name if no column gives one


class FileFault(NamedTuple):
    """A file that is set aside."""

    file: ResponseFile | ReadFile
    error: InputError

    @property
    def refusal(self) -> Refusal:
        return Refusal(printable(self.file.label), printable(str(self.error)), printable(self.file.group))

    def raise_alone(self) -> NoReturn:
        """With no other file to go on with, its error is that of the run."""
        raise type(self.error)(printable(str(self.error))) from None


def read_source(
    source: ResponseSource, wanted: Wanted, name: str | None, encoding: str | None
) -> tuple[list[ReadFile], list[FileFault]]:
    """`name` is that of the one group, where there is one file."""
    if isinstance(source, Mapping) or hasattr(source, "columns"):
        return [ReadFile(from_columns(source, wanted), "the data", name or "all")], []
    files = list_files(source)
    if name and len(files) > 1:
        raise InputError(f"name is for one file and there are {len(files)}; leave it out, or give one file")
    read, faults = [], []
    for file in files:
        try:
            read.append(ReadFile(read_responses(file.path, wanted, encoding), file.label, name or file.group))
        except InputError as error:
            faults.append(FileFault(file, error))
    if faults and len(files) == 1:
        faults[0].raise_alone()
    return read, faults


def list_files(source: object) -> list[ResponseFile]:
    given: list[Any] = (
        list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    )
    if not given or not all(isinstance(each, str | PathLike) for each in given):
        raise InputError("the source must be a file, a folder, a list of them, or a data frame")
    paths: list[Path] = []
    for path in (Path(each).absolute() for each in given):
        try:
            paths += _in_folder(path) if path.is_dir() else [path]
        except OSError as error:
            raise InputError(f"{path.name} cannot be read ({error.strerror}); check the path") from None
    paths = list(dict.fromkeys(paths))
    if len(paths) > limits.GROUPS:
        raise LimitError(f"{len(paths):,} files are past the limit of {limits.GROUPS}; give fewer at a time")
    stems = Counter(stem for _, stem in {(path.parent, path.stem.casefold()) for path in paths})
    return [
        ResponseFile(path, f"{path.parent.name}/{path.name}", path.parent.name)
        if stems[path.stem.casefold()] > 1
        else ResponseFile(path, path.name, path.stem)
        for path in paths
    ]


def _in_folder(folder: Path) -> list[Path]:
    """List the folder's response files or, if it has none, those of its subfolders."""
    for pattern in ("*", "*/*"):
        found = [
            path
            for path in folder.glob(pattern)
            if path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~$")) and path.is_file()
        ]
        if found:
            return sorted(found, key=lambda path: natural_key(str(path)))
    raise InputError(f"the folder {folder.name} holds no {', '.join(_SUFFIXES)} file; check the path")
