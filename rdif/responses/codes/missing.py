"""The `missing` option: lists, ranges and one item's codes."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rdif.model.exceptions import InputError, shorten
from rdif.model.names import matches
from rdif.responses.codes.codebook import code_key
from rdif.responses.reading.columns import fold, is_blank, plain_number

_RANGE = re.compile(r"(-?\d+)\s*(?:\.\.|[-–:]|to|thru)\s*(-?\d+)")


@dataclass
class CodeSet:
    keys: set[float | str] = field(default_factory=set)
    ranges: list[tuple[int, int]] = field(default_factory=list)

    def holds(self, cell: str, number: float | None, label: str | None = None) -> bool:
        if label and fold(label) in self.keys:
            return True
        if number is None:
            return fold(cell) in self.keys
        return number in self.keys or any(low <= number <= high for low, high in self.ranges)


class MissingCodes:
    """The codes that mean no answer: `general` for all items, and `of_item` by an item's folded name or a pattern.

    `texts` are the folded cells and value labels of the files. An entry that is one of them is taken as it stands.
    `unseen` lists the words that are not.
    """

    def __init__(self, entries: Sequence[str], texts: Collection[str]) -> None:
        self.general = CodeSet()
        self.of_item: dict[str, CodeSet] = defaultdict(CodeSet)
        self.unseen: list[str] = []
        for entry in entries:
            target = self.general
            for part in [entry] if fold(entry) in texts else filter(str.strip, entry.split(",")):
                item, equals, code = part.partition("=")
                if not equals or fold(part) in texts:
                    code = part
                elif item.strip() and code.strip():
                    target = self.of_item[fold(item)]  # The codes that follow are this item's too.
                else:
                    raise _unreadable(part)
                self._add(target, code.strip(), texts)

    def _add(self, target: CodeSet, code: str, texts: Collection[str]) -> None:
        if fold(code) in texts or is_blank(code) or plain_number(code) is not None:
            target.keys.add(code_key(code))
        elif span := _RANGE.fullmatch(code):
            low, high = sorted(map(int, span.groups()))
            target.ranges.append((low, high))
        elif re.search(r"\d", code) and not re.search(r"[^\W\d]{3}", code):
            raise _unreadable(code)
        else:
            self.unseen.append(code)

    def for_item(self, item: str) -> tuple[CodeSet, ...]:
        return (self.general, *(codes for name, codes in self.of_item.items() if matches(name, item)))


def _unreadable(text: str) -> InputError:
    return InputError(
        f"missing: {shorten(text)} is neither a code nor a range; write it like 8,9 or 5-6 or -9..-1 or q1=8",
        field="missing",
    )
