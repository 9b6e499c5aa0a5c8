import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.examples import iccs
from tests.support.stacks import clean_environment

# Most requests go to things that exist, so that they get past the 404.
CONFIG = """
[dictionaries.surveys]
values = ["s"]
[dictionaries.waves]
values = ["w1", "w2"]
[dictionaries.groups]
values = ["BGR", "CHL"]
[dictionaries.ids]
values = [1]

[parameters]
"path.survey" = { dictionary = "surveys", probability = 0.8 }
"path.wave" = { dictionary = "waves", probability = 0.8 }
"path.group" = { dictionary = "groups", probability = 0.8 }
"path.id" = { dictionary = "ids", probability = 0.8 }

[[operations]]
include-path-regex = "/questionnaires/"
parameters = { "path.survey" = "q" }
"""


def fuzz(folder, embedded, production=None):
    """Send the same made-up requests to each service, and return each request's statuses."""
    (folder / "schemathesis.toml").write_text(CONFIG)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{embedded.url}/openapi.json"]
    command += ["--no-color", "--checks", "every_set_up_answers_as_declared", "--phases", "fuzzing"]
    command += ["--max-examples", os.environ.get("FUZZ_EXAMPLES", "8"), "--seed", "1"]
    command += ["--suppress-health-check", "all"]
    environment = clean_environment(
        SCHEMATHESIS_HOOKS=Path(__file__).parent / "fuzzing" / "hooks.py",
        PRODUCTION_URL=production.url if production else "",
        no_proxy="*",
    )
    # Deleting comes last, so that the other operations have something to work on.
    for methods in ("--exclude-method", "--include-method"):
        done = subprocess.run(
            [*command, methods, "DELETE"], cwd=folder, capture_output=True, text=True, env=environment
        )
        assert done.returncode == 0, done.stdout + done.stderr
    return [line.split() for line in (folder / "statuses").read_text().splitlines()]


def test_schemathesis_finds_no_server_error_and_no_undeclared_answer_on_either_set_up(launch, tmp_path):
    stacks, skipped = [], None
    try:
        for kind in ("embedded", "production"):
            stacks.append(launch(kind, RDIF_LOG_LEVEL="WARNING"))
    except pytest.skip.Exception as reason:
        skipped = reason  # The embedded service is tested all the same.
    for stack in stacks:
        stack.api.submit(iccs()[:3])
        stack.api.analyse()
        stack.api.submit([each.model_copy(update={"construct": "c"}) for each in iccs()[:3]], survey="q")
        stack.api.analyse("q.c")
    statuses = fuzz(tmp_path, *stacks)
    for place, stack in enumerate(stacks):
        assert sum(each[place].startswith("2") for each in statuses) > len(statuses) / 4
        assert '"level": "ERROR"' not in stack.log()
    if skipped:
        raise skipped
