"""What the API answers with. Fields may be added, and never go away."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from rdif.results import Size
from rdif.settings import Settings
from service.jobs.timetable import Timetable


class Wave(BaseModel):
    name: str
    date: datetime.date | None
    groups: list[str]


class Survey(BaseModel):
    name: str
    created_at: datetime.datetime
    changed_at: datetime.datetime
    groups: int
    waves: list[Wave] = Field(description="Oldest first.")
    latest_analysis: int | None


class Member(BaseModel):
    group: str
    wave: str
    version: int
    hash: str
    model: str
    n: int | None
    created_at: datetime.datetime


class Version(Member):
    state: Literal["current", "replaced", "withdrawn"]


class Stored(Version):
    outcome: Literal["created", "replaced", "restored", "unchanged"]


class Refusal(BaseModel):
    source: str
    reason: str


class GroupCounts(BaseModel):
    total: int | None
    done: int


class Upload(BaseModel):
    id: int
    survey: str
    wave: str
    files: list[str]
    status: Literal["queued", "running", "succeeded", "failed"]
    error: str | None
    groups: GroupCounts
    calibrations: list[dict[str, Any]]
    refused: list[Refusal]
    created_at: datetime.datetime
    finished_at: datetime.datetime | None


class PairCounts(BaseModel):
    total: int
    done: int = Field(description="Pairs with results, the reused ones included.")
    reused: int
    failed: int = Field(description="Pairs with none. In the end, done + failed = total.")


class Summary(BaseModel):
    sentences: list[str]
    pairs: int
    compared: int
    trusted: int = Field(description="Pairs with no warning that puts their flags in doubt.")
    warnings: dict[str, int]
    comparisons: int
    flagged: int
    material: int
    large: int


class AnalysisEntry(BaseModel):
    id: int
    survey: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    error: str | None
    pairs: PairCounts
    summary: Summary | None
    settings: Settings
    engine_version: str
    schedule: str | None
    created_at: datetime.datetime
    started_at: datetime.datetime | None
    finished_at: datetime.datetime | None


class Analysis(AnalysisEntry):
    calibrations: list[Member]


class _Sides(BaseModel):
    reference: str
    focal: str
    reference_wave: str
    focal_wave: str


class _Test(BaseModel):
    item: str
    test: str
    statistic: float = Field(description="z where df is 1, else chi-square.")
    df: int
    p: float
    p_adjusted: float
    flagged: bool
    delta: float | None = Field(description="The item's residual, focal minus reference, where df is 1.")
    se: float | None
    signed_gap: float | None = Field(description="The mean gap in expected score, as a share of its range.")
    unsigned_gap: float | None = Field(description="The mean absolute gap, which sets the size.")
    size: Size | None
    delta_low: float | None = Field(description="With delta_high, a 95% interval.")
    delta_high: float | None


class Result(_Test, _Sides):
    trusted: bool = Field(description="False if a warning puts the pair's flags and gaps in doubt.")


class Flag(Result):
    survey: str
    analysis: int


class Caution(BaseModel):
    code: str
    message: str


class Exclusion(BaseModel):
    item: str
    reason: str


class Minimum(BaseModel):
    location: float
    loss: float


class Rival(Minimum):
    scaling: Literal["intercept", "slope"]


class Scaling(BaseModel):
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


class Pair(_Sides):
    status: Literal["compared", "not_comparable"]
    trusted: bool
    reason: str | None
    items: int
    mean: float | None = Field(description="The focal group's, when the reference is N(0, 1).")
    sd: float | None
    intercept_flags: int
    slope_flags: int
    joint_flags: int
    flagged_items: int
    material_items: int
    mean_gap: float | None
    largest_gap: float | None
    warnings: list[Caution]
    excluded: list[Exclusion]
    rivals: list[Rival]
    intercept: Scaling | None
    slope: Scaling | None


class LossCurve(BaseModel):
    estimate: float
    t: list[float]
    loss: list[float]
    minima: list[Minimum]


class LossCurves(_Sides):
    intercept: LossCurve
    slope: LossCurve


class _Tally(BaseModel):
    comparisons: int = Field(description="One item in one pair is one comparison.")
    intercept_flags: int
    slope_flags: int
    joint_flags: int
    flagged: int = Field(description="Comparisons that any test flags.")
    material: int = Field(description="Those of them whose gap is not negligible.")
    large: int


class ItemTally(_Tally):
    item: str


class GroupTally(_Tally):
    group: str


class HistoryEntry(_Tally):
    survey: str
    wave: str
    group: str
    item: str
    analysis: int
    signed_gap: float | None = Field(description="From the consensus.")
    unsigned_gap: float | None


class ConsensusResult(_Test):
    group: str
    wave: str


class GroupScale(BaseModel):
    group: str
    wave: str
    mean: float | None
    mean_se: float | None
    sd: float | None
    sd_se: float | None
    reason: str | None


class Consensus(BaseModel):
    reason: str | None = Field(description="Why there is no consensus, if so.")
    notes: list[str]
    groups: list[GroupScale]
    items: list[dict[str, Any]]
    excluded: list[dict[str, Any]]
    data: list[ConsensusResult]
    next: str | None


class Change(_Sides):
    change: Literal["gained", "cleared", "untested"]
    item: str
    test: str
    before: Result | None
    after: Result | None


class GroupChanges(BaseModel):
    added: list[str]
    replaced: list[dict[str, Any]]
    removed: list[str]


class Changes(BaseModel):
    analysis: int
    against: int | None
    groups: GroupChanges
    pairs: dict[Literal["added", "recomputed", "removed"], int]
    flags: dict[Literal["gained", "cleared", "untested"], int]
    items: list[dict[str, Any]]
    data: list[Change]
    next: str | None


class ScheduleRun(BaseModel):
    at: datetime.datetime
    outcome: Literal["started", "skipped", "refused"]
    reason: str | None
    analysis: int | None


class Schedule(Timetable):
    name: str
    survey: str
    last_run: ScheduleRun | None
    next_run_at: datetime.datetime | None
