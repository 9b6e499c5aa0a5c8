"""What a calibration keeps of the responses that it was fitted to, since the responses themselves are never kept.

It holds no row, and no figure that rests on under five people. docs/fit.md defines each figure.
"""

from typing import Annotated, Self

from pydantic import Field

from rdif.model import limits
from rdif.model.checked import Checked
from rdif.model.covariance import Number
from rdif.model.names import Name

FEWEST_PEOPLE = 5
_Count = Annotated[int, Field(ge=0, le=2 * 10**9)]
_Share = Annotated[Number, Field(ge=0, le=1)]
_Correlation = Annotated[Number, Field(ge=-1, le=1)]


class ItemSummary(Checked):
    """An item that was left out of the fit has only its counts."""

    item: Name
    n: _Count
    missing: _Share
    shares: Annotated[dict[int, _Share], Field(max_length=100, description="Of each score.")] = {}
    item_rest: _Correlation | None = None
    misfit: _Share | None = None
    observed: Annotated[
        tuple[tuple[Number, _Share], ...],
        Field(
            max_length=20, description="For each band of the trait, its mean and the mean score as a share."
        ),
    ] = ()
    loadings: Annotated[
        tuple[Number, Number] | None, Field(description="On the first two principal components.")
    ] = None
    floor_test: Annotated[
        tuple[Number, Annotated[Number, Field(ge=0)]] | None,
        Field(description="The score and the information for a chance of guessing, where none was allowed."),
    ] = None


class ResponseSummary(Checked):
    """How well the model fits one group's answers. It plays no part in any gap, verdict or mean."""

    items: Annotated[tuple[ItemSummary, ...], Field(max_length=limits.PARAMETERS, fail_fast=True)]
    missing: _Share
    alpha: Number | None = None
    at_lowest: _Share | None = None
    at_highest: _Share | None = None
    straight_lining: _Share | None = None
    second_factor: Number | None = None
    implied_second_factor: Annotated[
        Number | None, Field(description="The second eigenvalue under the model, over the observed first.")
    ] = None
    dependent_pair: tuple[Name, Name] | None = None
    dependent_r: _Correlation | None = None

    def mirrored(self) -> Self:
        """Return the summary of the same fit with its trait pointing the other way."""
        items = tuple(
            item.model_copy(update={"observed": tuple((-x, score) for x, score in reversed(item.observed))})
            for item in self.items
        )
        return self.model_copy(
            update={"items": items, "at_lowest": self.at_highest, "at_highest": self.at_lowest}
        )
