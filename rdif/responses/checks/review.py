"""Check the scores that all files would get, before any is fitted."""

from collections.abc import Sequence

from rdif.responses.checks.codes import review_codes, review_yes_and_no
from rdif.responses.checks.design import design_doubts
from rdif.responses.checks.missing_codes import review_gaps, review_missing
from rdif.responses.checks.order import review_order
from rdif.responses.choosing.choices import Choices
from rdif.responses.choosing.sample import Sample
from rdif.responses.doubts import Doubt
from rdif.responses.scoring.item_codes import Pooled


def review(samples: Sequence[Sample], pooled: Pooled, choices: Choices) -> list[Doubt]:
    """Return every doubt. Each check corrects the proposed scores, so that the next sees past its fault."""
    items, missing = list(pooled.items.values()), choices.finder.missing
    doubts = [
        *pooled.doubts,
        *review_missing(items, missing, pooled.groups),
        *review_codes(items),
        *review_order(items, pooled.groups),
        *review_gaps(items, missing),
    ]
    return [*design_doubts(samples, choices), *review_yes_and_no(items), *doubts]
