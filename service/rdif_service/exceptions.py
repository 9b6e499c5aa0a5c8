"""Errors that a well-formed request can still cause."""

from rdif.model.exceptions import NO_ROOM

DISK_FULL = "the service's disk is full or cannot be written to"
_SIGNS_OF_A_FULL_DISK: dict[str, set[object]] = {
    "errno": {*NO_ROOM},
    "sqlite_errorname": {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE"},
    "sqlstate": {"53100"},  # PostgreSQL's disk_full
}


class NotFound(LookupError):
    """The request names something that is not stored."""


class Conflict(Exception):
    """The request is not possible in the current state of the thing that it names."""


def is_disk_full(error: BaseException | None) -> bool:
    """Look at its causes too, since parsers and readers report a failed write as a fault of their input."""
    return error is not None and (
        any(getattr(error, name, None) in codes for name, codes in _SIGNS_OF_A_FULL_DISK.items())
        or is_disk_full(error.__cause__ or error.__context__)
    )
