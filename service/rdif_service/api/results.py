"""Routes that read results."""

from typing import Annotated, cast

from fastapi import Query, Request

from rdif.formats.output import csv_blocks
from rdif.model.names import Name
from rdif.results import summary
from rdif.results.rows import (
    CONSENSUS_COLUMNS,
    ConsensusOverview,
    FlagRow,
    GroupTallyRow,
    ItemTallyRow,
    PairRow,
)
from rdif_service import shapes
from rdif_service.http.conventions import api_router
from rdif_service.http.routing import Csv, Listing, Reading, TheAnalysis, listing
from rdif_service.queries import changes, consensus, history, pairs, results
from rdif_service.queries.analyses import tally_rows
from rdif_service.queries.filters import ConsensusFilter, FlagFilter, ResultFilter
from rdif_service.queries.paging import Page, Paging, page_in_order, page_of

router = api_router("results")


class ResultQuery(Paging, ResultFilter): ...


class FlagQuery(Paging, FlagFilter): ...


class ConsensusQuery(Paging, ConsensusFilter): ...


class PairQuery(Paging, pairs.PairFilter): ...


class ChangeQuery(Paging, changes.ChangeFilter): ...


class HistoryQuery(Paging, history.HistoryFilter): ...


@router.get("/analyses/{id}/results", response_model=Listing[shapes.ResultRecord])
def list_results(analysis: TheAnalysis, query: Annotated[ResultQuery, Query()]) -> Page[FlagRow]:
    """One row for each pair, item and test."""
    return results.results_page(analysis, query, query)


@router.get("/analyses/{id}/results.csv")
def download_results(analysis: TheAnalysis, where: Annotated[ResultFilter, Query()]) -> Csv:
    return Csv(f"rdif-results-{analysis.id}.csv", results.results_csv(analysis, where))


@router.get("/analyses/{id}/pairs", response_model=Listing[shapes.Pair])
def list_pairs(analysis: TheAnalysis, query: Annotated[PairQuery, Query()]) -> Page[PairRow]:
    """Each pair's scaling, impact test and warnings, or why it could not be compared."""
    return pairs.pairs_page(analysis, query, query)


@router.get("/analyses/{id}/loss")
def read_loss_curves(analysis: TheAnalysis, reference: Name, focal: Name) -> shapes.LossCurves:
    """One pair's loss R(t) and its minima."""
    pair = pairs.find_pair(analysis, reference, focal)
    return cast(shapes.LossCurves, {**pair, **pairs.pair_loss_curves(analysis, pair)})


@router.get("/analyses/{id}/items", response_model=Listing[shapes.ItemTally])
def rank_items(analysis: TheAnalysis, paging: Annotated[Paging, Query()]) -> Page[ItemTallyRow]:
    """Those with most flags that are not negligible come first."""
    return page_in_order(summary.rank_items(tally_rows(analysis)), paging)


@router.get("/analyses/{id}/groups", response_model=Listing[shapes.GroupTally])
def rank_groups(analysis: TheAnalysis, paging: Annotated[Paging, Query()]) -> Page[GroupTallyRow]:
    """Those with most flags that are not negligible come first."""
    return page_in_order(summary.rank_groups(tally_rows(analysis)), paging)


@router.get("/analyses/{id}/consensus")
def read_consensus(
    request: Request, analysis: TheAnalysis, query: Annotated[ConsensusQuery, Query()]
) -> shapes.ConsensusRecord:
    """Each group's mean and SD on one scale, and its tests against all the others."""
    overview: ConsensusOverview = consensus.consensus_overview(analysis)
    return {**overview, **listing(request, consensus.consensus_page(analysis, query, query))}


@router.get("/analyses/{id}/consensus.csv")
def download_consensus(analysis: TheAnalysis, where: Annotated[ConsensusFilter, Query()]) -> Csv:
    rows = consensus.all_consensus_rows(analysis, where)
    return Csv(f"rdif-consensus-{analysis.id}.csv", csv_blocks(rows, CONSENSUS_COLUMNS))


@router.get("/analyses/{id}/changes")
def read_changes(
    request: Request, analysis: TheAnalysis, query: Annotated[ChangeQuery, Query()]
) -> shapes.Changes:
    """Findings that are new and gone, groups added, replaced and removed, and flags gained and cleared."""
    overview, page = changes.changes(analysis, query, query)
    return {**overview, **listing(request, page)}


@router.get("/flags", response_model=Listing[shapes.Flag])
def list_flags(connection: Reading, query: Annotated[FlagQuery, Query()]) -> Page[FlagRow]:
    """Flagged rows from the latest analysis of every survey."""
    return results.flags_page(connection, query, query)


@router.get("/flags.csv")
def download_flags(connection: Reading, where: Annotated[FlagFilter, Query()]) -> Csv:
    return Csv("rdif-flags.csv", results.flags_csv(connection, where))


@router.get("/history", response_model=Listing[shapes.HistoryEntry])
def read_history(connection: Reading, query: Annotated[HistoryQuery, Query()]) -> Page[shapes.HistoryRow]:
    """An item's or a group's flags, by survey and wave."""
    return page_of(history.history(connection, query), history.history_key, query)
