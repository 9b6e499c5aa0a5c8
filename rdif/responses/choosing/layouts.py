"""Recognise files whose items are not simply columns of scores."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from rdif.calibrator.group import MOST_CATEGORIES
from rdif.model.screening import FEWEST_ITEMS
from rdif.responses.choosing.names import is_background
from rdif.responses.codes.codebook import Codebook
from rdif.responses.codes.scorer import Scorer
from rdif.responses.codes.words import means_no_answer, step_of
from rdif.responses.reading.columns import MOST_CODES, Column, Responses, fold

_ITEM_NAMES = re.compile(r"(item|question|variable)([ _.]?(id|name|code|no|number))?|name|key")
_ANSWERS = re.compile(r"answer|resp(onse)?|value|score|correct")
_NUMBERED = re.compile(r"(\D+)(\d+)")
_FURTHEST_SHIFT = 40


def holding_words(responses: Responses, taken: Collection[str]) -> dict[str, str]:
    """Return, by folded name, the columns of words that are common answers or that several columns share."""
    answers = {}
    for key, column in responses.columns.items():
        if column and key not in taken and len(column.counts) <= MOST_CATEGORIES + 5:
            words = {
                fold(cell)
                for cell, number in zip(column.cells, column.numbers, strict=True)
                if number is None and not column.is_missing(cell) and not means_no_answer(cell)
            }
            if len(words) > 1 and not is_background(column.name, responses.columns):
                answers[key] = (column.name, words)
    holders = Counter(word for _, words in answers.values() for word in words)
    return {
        key: name
        for key, (name, words) in answers.items()
        if 2 * sum(holders[word] >= FEWEST_ITEMS or step_of(word) is not None for word in words) > len(words)
    }


def long_layout(responses: Responses, *, sure: bool = False) -> str | None:
    """Return a message if the file has a row for each answer. With `sure`, only its column names may say so."""
    items = next((name for name in responses.header if _ITEM_NAMES.fullmatch(fold(name))), None)
    has_answers = any(_ANSWERS.fullmatch(fold(name)) for name in responses.header)
    if not (items and has_answers and (not sure or fold(items) not in {"name", "key"})):
        listing = [] if sure else [each for each in responses.columns.values() if each and _lists_items(each)]
        items = listing[0].name if listing else None
    return items and (
        f"{responses.name} seems to have a row for each answer, with the items named in column {items}; rdif needs "
        "a row for each respondent and a column for each item, so reshape it from long to wide "
        "(pivot_wider in R, CASESTOVARS in SPSS, reshape wide in Stata)"
    )


def _lists_items(column: Column) -> bool:
    """Say whether a column holds three or more names, each about as often as the others."""
    return (
        FEWEST_ITEMS <= len(column.counts) <= MOST_CODES
        and all(number is None for number in column.numbers)
        and not is_background(column.name, ())
        and bool(column.counts.min() >= max(10, 0.97 * column.counts.max()))
    )


def totals_row(responses: Responses, items: Collection[Column]) -> str | None:
    """Return a message if the last row holds the sums of most item columns."""
    lasts = [(column.values[column.index[-1]], column) for column in items if responses.rows]
    sums = sum(
        last > MOST_CATEGORIES / 2 and 2 * last == np.nansum(column.values * column.counts)
        for last, column in lasts
    )
    if 2 * sums > len(lasts):
        return f"{responses.place(responses.rows - 1)} holds the totals of the rows above it; remove that row"
    return None


def neighbouring_names(codebook: Codebook) -> set[str]:
    """List the folded names that the codebook's items would have if a country numbered them otherwise."""
    names = [*codebook.named_items, *(name for names in codebook.columns.values() for name in names)]
    numbered = [match for name in names if (match := _NUMBERED.fullmatch(fold(name)))]
    return {f"{each[1]}{number}" for each in numbered for number in range(int(each[2]) + _FURTHEST_SHIFT)}


def renumbering(responses: Responses, codebook: Codebook) -> str | None:
    """Return a message if the codebook's items fit a run of columns with other numbers, and not their own."""
    numbered = [match for item in codebook.named_items if (match := _NUMBERED.fullmatch(item))]
    stems = {match[1] for name in neighbouring_names(codebook) if (match := _NUMBERED.fullmatch(name))}
    runs = []
    for stem in sorted(stems):
        for shift in range(-_FURTHEST_SHIFT, _FURTHEST_SHIFT):
            run = {item[0]: responses.columns.get(f"{stem}{int(item[2]) + shift}") for item in numbered}
            if all(
                column and _fits(column, Scorer(codebook.coding_of(item))) for item, column in run.items()
            ):
                if not shift:
                    return None
                runs.append({column.name: item for item, column in run.items() if column})
    if len(runs) != 1:
        return None
    columns, items = list(runs[0]), list(runs[0].values())
    return (
        f"{responses.name} seems to number the items {columns[0]} to {columns[-1]}, where the codebook has "
        f"{items[0]} to {items[-1]}; if so, add --rename {','.join(map('='.join, runs[0].items()))}"
    )


def _fits(column: Column, scorer: Scorer) -> bool:
    """A question with many answers does not fit a column that holds only two, as that is a yes or no."""
    assert scorer.coding is not None
    fewest = 3 if len(scorer.coding.scores) > 3 else 1
    return None not in scorer.cell_scores(column) and len(scorer.answers(column)) >= fewest
