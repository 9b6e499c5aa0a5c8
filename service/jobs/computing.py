"""The pair and consensus tasks of an analysis. Each computes outside any transaction and returns how to store it."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from operator import itemgetter

import numpy as np
from pydantic_core import to_json
from sqlalchemy import Connection, insert, select

from rdif.errors import InputError
from rdif.multigroup.engine import NO_CONSENSUS, fit_consensus
from rdif.pairwise.engine import compare_pairs
from rdif.results import Results, Row
from rdif.screening import Screened
from rdif.selection import screen_for
from rdif.settings import ENGINE_VERSION, Settings
from rdif.verdicts import verdicts
from service.backend import Backend
from service.bulk import load_numbers, load_rows
from service.database import follow_indexes, insert_new
from service.errors import Conflict
from service.jobs.analyses import count_pairs
from service.jobs.leases import Lease, Save
from service.jobs.planning import method_key
from service.queries.analyses import Analysis, open_analysis
from service.queries.pairs import PAIR_COLUMNS
from service.schema import (
    analysis_pairs,
    consensus,
    consensus_results,
    item_results,
    pair_details,
    pairs,
)
from service.store.calibrations import load


@dataclass(frozen=True)
class _Inputs:
    settings: Settings
    members: dict[int, Screened]
    items: dict[int, str]

    @classmethod
    def read(cls, analysis: Analysis, calibrations: Collection[int]) -> "_Inputs":
        if analysis.engine_version != ENGINE_VERSION:
            raise Conflict(
                f"it was planned for engine {analysis.engine_version} and this worker has {ENGINE_VERSION}; "
                "start a new analysis"
            )
        loaded, settings = load(analysis.connection, calibrations), analysis.settings
        return cls(
            settings, {each: screen_for(loaded[each], settings) for each in calibrations}, analysis.items
        )

    def with_item_ids(self, results: Results) -> Results:
        return replace(results, item=np.array(list(self.items))[results.item])


def compute_pairs(backend: Backend, lease: Lease) -> Save:
    """The payload lists (position, reference, focal)."""
    chunk = [(reference, focal) for _, reference, focal in lease.payload]
    with backend.database.read() as connection:
        analysis = open_analysis(connection, lease.owner, finished=False)
        inputs = _Inputs.read(analysis, {calibration for sides in chunk for calibration in sides})
    outcomes, results = compare_pairs(
        [(inputs.members[reference], inputs.members[focal]) for reference, focal in chunk],
        list(inputs.items.values()),
        inputs.settings.resolve_method(),
    )
    results, key = inputs.with_item_ids(results), method_key(inputs.settings)
    rows, details = [], []
    for (reference, focal), outcome, packed in zip(
        chunk, outcomes, verdicts(results, len(chunk)), strict=True
    ):
        rest = outcome.as_row()
        codes = " ".join(["", *dict.fromkeys(warning.code for warning in outcome.warnings), ""])
        row = {"reference_id": reference, "focal_id": focal, "method_key": key, "warning_codes": codes}
        rows.append(row | {name: rest.pop(name) for name in PAIR_COLUMNS})
        details.append((packed, to_json(rest, inf_nan_mode="null").decode()))

    def save(connection: Connection) -> None:
        ids, new = _insert_pairs(connection, rows)
        load_rows(connection, pair_details, ((ids[index], *details[index]) for index in np.flatnonzero(new)))
        mine = results if all(new) else results.take(np.array(new)[results.unit])
        load_numbers(connection, item_results, replace(mine, unit=np.array(ids)[mine.unit]).columns)
        positions = [position for position, _, _ in lease.payload]
        load_numbers(connection, analysis_pairs, [lease.owner, positions, ids])
        compared = [
            is_new for is_new, outcome in zip(new, outcomes, strict=True) if outcome.status == "compared"
        ]
        count_pairs(
            connection,
            lease.owner,
            done=len(compared),
            reused=compared.count(False),
            failed=len(chunk) - len(compared),
        )

    return save


def _insert_pairs(connection: Connection, rows: list[Row]) -> tuple[list[int], list[bool]]:
    """Each pair's id, and whether it is new: another analysis may have stored it in the meantime."""
    sides = [(row["reference_id"], row["focal_id"]) for row in rows]
    # Workers that insert overlapping pairs in one agreed order wait for each other and never deadlock.
    connection.execute(
        insert_new(connection, pairs), sorted(rows, key=itemgetter("reference_id", "focal_id"))
    )
    follow_indexes(connection)
    stored = connection.execute(
        select(pairs.c.reference_id, pairs.c.focal_id, pairs.c.id, pair_details.c.pair_id)
        .outerjoin(pair_details)
        .where(
            pairs.c.reference_id.in_({reference for reference, _ in sides}),
            pairs.c.method_key == rows[0]["method_key"],
            (pairs.c.focal_id + 0).in_({focal for _, focal in sides}),
        )
    )
    # A pair and its details are committed together, so one without them is this transaction's own.
    found = {(reference, focal): (pair, detailed is None) for reference, focal, pair, detailed in stored}
    return [found[each][0] for each in sides], [found[each][1] for each in sides]


def compute_consensus(backend: Backend, lease: Lease) -> Save:
    with backend.database.read() as connection:
        analysis = open_analysis(connection, lease.owner, finished=False)
        # In the drift design a group is there twice, and its later wave comes last.
        ids = list({member["group"]: member["id"] for member in analysis.members.values()}.values())
        inputs = _Inputs.read(analysis, ids)
    try:
        fit = fit_consensus(
            list(inputs.members.values()), list(inputs.items.values()), inputs.settings.resolve_method()
        )
    except InputError as error:
        overview, results = NO_CONSENSUS | {"reason": str(error)}, Results.join([])
    else:
        overview = {
            field.name: getattr(fit, field.name) for field in fields(fit) if field.name != "results"
        } | {"reason": None}
        results = replace(inputs.with_item_ids(fit.results), unit=np.array(ids)[fit.results.unit])

    def save(connection: Connection) -> None:
        connection.execute(insert(consensus).values(analysis_id=lease.owner, overview=overview))
        load_numbers(connection, consensus_results, [lease.owner, *results.columns])

    return save
