"""Read the rows of a text table, detecting the separator between its cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from rdif.model.exceptions import InputError, LimitError

_SAMPLE_CHARACTERS = 1 << 18
_LONGEST_LINE = 1 << 22
_QUOTED = re.compile(r'"[^"]*"')
_DECLARATION = re.compile(r'"?sep=([^"\r\n\w])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)


def _sniff_separator(sample: str) -> str:
    """Choose the separator that splits the most lines into the same number of cells."""
    lines = [line for line in _QUOTED.sub("x", sample).splitlines() if line.strip(" ,;\t")][:200]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        # A line that is one cell short counts too, because R leaves out the header's first cell.
        return max((times + (count - 1 in counts) for count, times in counts.items()), default=0)

    # Tabs and semicolons win a tie, because in such files the commas are decimal marks.
    best = max("\t;,|", key=agreement)
    if 2 * sum(best in line for line in lines) > len(lines):
        return best
    spaced = sum(len(line.split()) > 2 for line in lines)
    if 2 * spaced > len(lines) and not any(best in line for line in lines[-1:]):
        return " "
    return best if agreement(best) else ","


class DelimitedText:
    """A text file that is read row by row, as often as needed."""

    def __init__(self, path: Path, encoding: str) -> None:
        self._path, self._encoding = path, encoding
        with path.open(encoding=encoding, newline="") as file:
            sample = file.read(_SAMPLE_CHARACTERS).lstrip("\ufeff")
        declared = _DECLARATION.match(sample)
        self._declares_separator = declared is not None
        self.separator = declared[1] if declared else _sniff_separator(sample)
        # The strict parser notices a quote that never closes, but also refuses padding after one that does.
        self._strict = self.separator == " " or not re.search(
            rf'" +(?:{re.escape(self.separator)}|\r|\n|$)', sample
        )

    def lines(self) -> Iterator[str]:
        with self._path.open(encoding=self._encoding, newline="") as file:
            line = file.readline(_LONGEST_LINE).lstrip("\ufeff")
            if self._declares_separator:
                line = "\n"
            while line and line != "\x1a":
                if len(line) == _LONGEST_LINE:
                    raise LimitError(
                        f"{self._path.name} has a line past the limit of {_LONGEST_LINE:,} characters; "
                        "save it as a table with one row a line"
                    )
                yield line
                line = file.readline(_LONGEST_LINE)

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(
            self.lines(), delimiter=self.separator, skipinitialspace=True, strict=self._strict
        )
        strip, line = str.strip, 1
        try:
            for raw in reader:
                if not self._strict and reader.line_num > line:
                    raise csv.Error
                cells = list(map(strip, raw))
                if any(cells):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{self._path.name}, line {line}: a quotation mark is misplaced or never closed, "
                "or a cell is far too long; mend that line"
            ) from None
