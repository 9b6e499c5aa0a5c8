import os
import subprocess
import sys
from pathlib import Path

from tests.support.examples import iccs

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
"""


def test_schemathesis_finds_no_server_error_and_no_undeclared_answer(launch, kind, tmp_path):
    stack = launch(kind, RDIF_LOG_LEVEL="WARNING")
    stack.api.submit(iccs()[:3])
    stack.api.analyse()
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{stack.url}/openapi.json",
        "--no-color",
    ]
    command += ["--checks", "not_a_server_error,response_schema_conformance,status_code_conformance"]
    command += [
        "--phases",
        "fuzzing",
        "--max-examples",
        os.environ.get("FUZZ_EXAMPLES", "8"),
        "--seed",
        "1",
        "--suppress-health-check",
        "all",
    ]
    # Deleting comes last, so that the other operations have something to work on.
    for methods in ("--exclude-method", "--include-method"):
        done = subprocess.run(
            [*command, methods, "DELETE"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env=stack.environment | {"no_proxy": "*"},
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert '"level": "ERROR"' not in stack.log()
