"""The rows of every result table. Each column is declared here once, with its type and its meaning.

Rows are plain dictionaries. The database's tables, the API's schemas and the CSV headers all take their columns from
these classes. A class lists its bases' columns first, and that order is a promise: new columns go at the end.
"""

from typing import Annotated, Any, Literal, NotRequired, get_type_hints

from pydantic import Field
from typing_extensions import TypedDict

from rdif.model.notes import PairWarning
from rdif.stats.gaps import Size
from rdif.stats.item_models import MODELS, ItemModel, ModelName
from rdif.stats.verdicts import Verdict

Kind = Literal["intercept", "slope"]
Side = Literal["reference", "focal"]
SIDES: tuple[Side, Side] = ("reference", "focal")


def means(description: str) -> Any:
    """Explain a column, for the API's description and for the workbook."""
    return Field(description=description)


def columns(row_type: type) -> tuple[str, ...]:
    return tuple(row_type.__annotations__)


def meanings_of(row_type: type) -> dict[str, str]:
    hints = get_type_hints(row_type, include_extras=True)
    return {name: hint.__metadata__[0].description for name, hint in hints.items()}


class Groups(TypedDict):
    reference: str
    focal: str


class Waves(TypedDict):
    reference_wave: str | None
    focal_wave: str | None


class Sides(Groups, Waves):
    """The two calibrations of a pair."""


def wave_of(pair: Sides, side: Side) -> str | None:
    return pair["reference_wave" if side == "reference" else "focal_wave"]


class Trust(TypedDict):
    trusted: Annotated[bool, means("False if a warning puts the pair's flags and gaps in doubt.")]


class OfGroup(TypedDict):
    group: str


class OfItem(TypedDict):
    item: str


class Gap(TypedDict):
    signed_gap: Annotated[float | None, means("The mean gap in expected score, as a share of its range.")]
    unsigned_gap: Annotated[float | None, means("The mean absolute gap, which sets the size.")]


class _Statistics(TypedDict):
    statistic: Annotated[float, means("z where df is 1, else chi-square.")]
    df: int
    p: float
    p_adjusted: float
    flagged: bool
    delta: Annotated[float | None, means("The item's residual, focal minus reference, where df is 1.")]
    se: float | None


class Measures(_Statistics, Gap):
    """What is computed and stored for one test. Its other columns follow from these."""


class Judgement(TypedDict):
    verdict: Annotated[
        Verdict | None,
        means("Whether the item's gap is surely over the tolerance (differs) or under it (comparable)."),
    ]
    gap_se: Annotated[float | None, means("The standard error of the unsigned gap.")]


class _TestName(OfItem):
    test: str


class Test(_TestName, Measures):
    size: Size | None
    delta_low: Annotated[float | None, means("With delta_high, a 95% interval.")]
    delta_high: float | None


class JudgedTest(Test, Judgement): ...


class _Result(Groups, Test, Waves, Trust): ...


class ResultRow(_Result, Judgement):
    """One test of one item in one pair."""


class Origin(TypedDict):
    survey: str
    analysis: int


class FlagRow(_Result, Origin, Judgement): ...


class OfWave(TypedDict):
    wave: str | None


class ConsensusRow(OfGroup, Test, OfWave, Judgement):
    """One test of one item in one group, against the consensus."""


class Cell(OfGroup, OfItem, Gap):
    """One item in one group, or in the focal group of one pair. It is flagged if any of its tests is."""

    flagged: bool
    verdict: Verdict | None


class PairCell(Cell, Sides): ...


class Exclusion(OfItem):
    reason: str


class GroupExclusion(OfGroup, Exclusion): ...


class Minimum(TypedDict):
    location: float
    loss: float


class Rival(Minimum):
    scaling: Kind


class LossCurve(TypedDict):
    estimate: float
    t: list[float]
    loss: list[float]
    minima: list[Minimum]


class Scaling(TypedDict):
    """The robust estimate, the plain mean, and the impact test of their difference."""

    estimate: float
    estimate_se: float | None
    naive: float
    naive_se: float | None
    delta: float
    delta_se: float | None
    z: float | None
    p: float | None
    loss: float


class PairStatus(TypedDict):
    status: Literal["compared", "not_comparable"]


class _PairReason(TypedDict):
    reason: str | None


class PairNumbers(TypedDict):
    items: int
    mean: Annotated[float | None, means("The focal group's, when the reference is N(0, 1).")]
    sd: float | None
    intercept_flags: int
    slope_flags: int
    joint_flags: int
    flagged_items: int
    material_items: int
    mean_gap: float | None
    largest_gap: float | None


class PairDetails(_PairReason, PairNumbers):
    warnings: list[PairWarning]
    excluded: list[Exclusion]
    rivals: list[Rival]
    intercept: Scaling | None
    slope: Scaling | None


class PairLink(TypedDict):
    """These are empty in analyses from before release 0.2."""

    mean_se: Annotated[float | None, means("It includes linking error, as sd_se does.")]
    sd_se: float | None
    tau: Annotated[float | None, means("The SD of ordinary items' departures, in trait units.")]
    slope_tau: Annotated[float | None, means("The same for slopes.")]
    differing_items: int | None
    comparable_items: int | None


class PairOutcome(PairStatus, PairDetails, PairLink): ...


class PairRow(Sides, Trust, PairOutcome): ...


class Tally(TypedDict):
    comparisons: Annotated[int, means("One item in one pair is one comparison.")]
    intercept_flags: int
    slope_flags: int
    joint_flags: int
    flagged: Annotated[int, means("Comparisons that any test flags.")]
    material: Annotated[int, means("Those of them whose gap is not negligible.")]
    large: int


class CellTally(OfGroup, OfItem, Tally):
    differing: int | None  # the comparisons whose verdict is that the item differs


class ItemTallyRow(OfItem, Tally): ...


class GroupTallyRow(OfGroup, Tally): ...


class Summary(TypedDict):
    sentences: list[str]
    pairs: int
    compared: int
    trusted: Annotated[int, means("Pairs with no warning that puts their flags in doubt.")]
    warnings: dict[str, int]
    comparisons: int
    flagged: int
    material: int
    large: int


class Distribution(TypedDict):
    mean: float | None
    mean_se: float | None
    sd: float | None
    sd_se: float | None


class GroupScale(OfGroup, Distribution):
    """A group's mean and SD on the common scale, or the reason that it could not be linked."""

    wave: str | None
    reason: str | None


class ConsensusItem(OfItem):
    """On the common scale, the item's logit for threshold k is slope · trait + intercept k."""

    slope: float
    intercepts: list[float]
    thresholds: list[int]
    categories: list[int] | None
    sd: float | None
    groups: int
    guessing: NotRequired[float | None]


class ConsensusOverview(TypedDict):
    reason: Annotated[str | None, means("Why there is no consensus, if so.")]
    notes: list[str]
    groups: list[GroupScale]
    items: list[ConsensusItem]
    excluded: list[GroupExclusion]


class ConsensusModel(ConsensusOverview):
    linear: bool
    item_model: NotRequired[ModelName]  # Older analyses lack it, and are graded unless they are linear.


def model_of(overview: ConsensusModel) -> ItemModel:
    return MODELS[overview.get("item_model", "linear" if overview["linear"] else "graded")]


MEASURES = (*columns(Measures), *columns(Judgement))
RESULT_COLUMNS = columns(ResultRow)
FLAG_COLUMNS = columns(FlagRow)
CONSENSUS_COLUMNS = columns(ConsensusRow)
GROUP_COLUMNS = columns(GroupScale)
TALLY_COLUMNS = columns(Tally)
