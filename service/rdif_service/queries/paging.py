"""Keyset paging: a cursor holds the sort key of the last row seen."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field

from rdif.model.checked import Checked
from rdif.model.exceptions import InputError
from rdif_service.exceptions import Conflict

Key = tuple[Any, ...]
Shown = TypeVar("Shown")
LARGEST_ID = 2**31 - 1


class Paging(Checked):
    limit: Annotated[int, Field(ge=1, le=10_000, description="Rows on a page.")] = 100
    cursor: Annotated[str | None, Field(max_length=8_000, description="From the previous page's `next`.")] = (
        None
    )


@dataclass(frozen=True)
class Page(Generic[Shown]):
    rows: list[Shown]
    cursor: str | None  # of the next page


def decode(cursor: str | None, kinds: Sequence[type]) -> Key | None:
    if cursor is None:
        return None
    try:
        key = tuple(json.loads(base64.urlsafe_b64decode(cursor + "===")))
        if all(map(_is_in_range, key)) and [type(part) for part in key] == list(kinds):
            return key
    except (ValueError, TypeError, RecursionError):
        pass
    raise InputError(
        "cursor: it does not belong to this list; follow `next`, or leave it out", field="cursor"
    )


def _is_in_range(part: object) -> bool:
    if isinstance(part, int):
        return abs(part) <= LARGEST_ID
    return not isinstance(part, float) or math.isfinite(part)


def first_page(keyed: Iterable[tuple[Key, Shown]], limit: int) -> Page[Shown]:
    """Make a page of the first `limit` rows. The rows must already start after the cursor."""
    taken = list(islice(keyed, limit + 1))
    cursor = None
    if len(taken) > limit:
        cursor = base64.urlsafe_b64encode(json.dumps(taken[limit - 1][0]).encode()).decode().rstrip("=")
    return Page([row for _, row in taken[:limit]], cursor)


def page_of(rows: Iterable[Shown], key: Callable[[Shown], Key], paging: Paging) -> Page[Shown]:
    """Sort and page a list that is small enough to hold in memory."""
    keyed = sorted(((key(row), row) for row in rows), key=lambda each: each[0])
    after = decode(paging.cursor, [type(part) for part in keyed[0][0]]) if keyed else None
    return first_page((each for each in keyed if after is None or each[0] > after), paging.limit)


def page_in_order(rows: Sequence[Shown], paging: Paging) -> Page[Shown]:
    """Page a list that is already sorted, by position."""
    start = (decode(paging.cursor, [int]) or [-1])[0] + 1
    return first_page((((at,), row) for at, row in enumerate(rows) if at >= start), paging.limit)


def pin_sources(ids: Sequence[int], after: Key | None) -> tuple[int, int]:
    """Return the start of a cursor that names the analyses behind a list, and check that `after` names the same."""
    pin = max(ids, default=0), zlib.crc32(repr(ids).encode()) >> 1
    if after and after[:2] != pin:
        raise Conflict("the analyses behind this list have changed; start again from its first page")
    return pin
