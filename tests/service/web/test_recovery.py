"""A slip, a stale page or a fault of the service loses no work, and leaves a way on."""

import errno
import tempfile
from datetime import timedelta

import pytest
from sqlalchemy import event, text

from rdif_service.jobs import computing, sweeper
from rdif_service.jobs.uploads import working
from tests.service.jobs.test_uploads import send as send_responses
from tests.service.web.reading import (
    ECDI_FILES,
    as_files,
    calibrations,
    documents,
    fields_of,
    read,
    send,
    text_of,
    visit,
)
from tests.service.web.test_forms import upload
from tests.service.web.test_sign_in import make_key


@pytest.fixture
def analysed(api):
    api.submit(calibrations(documents(12, items=10, dif_share=0.3)))
    api.analyse()


def chosen(page):
    adopting = page.all("form[@id='adopt']/input")
    boxes = [each for each in page.all("input") if "checked" in each.attrib or each.get("type") == "hidden"]
    boxes = [each for each in boxes if each not in adopting]
    return sorted(each.get("value") for each in boxes if each.get("name") in {"drop", "free"})


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_what_if_keeps_its_choices_and_offers_every_finding(api, analysed):
    asked = {"drop": "item01,item02", "free": "G001:item03,G002:item04"}
    expected = ["G001:item03", "G002:item04", "item01", "item02"]
    for path in ("/analyses/1/ranking", "/analyses/1/findings"):
        assert chosen(visit(api, path, **asked)) == expected
    refused = read(api.get("/analyses/1/ranking", params=asked | {"drop": "item01,nothing,item02"}), 422)
    assert chosen(refused) == expected and "Parameters to score with" not in refused.text
    differing = api.rows("/v1/analyses/1/findings", verdict="differs")
    assert len(visit(api, "/analyses/1/ranking").all("input[@name='free']")) == len(differing) > 20
    assert "no item 'x'" in read(api.get("/download/analyses/1/parameters.csv?drop=x"), 422).text
    assert visit(api, "/analyses/1/ranking", utm_source="mail", fbclid="1", **asked).part("fault") is None


def test_a_form_that_is_sent_twice_runs_one_analysis_however_quick_it_is(api):
    api.submit(calibrations(documents(2)))
    form = visit(api, "/surveys/s").part("run")
    for _ in range(2):
        assert [send(api, form).url.path for _ in range(2)] == ["/analyses/1"] * 2
        api.work()
    assert send(api, visit(api, "/surveys/s").part("run")).url.path == "/analyses/2"
    api.post("/analyses/2/cancel")
    assert [api.post("/analyses/2/again").url.path for _ in range(2)] == ["/analyses/3"] * 2


def test_a_late_cancel_or_retry_leads_to_where_things_stand(api):
    read(upload(api, as_files(ECDI_FILES), run="on"))
    api.work()
    for path in ("/analyses/1/cancel", "/uploads/1/cancel"):
        assert "came too late" in read(api.post(path)).text
    assert read(api.post("/analyses/1/retry")).part("summary") is not None
    assert api.get("/surveys/s/schedules/change").url.path == "/surveys/s"
    lost = api.get("/analyses/9", headers={"Referer": "http://localhost/surveys/s"})
    assert read(lost, 404).link("Go back") == "/surveys/s"


def test_an_expired_session_leads_through_the_sign_in_back_to_the_page(api):
    api.submit(calibrations(documents(2)))
    api.analyse()
    workbook, key = visit(api, "/analyses/1").link("Download workbook"), make_key(api, "write")
    for method, path in (("GET", workbook), ("POST", "/analyses/1/again")):
        for referer, back in (
            ("localhost", "/analyses/1"),
            ("other.invalid", path if method == "GET" else "/"),
        ):
            page = read(api.request(method, path, headers={"Referer": f"http://{referer}/analyses/1"}))
            assert fields_of(page.all("form")[0])["next"] == back
            assert ("the form was not sent" in page.text) == (method == "POST")
    first, second, third = (visit(api, "/surveys/s").all("form")[0] for _ in range(3))
    for tab in (first, second):
        assert send(api, tab, key=key).url.path == "/surveys/s"
    assert "enter the key again" in read(send(api, third, key=make_key(api, "read")), 403).alert()
    assert api.delete("/download/analyses/1").status_code == 404


def test_a_failed_analysis_gives_its_cause_and_no_sql(api, monkeypatch):
    api.submit(calibrations(documents(2)))
    monkeypatch.setattr(
        computing, "_insert_pairs", lambda connection, _: connection.execute(text("SELECT a FROM lost"))
    )
    page = visit(api, f"/analyses/{api.wait(api.start())['id']}")
    assert "no such table: lost" in page.text and "SELECT" not in page.text


def test_a_full_database_is_named_by_requests_and_analyses(api):
    api.submit(calibrations(documents(12, items=10)))
    api.start()

    def limit(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")  # It then stays at the present size.

    event.listen(engine := api.backend.database.engine, "checkout", limit)
    assert "disk is full" in read(upload(api, [("files", ("a.csv", b"a,b\n" * 99_999))]), 503).text
    assert "disk is full" in api.wait(1)["error"]
    event.remove(engine, "checkout", limit)
    engine.dispose()
    api.post("/analyses/1/retry")
    assert api.wait(1)["status"] == "succeeded"


def test_a_full_temporary_folder_is_named_by_uploads_pages_and_readiness(api, monkeypatch):
    assert api.get("/readyz").is_success and visit(api, "/").part("full") is None
    monkeypatch.setattr(tempfile, "TemporaryFile", no_room)
    monkeypatch.setattr(tempfile, "mkdtemp", no_room)
    large = [("files", ("a.csv", b"a,b\n" * 500_000))]
    for response in (
        api.get("/readyz"),
        api.post("/v1/surveys/s/waves/1/responses", files=large),
        upload(api, large),
        upload(api, as_files(ECDI_FILES)),
    ):
        assert response.status_code == 503 and "disk is full" in response.text, response.url
    assert "disk is full" in text_of(visit(api, "/").part("full"))


def test_an_upload_outlasts_a_workers_full_disk(api, monkeypatch):
    send_responses(api)
    with monkeypatch.context() as full:
        full.setattr(working, "copy_files", no_room)
        api.work()
    assert api.json("/v1/uploads/1")["status"] == "queued"
    assert "disk is full" in text_of(visit(api, "/uploads/1").part("live"))
    monkeypatch.setattr(sweeper, "_WAIT_FOR_ROOM", timedelta(0))
    sweeper.sweep(api.backend)
    ended = api.wait(1, "uploads")
    assert (ended["status"], ended["error"]) == ("succeeded", None)
