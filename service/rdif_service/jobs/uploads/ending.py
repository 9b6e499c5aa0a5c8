"""The one way in which an upload's calibrations are stored."""

import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection

from rdif.model.collection import Calibrations, by_wave, in_wave, require_wave
from rdif.model.exceptions import InputError, Refusal
from rdif_service import shapes
from rdif_service.jobs.analyses import start_analysis
from rdif_service.jobs.planning import usual_settings
from rdif_service.jobs.uploads.parts import keep_files
from rdif_service.jobs.uploads.states import Upload, move
from rdif_service.store.calibrations import Sending, groups_stated_after
from rdif_service.store.clashes import Question, Waves, find_clashes, find_questions, put_last, store_checked
from rdif_service.store.files import SentFile


def key_of(clash: shapes.Clash | Question) -> str:
    return f"{clash['kind']}:{clash['given']}"


def store_upload(connection: Connection, upload: Upload, found: Calibrations, chunk_pairs: int) -> None:
    """Store the calibrations, as of the time when their files were sent, and start any analysis.

    Where an upload from the API would fail or carry warnings, one from the pages asks its sender first.
    """
    said = upload.said
    try:
        fresh, late = _without_superseded(connection, upload, _placed(upload, found))
        waves = by_wave(fresh, dated=bool(upload.wave_date))
        if upload.draft and (clashes := _unanswered(connection, upload, waves)):
            return _ask(connection, upload.with_draft(clashes=clashes, error=None), found)
        sending = Sending(upload.wave_date, found.refused, upload.created_at, said.dated_at)
        with connection.begin_nested():
            stored = store_checked(connection, upload.survey, waves, sending)
            for wave in filter(waves.__contains__, said.latest):
                put_last(connection, upload.survey_id, wave)
    except InputError as fault:
        if upload.draft:
            return _ask(connection, upload.with_draft(clashes=[], error=str(fault)), found)
        return move(connection, upload, "failed", error=str(fault))
    outcome, analysis = upload.outcome | _outcome(stored, fresh, [*found.refused, *late]), None
    if upload.draft:
        outcome |= {"warnings": [], "design": said.design, "passed_over": said.passed_over}
    if said.analysis is not None and waves:
        try:
            settings = usual_settings(connection, upload.survey).changed(said.analysis)
            analysis = start_analysis(connection, upload.survey, settings, chunk_pairs)
        except InputError as fault:
            outcome["not_analysed"] = str(fault)
    wave = ", ".join(waves) or upload.wave
    return move(connection, upload, "stored", outcome=outcome, wave=wave, analysis_id=analysis)


def _unanswered(connection: Connection, upload: Upload, waves: Waves) -> Sequence[shapes.Clash | Question]:
    """What is replaced, and which wave came first, depend on the names. So those are settled first."""
    accepted = upload.said.accepted
    clashes = [
        each for each in find_clashes(connection, upload.survey, waves) if key_of(each) not in accepted
    ]
    return clashes or [
        each
        for each in find_questions(connection, upload.survey_id, waves, upload.wave_date)
        if key_of(each) not in accepted
    ]


def _placed(upload: Upload, found: Calibrations) -> Calibrations:
    """In the API a column of waves wins over the route's wave. On the pages, a wave that was typed is never ignored."""
    named = {each.wave for each in found}
    if upload.draft and upload.wave and len(named) == 1 and named.isdisjoint({None, upload.wave}):
        if upload.state == "questions":
            return Calibrations(tuple(each.model_copy(update={"wave": upload.wave}) for each in found))
        raise InputError(
            f"wave: you gave {upload.wave!r}, but the files name {named.pop()!r}; go on to store them as "
            f"{upload.wave!r}, or empty the field to use their own"
        )
    if upload.draft:
        require_wave(found, upload.wave)
    return in_wave(found, upload.wave)


def _without_superseded(
    connection: Connection, upload: Upload, found: Calibrations
) -> tuple[Calibrations, list[Refusal]]:
    """Uploads can end in any order, and an earlier one must not undo a later correction or withdrawal."""
    later = {
        (group, wave)
        for wave in {each.wave or "" for each in found}
        for group in groups_stated_after(connection, upload.survey_id, wave, upload.created_at)
    }
    reason = "it was stored or withdrawn after this upload was sent"
    late = [Refusal(str(each.group), reason) for each in found if (each.group, each.wave) in later]
    return Calibrations(tuple(each for each in found if (each.group, each.wave) not in later)), late


def _ask(connection: Connection, upload: Upload, found: Calibrations) -> None:
    """The calibrations wait in place of the files, with only the waves that the files gave them."""
    lines = "\n".join(each.to_json() for each in found).encode()
    keep_files(connection, upload.id, [SentFile("calibrations", io.BytesIO(lines))])
    waves = list(dict.fromkeys(each.wave for each in found if each.wave))
    move(connection, upload.with_draft(found=None, refused=list(found.refused), waves=waves), "questions")


def _outcome(stored: shapes.StoredMany, placed: Calibrations, refused: list[Refusal]) -> dict[str, Any]:
    by_place = {(each.group, each.wave): each for each in placed}
    facts = {"n", "errors", "converged", "excluded", "notes"}
    shown = [
        {name: row.get(name) for name in ("group", "version", "outcome", "wave", "relabelled")}
        | by_place[row["group"], row["wave"]].model_dump(mode="json", include=facts)
        for row in stored["data"]
    ]
    return {"calibrations": shown, "refused": list(map(asdict, refused)), "warnings": stored["warnings"]}
