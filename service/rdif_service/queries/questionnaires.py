"""The analyses of a questionnaire's constructs, as one result."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection

from rdif.analysis.what_if import WhatIf
from rdif.model import limits
from rdif.model.exceptions import InputError, refuse_construct
from rdif.results.questionnaire import join
from rdif.results.result import Result
from rdif_service.exceptions import Conflict, NotFound
from rdif_service.queries.analyses import StoredAnalysis, open_analysis
from rdif_service.queries.filters import WhatIfQuery
from rdif_service.queries.loader import load_result
from rdif_service.queries.paging import LARGEST_ID
from rdif_service.store.questionnaires import failed_constructs
from rdif_service.store.surveys import constructs_of, survey_id, whole_analyses


class QuestionnaireQuery(WhatIfQuery):
    analysis: Annotated[
        list[Annotated[int, Field(ge=1, le=LARGEST_ID)]],
        Field(
            max_length=limits.CONSTRUCTS,
            description="By default, each construct's newest of all groups and items.",
        ),
    ] = []


def require_constructs(connection: Connection, questionnaire: str) -> dict[str, str]:
    survey_id(connection, questionnaire)
    if not (constructs := constructs_of(connection, questionnaire)):
        raise NotFound(f"{questionnaire!r} has no constructs; it is a survey of one scale")
    return constructs


def analyses_of(
    connection: Connection, questionnaire: str, ids: Sequence[int] = ()
) -> dict[str, StoredAnalysis]:
    """Return the analyses by their constructs."""
    of_survey = {survey: name for name, survey in require_constructs(connection, questionnaire).items()}
    newest, found = whole_analyses(connection), {}
    for each in ids or [newest[survey] for survey in of_survey if survey in newest]:
        if (analysis := open_analysis(connection, each)).survey not in of_survey:
            raise InputError(
                f"analysis: {each} is of no construct of {questionnaire}; leave it out", field="analysis"
            )
        found[of_survey[analysis.survey]] = analysis
    return found


def load_questionnaire(connection: Connection, questionnaire: str, asked: QuestionnaireQuery) -> Result:
    if not (analyses := analyses_of(connection, questionnaire, asked.analysis)):
        raise Conflict(
            f"no construct of {questionnaire!r} has a finished analysis of all its groups; start them"
        )
    names: dict[str | None, tuple[Sequence[str], Sequence[str]]] = {
        name: (each.groups, list(each.items.values())) for name, each in analyses.items()
    }
    results: dict[str | None, Result] = {
        name: load_result(
            analyses[str(name)], WhatIfQuery(drop=list(own.drop), free=list(map(":".join, own.free)))
        )
        for name, own in WhatIf.for_each(names, asked.drop, asked.free).items()
    }
    failed = failed_constructs(connection, questionnaire)
    waiting = [
        refuse_construct(name, "it has no finished analysis of all its groups")
        for name in constructs_of(connection, questionnaire)
        if name not in analyses and not asked.analysis
    ]
    return join(results, [*failed, *waiting])
