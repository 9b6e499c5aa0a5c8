"""An upload through the pages counts from when it was sent, and goes to the wave that its sender gave."""

import pytest

from rdif_service.jobs.running import run_task
from tests.service.web.reading import documents, read, send, text_of, visit
from tests.service.web.test_forms import as_json, held
from tests.support.examples import iccs, relabel, shift
from tests.support.questionnaire import as_csv, questionnaire

pytestmark = pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)


def send_responses(api, name, size, groups="AB", **fields):
    """Upload a file, and return its form of settings. Only its own task runs."""
    files = {"files": (name, as_csv(questionnaire(groups, size)))}
    response = api.post("/uploads", data={"survey": "s", "wave": "1", "run": "on"} | fields, files=files)
    run_task(api.backend, api.pending_tasks()[-1])
    return visit(api, response.url.path).part("settings")


def send_calibrations(api, found, **fields):
    return read(api.post("/uploads", data={"survey": "s", **fields}, files=as_json(found)))


def sizes(api, wave="1"):
    return {row["group"]: row["n"] for row in api.rows("/v1/surveys/s/calibrations", wave=wave)}


@pytest.mark.parametrize("order", [list, reversed])
def test_a_correction_wins_whichever_is_calibrated_first(api, order):
    send(api, send_responses(api, "A.csv", 300))
    send(api, send_responses(api, "B.csv", 400))
    for task in order(api.pending_tasks()):
        run_task(api.backend, task)
    if order is list:
        send(api, visit(api, "/uploads/2").part("questions"), **{"replace:1": "given"})
    api.work()
    assert sizes(api) == {"A": 400, "B": 400}
    page = visit(api, "/uploads/2")
    assert "Uploaded: B.csv" in page.text and [row[4] for row in page.rows("Calibrations")] == ["400", "400"]
    if order is reversed:
        first = visit(api, "/uploads/1").text
        assert "0 calibrations stored" in first and "stored or withdrawn after this upload was sent" in first


@pytest.mark.parametrize("waits_at", ["settings", "questions"])
def test_answering_later_undoes_no_withdrawal_correction_or_date(api, waits_at):
    stored = [relabel(each, group=name) for each, name in zip(iccs(), "ABCD", strict=False)]
    api.submit(stored, wave="1")
    form = send_responses(api, "late.csv", 300, "ABC", date="2020-01-01")

    def change_the_survey():
        assert api.delete("/v1/surveys/s/waves/1/calibrations/A").status_code == 204
        api.submit([shift(stored[1], "vote", 1)], wave="1", date="2021-06-01")

    if waits_at == "settings":
        change_the_survey()
    send(api, form)
    api.work()
    form = visit(api, "/uploads/1").part("questions")  # Its items are not the survey's.
    if waits_at == "questions":
        change_the_survey()
    send(api, form, **{"scale:1": "given"})
    assert sizes(api) == {"B": stored[1].n, "C": 300, "D": stored[3].n}
    assert api.rows("/v1/surveys/s/waves")[0]["date"] == "2021-06-01"
    assert [each["source"] for each in api.json("/v1/uploads/1")["refused"]] == ["A", "B"]


def test_a_date_that_the_sender_changes_in_the_answer_is_the_newest(api):
    send_calibrations(api, documents(3), wave="1")
    page = send_calibrations(api, [documents(3)[0] | {"group": "g001"}], wave="1", date="2020-01-01")
    api.submit([], wave="1", date="2021-01-01")
    send(api, page.part("questions"), date="2022-01-01", **{"group:g001": "given"})
    assert api.rows("/v1/surveys/s/waves")[0]["date"] == "2022-01-01"


def test_a_wave_typed_with_the_answers_is_where_the_responses_go(api):
    send(api, send_responses(api, "first.csv", 300))
    api.work()
    send(api, send_responses(api, "second.csv", 400, "aB"))
    api.work()
    send(api, visit(api, "/uploads/2").part("questions"), wave="2", **{"group:a": "held"})
    assert (sizes(api, "1"), sizes(api, "2")) == ({"A": 300, "B": 300}, {"A": 400, "B": 400})


@pytest.mark.parametrize(("typed", "waves"), [("2024", ["2019", "2024"]), ("", ["2019"])])
def test_a_typed_wave_that_the_files_contradict_is_asked_about(api, typed, waves):
    named = [each | {"wave": "2019"} for each in documents(2)]
    send_calibrations(api, named)
    page = send_calibrations(api, named, wave="2024")
    assert "you gave '2024', but the files name '2019'" in page.alert() and list(held(api)) == ["2019"]
    assert "what the files name: 2019" in text_of(page.part("questions"))
    send(api, page.part("questions"), wave=typed)
    assert list(held(api)) == waves and api.json("/v1/uploads/2")["status"] == "succeeded"


def test_one_wave_cannot_be_typed_for_files_of_several(api):
    page = send_calibrations(api, [each | {"wave": wave} for wave in "12" for each in documents(2)], wave="2")
    page = read(send(api, page.part("questions")))
    assert "the files name '1', '2'" in page.alert() and held(api) == {}
    send(api, page.part("questions"), wave="")
    assert list(held(api)) == ["1", "2"]


def test_every_method_can_be_chosen_for_the_analysis(api):
    send_calibrations(api, documents(2), wave="1", run="on", method="symmetric")
    assert api.json("/v1/analyses/1")["settings"]["method"] == "symmetric"
