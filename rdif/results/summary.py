"""An analysis in a few numbers and a few sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Literal, cast

from rdif.model.exceptions import count, list_some
from rdif.model.notes import DOUBTS, is_trusted
from rdif.results.rows import TALLY_COLUMNS, CellTally, GroupTallyRow, ItemTallyRow, Summary, Tally


def _add_up(tallies: Iterable[CellTally], by: Literal["item", "group"]) -> list[tuple[str, Tally]]:
    """Return the totals of each item or group, those with the most material flags first."""
    parts: dict[str, list[CellTally]] = defaultdict(list)
    for row in tallies:
        parts[row[by]].append(row)
    repeats = any(len({row["item"] for row in rows}) < len(rows) for rows in parts.values())
    # Each comparison is tallied under both of its sides. In the drift design those are one group.
    twice = 2 if by == "item" or repeats else 1
    totals = [
        (name, as_tally(sum(map(itemgetter(column), rows)) // twice for column in TALLY_COLUMNS))
        for name, rows in parts.items()
    ]
    return sorted(totals, key=lambda each: (-each[1]["material"], -each[1]["flagged"], each[0]))


def as_tally(counts: Iterable[int]) -> Tally:
    return cast(Tally, dict(zip(TALLY_COLUMNS, counts, strict=True)))


def cell_tally(group: str, item: str, counts: Sequence[int]) -> CellTally:
    """`counts` are in the order of `flags.COUNTED`."""
    return {"group": group, "item": item, **as_tally(counts[:-1]), "differing": counts[-1]}


def rank_items(tallies: Iterable[CellTally]) -> list[ItemTallyRow]:
    return [{"item": name, **total} for name, total in _add_up(tallies, "item")]


def rank_groups(tallies: Iterable[CellTally]) -> list[GroupTallyRow]:
    return [{"group": name, **total} for name, total in _add_up(tallies, "group")]


def summarise(
    pair_count: int, compared: Mapping[tuple[str, ...], int], tallies: Sequence[CellTally], adaptive: bool
) -> Summary:
    """Summarise an analysis. `compared` maps each combination of warning codes to its number of compared pairs."""
    warnings, items, groups = Counter[str](), rank_items(tallies), rank_groups(tallies)
    for codes, pairs in compared.items():
        warnings.update(dict.fromkeys(codes, pairs))
    summary: Summary = {
        "pairs": pair_count,
        "compared": sum(compared.values()),
        "trusted": sum(pairs for codes, pairs in compared.items() if is_trusted(codes)),
        "warnings": dict(warnings.most_common()),
        "comparisons": sum(row["comparisons"] for row in items),
        "flagged": sum(row["flagged"] for row in items),
        "material": sum(row["material"] for row in items),
        "large": sum(row["large"] for row in items),
        "sentences": [],
    }
    summary["sentences"] = [*_on_flags(summary, items, groups), *describe_trust(summary, adaptive)]
    return summary


def _on_flags(summary: Summary, items: Sequence[ItemTallyRow], groups: Sequence[GroupTallyRow]) -> list[str]:
    if not summary["compared"]:
        return []
    sentences = [
        f"Across {count(summary['compared'], 'pair')} and {count(len(items), 'item')}, "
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
    for kind, ranked in (("item", items), ("group", groups)):
        if top := [f"{row.get(kind)} ({row['material']:,})" for row in ranked[:3] if row["material"]]:
            sentences.append(
                f"The {kind}s with the most pairwise flags that are not negligible: {', '.join(top)}."
            )
    return sentences


def describe_trust(summary: Summary, adaptive: bool) -> list[str]:
    compared, trusted = summary["compared"], summary["trusted"]
    doubts = {text: summary["warnings"][code] for code, text in DOUBTS.items() if code in summary["warnings"]}
    sentences = []
    if compared and not doubts:
        sentences.append("No warning puts the flags in doubt.")
    elif compared == 1:
        sentences.append(f"Treat the flags and gaps with care: {'; '.join(doubts)}.")
    elif compared:
        share = f"{trusted:,}" if trusted else "None"
        reasons = "; ".join(f"in {pairs:,}, {text}" for text, pairs in doubts.items())
        sentences.append(
            f"{share} of the {summary['pairs']:,} pairs can be trusted. The flags and gaps of {compared - trusted:,} "
            f"are in doubt, for one reason or more: {reasons}."
        )
    if not adaptive and 2 * trusted < compared and summary["warnings"].keys() & {"majority_dif", "ambiguous"}:
        sentences.append(
            "For a link that holds where many items differ, run `rdif analyse`, or use the method adaptive."
        )
    if no_core := summary["warnings"].get("no_common_core"):
        where = "The two groups have" if compared == 1 else f"{no_core:,} of the pairs have"
        sentences.append(
            f"{where} no common core: many items differ a little, as is usual in large surveys, so gaps are "
            "measured from the typical item."
        )
    if left := summary["pairs"] - compared:
        sentences.append(f"{count(left, 'pair')} could not be compared; the list of pairs says why.")
    return sentences
