"""Loaded by schemathesis. Making up a request takes far longer than answering it, so each goes to both set-ups."""

import os
from pathlib import Path
from urllib.parse import urlencode

import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

CHECKS = [not_a_server_error, response_schema_conformance, status_code_conformance]


@schemathesis.check
def every_set_up_answers_as_declared(context, response, case):
    answers = [response]
    if url := os.environ.get("PRODUCTION_URL"):
        answers.append(case.call(base_url=url))
    with Path("statuses").open("a") as record:
        print(*(answer.status_code for answer in answers), file=record)
    for answer in answers:
        for check in CHECKS:
            check(context, answer, case)


@schemathesis.hook
def filter_query(context, query):
    """The web server hangs up on an address of over 64 KB, before the API sees it."""
    return len(urlencode(query or {}, doseq=True)) < 60_000
