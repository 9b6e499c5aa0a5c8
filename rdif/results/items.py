"""An item's parameters on the common scale, as a row and as an `Item`."""

from rdif.model.calibration import Item
from rdif.results.rows import ConsensusItem


def describe_item(item: Item, thresholds: list[int], groups: int) -> ConsensusItem:
    return {
        "item": item.id,
        "slope": item.slope,
        "intercepts": list(item.intercepts),
        "thresholds": thresholds,
        "categories": list(item.categories) if item.categories else None,
        "sd": item.sd,
        "groups": groups,
        "guessing": item.guessing,
    }


def as_item(row: ConsensusItem) -> Item:
    """The checks of a calibration's items are skipped, since a common item may have no threshold."""
    categories = tuple(row["categories"]) if row["categories"] else None
    return Item.model_construct(
        id=row["item"],
        slope=row["slope"],
        intercepts=tuple(row["intercepts"]),
        categories=categories,
        sd=row["sd"],
        guessing=row.get("guessing"),
    )


def on_common_scale(item: Item, mean: float, sd: float) -> Item:
    """Move an item from its group's own N(0, 1) trait to the scale on which that group is N(mean, sd²)."""
    intercepts = tuple(value - item.slope * mean / sd for value in item.intercepts)
    return item.model_copy(update={"slope": item.slope / sd, "intercepts": intercepts})
