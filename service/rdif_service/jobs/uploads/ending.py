"""The one way in which an upload's calibrations are stored."""

import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection

from rdif.model.calibration import Calibration
from rdif.model.collection import Calibrations, by_wave, in_wave, require_wave
from rdif.model.exceptions import InputError, Refusal
from rdif_service import shapes
from rdif_service.jobs.analyses import start_each
from rdif_service.jobs.uploads.parts import keep_files
from rdif_service.jobs.uploads.states import Upload, move
from rdif_service.store.calibrations import Sending, groups_stated_after
from rdif_service.store.clashes import Question, find_clashes, find_questions, put_last, store_checked
from rdif_service.store.files import SentFile
from rdif_service.store.questionnaires import Portion, Waves, portions
from rdif_service.store.surveys import constructs_of, survey_id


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
            parts = portions(connection, upload.survey, waves)
            for part in parts:
                for wave in filter(part.waves.__contains__, said.latest):
                    put_last(connection, survey_id(connection, part.survey), wave)
    except InputError as fault:
        if upload.draft:
            return _ask(connection, upload.with_draft(clashes=[], error=str(fault)), found)
        return move(connection, upload, "failed", error=str(fault))
    outcome, started = upload.outcome | _outcome(stored, parts, [*found.refused, *late]), list[int]()
    if upload.draft:
        outcome |= {"warnings": [], "design": said.design, "passed_over": said.passed_over}
    if said.analysis is not None and waves:
        started, faults = start_each(connection, (part.survey for part in parts), said.analysis, chunk_pairs)
        outcome |= {"not_analysed": ". ".join(faults)} if faults else {}
    wave, is_whole = ", ".join(waves) or upload.wave, parts[0].survey != upload.survey
    outcome |= {"has_constructs": True} if is_whole else {}
    return move(
        connection,
        upload,
        "stored",
        outcome=outcome,
        wave=wave,
        analysis_id=None if is_whole else next(iter(started), None),
    )


def _unanswered(connection: Connection, upload: Upload, waves: Waves) -> Sequence[shapes.Clash | Question]:
    """What is replaced, and which wave came first, depend on the names. So those are settled first."""
    accepted = upload.said.accepted
    clashes = [
        each for each in find_clashes(connection, upload.survey, waves) if key_of(each) not in accepted
    ]
    questions = {
        key_of(each): each
        for its_id, part in _held_portions(connection, upload.survey, waves)
        for each in find_questions(connection, its_id, part.waves, upload.wave_date)
    }
    return list({key_of(each): each for each in clashes}.values()) or [
        each for key, each in questions.items() if key not in accepted
    ]


def _held_portions(connection: Connection, survey: str, waves: Waves) -> list[tuple[int, Portion]]:
    """Return the portions whose surveys exist already, each with that survey's id."""
    held = {survey, *constructs_of(connection, survey).values()}
    return [
        (survey_id(connection, part.survey), part)
        for part in portions(connection, survey, waves)
        if part.survey in held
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
    waves = by_wave(found)
    later = {
        (part.construct, group, wave)
        for its_id, part in _held_portions(connection, upload.survey, waves)
        for wave in waves
        for group in groups_stated_after(connection, its_id, wave, upload.created_at)
    }

    def is_late(each: Calibration) -> bool:
        return any((construct, each.group, each.wave) in later for construct in (None, each.construct))

    reason = "it was stored or withdrawn after this upload was sent"
    late = [Refusal(str(each.group), reason) for each in found if is_late(each)]
    return Calibrations(tuple(each for each in found if not is_late(each))), list(dict.fromkeys(late))


def _ask(connection: Connection, upload: Upload, found: Calibrations) -> None:
    """The calibrations wait in place of the files, with only the waves that the files gave them."""
    lines = "\n".join(each.to_json() for each in found).encode()
    keep_files(connection, upload.id, [SentFile("calibrations", io.BytesIO(lines))])
    waves = list(dict.fromkeys(each.wave for each in found if each.wave))
    move(connection, upload.with_draft(found=None, refused=list(found.refused), waves=waves), "questions")


def _outcome(stored: shapes.StoredMany, parts: Sequence[Portion], refused: list[Refusal]) -> dict[str, Any]:
    by_place = {
        (part.survey, each.group, wave): each
        for part in parts
        for wave, members in part.waves.items()
        for each in members
    }
    facts = {"n", "errors", "converged", "excluded", "notes"}
    shown = [
        {name: row.get(name) for name in ("group", "version", "outcome", "wave", "relabelled", "survey")}
        | by_place[row["survey"], row["group"], row["wave"]].model_dump(mode="json", include=facts)
        for row in stored["data"]
    ]
    return {"calibrations": shown, "refused": list(map(asdict, refused)), "warnings": stored["warnings"]}
