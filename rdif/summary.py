"""An analysis in a few numbers and a few sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter

from rdif.errors import list_some
from rdif.results import Row
from rdif.verdicts import TALLY_COLUMNS
from rdif.warning import DOUBTS, is_trusted


def rank(tallies: Iterable[Row], by: str) -> list[Row]:
    """Add up (group, item) tallies by "item" or by "group", most material flags first."""
    parts: dict[str, list[Row]] = defaultdict(list)
    for row in tallies:
        parts[row[by]].append(row)
    totals = {
        name: {column: sum(map(itemgetter(column), rows)) for column in TALLY_COLUMNS}
        for name, rows in parts.items()
    }
    repeats = any(len({row["item"] for row in rows}) < len(rows) for rows in parts.values())
    # Each comparison is tallied under both of its sides. In the drift design those are one group.
    twice = 2 if by == "item" or repeats else 1
    rows = [
        {by: name, **{column: total[column] // twice for column in TALLY_COLUMNS}}
        for name, total in totals.items()
    ]
    return sorted(rows, key=lambda row: (-int(row["material"]), -int(row["flagged"]), row[by]))


def summarise(
    pair_count: int, compared: Mapping[tuple[str, ...], int], items: Sequence[Row], groups: Sequence[Row]
) -> Row:
    """`compared` counts the comparable pairs by their warning codes; `items` and `groups` come from `rank`."""
    warnings = Counter[str]()
    for codes, count in compared.items():
        warnings.update(dict.fromkeys(codes, count))
    summary: Row = {
        "pairs": pair_count,
        "compared": sum(compared.values()),
        "trusted": sum(count for codes, count in compared.items() if is_trusted(codes)),
        "warnings": dict(warnings.most_common()),
        **{
            column: sum(row[column] for row in items)
            for column in ("comparisons", "flagged", "material", "large")
        },
    }
    return summary | {"sentences": [*_findings(summary, items, groups), *_trust(summary, len(groups))]}


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _findings(summary: Row, items: Sequence[Row], groups: Sequence[Row]) -> list[str]:
    if not summary["compared"]:
        return []
    sentences = [
        f"Across {_count(summary['compared'], 'pair')} and {_count(len(items), 'item')}, "
        f"{summary['flagged']:,} of {summary['comparisons']:,} item comparisons are flagged "
        f"({summary['flagged'] / summary['comparisons']:.0%}); "
        f"in {summary['material']:,} of those the gap is not negligible, and in {summary['large']:,} it is large."
    ]
    if summary["compared"] == 1:
        by_size = {
            "large": [row["item"] for row in items if row["large"]],
            "moderate": [row["item"] for row in items if row["material"] > row["large"]],
        }
        return sentences + [
            f"Flagged with a {size} gap: {list_some(names)}." for size, names in by_size.items() if names
        ]
    for kind, ranked in {"item": items, "group": groups}.items():
        if top := [f"{row[kind]} ({row['material']:,})" for row in ranked[:3] if row["material"]]:
            sentences.append(
                f"The {kind}s with the most pairwise flags that are not negligible: {', '.join(top)}."
            )
    return sentences


def _trust(summary: Row, group_count: int) -> list[str]:
    compared, trusted = summary["compared"], summary["trusted"]
    doubts = {text: summary["warnings"][code] for code, text in DOUBTS.items() if code in summary["warnings"]}
    sentences = []
    if compared and not doubts:
        sentences.append("No warning puts the flags in doubt.")
    elif compared == 1:
        sentences.append(f"Treat the flags and gaps with care: {'; '.join(doubts)}.")
    elif compared:
        share = f"{trusted:,}" if trusted else "None"
        reasons = "; ".join(f"in {count:,}, {text}" for text, count in doubts.items())
        sentences.append(
            f"{share} of the {compared:,} pairs can be trusted. The flags and gaps of {compared - trusted:,} "
            f"are in doubt, for one reason or more: {reasons}."
        )
        if 2 * trusted < compared and group_count > 2:
            sentences.append("Go by the gaps from the consensus rather than by single pairs.")
    if left := summary["pairs"] - compared:
        sentences.append(f"{_count(left, 'pair')} could not be compared; the list of pairs says why.")
    return sentences
