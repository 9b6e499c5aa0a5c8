"""An analysis's ranking and trends as they were stored, and what is computed from its calibrations on request."""

from sqlalchemy import select

from rdif.analysis.answers import Answers
from rdif.analysis.ranking import unranked
from rdif.analysis.selection import Selection, chosen_items
from rdif.model.exceptions import InputError
from rdif.model.scale import Scale
from rdif.report.workbook import analysis_workbook
from rdif.results.answers import Overview
from rdif.results.sentences import NO_ANSWERS
from rdif_service import shapes
from rdif_service.db.schema import analysis_earlier, overviews
from rdif_service.exceptions import Conflict
from rdif_service.queries.analyses import Analysis, members_of, open_analysis
from rdif_service.queries.consensus import consensus_overview
from rdif_service.queries.filters import FindingFilter, WhatIfQuery
from rdif_service.queries.findings import all_findings
from rdif_service.queries.pairs import all_pairs
from rdif_service.runtime.backend import Backend
from rdif_service.store.scales import load_scale, set_scale
from rdif_service.store.screened import load_screened
from rdif_service.store.surveys import survey_id


def selection_of(analysis: Analysis) -> Selection:
    """Load what the analysis froze. Its pairs are listed only under the drift design, where the answers need them."""
    connection, settings = analysis.connection, analysis.settings
    older = [member["id"] for member in members_of(connection, analysis.id, analysis_earlier)]
    loaded = load_screened(connection, [*analysis.members, *older], settings)
    members, earlier = ([loaded[each] for each in ids] for ids in (analysis.members, older))
    pairs = [(at, at + 1) for at in range(0, len(members), 2)] if settings.design == "drift" else []
    return Selection(
        members,
        pairs,
        chosen_items(members, settings),
        (),
        earlier,
        load_scale(connection, analysis.scale_id),
    )


def answers_of(analysis: Analysis) -> Answers:
    return Answers(selection_of(analysis), analysis.settings)


def overview_of(analysis: Analysis) -> Overview:
    """An analysis from before release 0.2 has its consensus's means, and nothing else."""
    stored: Overview | None = analysis.connection.scalar(
        select(overviews.c.overview).where(overviews.c.analysis_id == analysis.id)
    )
    if stored is not None:
        return stored
    model = consensus_overview(analysis)
    return {
        "yardstick": "consensus",
        "against": "the consensus",
        "model": model,
        "labels": {},
        "ranking": sorted(
            map(unranked, model["groups"]), key=lambda row: (row["mean"] is None, -(row["mean"] or 0))
        ),
        "ranking_notes": [NO_ANSWERS],
        "trends": [],
        "trend_notes": [NO_ANSWERS],
    }


def ranking(analysis: Analysis, asked: WhatIfQuery, answers: Answers | None = None) -> shapes.Ranking:
    overview = overview_of(analysis)
    rows, notes = overview["ranking"], overview["ranking_notes"]
    if any((*asked.drop, *asked.free)):
        answers = answers or answers_of(analysis)
        rows, notes = answers.ranking(answers.what_if(asked.drop, asked.free))
    return {"data": rows, "next": None, "notes": notes, "warnings": overview["model"]["notes"]}


def trends(analysis: Analysis) -> shapes.Trends:
    overview = overview_of(analysis)
    return {
        "data": overview["trends"],
        "next": None,
        "notes": overview["trend_notes"],
        "analysis": analysis.id,
    }


def freeze(analysis: Analysis, asked: WhatIfQuery) -> Scale:
    answers = answers_of(analysis)
    scale = answers.freeze(answers.what_if(asked.drop, asked.free))
    return scale.model_copy(update={"survey": analysis.survey, "analysis": analysis.id})


def freeze_for_survey(backend: Backend, survey: str, analysis_id: int) -> Scale:
    """Make an analysis's consensus its survey's fixed scale. The fit runs outside the transaction that stores it."""
    with backend.database.read() as connection:
        survey_id(connection, survey)
        analysis = open_analysis(connection, analysis_id)
        if analysis.survey != survey:
            raise InputError(
                f"analysis: {analysis.id} is of another survey; choose one of {survey}", field="analysis"
            )
        scale = freeze(analysis, WhatIfQuery())
    with backend.database.write() as connection:
        set_scale(connection, survey, scale)
    return scale


def workbook_of(analysis: Analysis, asked: WhatIfQuery) -> bytes:
    if analysis.counts is None:
        raise Conflict(NO_ANSWERS)
    overview, answers = overview_of(analysis), answers_of(analysis)
    ranked = ranking(analysis, asked, answers)
    notes = [
        *analysis.counts["sentences"],
        *ranked["notes"],
        *overview["trend_notes"],
        *overview["model"]["notes"],
    ]
    return analysis_workbook(
        list(all_findings(analysis.connection, [analysis.id], FindingFilter())),
        ranked["data"],
        all_pairs(analysis),
        overview["trends"],
        answers.parameters(answers.what_if(asked.drop, asked.free)),
        notes,
    )
