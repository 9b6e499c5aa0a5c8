"""The package, the compose file and the backup procedure."""

import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import psycopg
import pytest
import yaml

from tests.support.examples import iccs
from tests.support.servers import eventually, require
from tests.support.stacks import clean_environment, spawn_rdif

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


PIP, OFFLINE = (sys.executable, "-m", "pip"), ("--no-deps", "--no-index")


def build_wheel(origin, folder):
    run(*PIP, "wheel", *OFFLINE, "--no-build-isolation", "--wheel-dir", folder, origin)
    [wheel] = folder.glob("*.whl")
    return wheel


@pytest.mark.parametrize("origin", [ROOT, f"git+{ROOT.as_uri()}"], ids=["path", "git"])
def test_the_demo_runs_when_installed_outside_the_checkout(origin, tmp_path):
    if origin != ROOT and not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    wheel = build_wheel(origin, tmp_path)
    venv.create(tmp_path / "env")
    run(*PIP, "--python", tmp_path / "env/bin/python", "install", *OFFLINE, wheel)
    # The dependencies are borrowed; the checkout, which only a .pth file points to, is not.
    [packages] = (tmp_path / "env").glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    assert all(name.startswith("rdif") for name in zipfile.ZipFile(wheel).namelist())

    foreign = tmp_path / "foreign"
    (foreign / "migrations").mkdir(parents=True)
    for name in ("migrations/__init__.py", "service.py", "workers.py"):
        (foreign / name).write_text("raise SystemExit('a foreign module was imported')")
    ignored = clean_environment(RDIF_DATABASE_URL=f"sqlite:///{tmp_path}/real.sqlite", PYTHONPATH=foreign)
    example = Path(run(tmp_path / "env/bin/rdif", "example", "iccs", cwd=tmp_path, env=ignored).strip())
    assert example.is_relative_to(tmp_path / "env")
    assert len(list(example.glob("*.json"))) == 22
    findings = run(tmp_path / "env/bin/rdif", "demo", "--exit", "--port", 0, cwd=tmp_path, env=ignored)
    assert all(f"== {name} ==" in findings for name in ("mics-ecdi", "iccs", "pisa-possessions"))
    assert "less likely to say yes to `ECD10`" in findings
    assert not (tmp_path / "real.sqlite").exists()


def test_the_compose_file_is_valid_and_has_no_default_secrets(tmp_path):
    run(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    check = [
        require("docker-compose"),
        "--file",
        COMPOSE,
        "--project-directory",
        ROOT,
        "--env-file",
        tmp_path / ".env",
        "config",
        "-q",
    ]
    passwords = ["POSTGRES_PASSWORD=a\n", "REDIS_PASSWORD=b\n"]
    for lines in (passwords, passwords[:1], passwords[1:]):
        (tmp_path / ".env").write_text("".join(lines))
        done = subprocess.run(check, env={"PATH": os.defpath}, capture_output=True, text=True)
        assert (done.returncode == 0) == (lines == passwords), done.stderr


def test_the_compose_files_commands_run_as_plain_processes(launch):
    stack = launch("production", started=False, forked=False)
    arguments = {name: SERVICES[name]["command"][1:] for name in ("migrate", "api", "worker", "beat")}
    stack.rdif(*arguments.pop("migrate"))
    assert (
        "rdif keys create" in spawn_rdif(*arguments["api"], environment=stack.environment, check=False).stderr
    )
    key = stack.rdif("keys", "create", "admin", "--role", "write").stdout.strip()
    arguments["api"] += ["--host", "127.0.0.1", "--port", stack.port]
    for name, command in arguments.items():
        stack.spawn(name, *command)
    stack.wait_until_up()
    stack.api.headers["Authorization"] = f"Bearer {key}"
    stack.api.submit(iccs()[:3])
    assert stack.api.analyse()["pairs"]["done"] == 3
    for name in ("api", "worker", "beat"):
        _, *command = (
            part.replace(":8000", f":{stack.port}") for part in SERVICES[name]["healthcheck"]["test"]
        )
        path = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
        run(*command, env=stack.environment | {"no_proxy": "*", "PATH": path}, cwd=stack.folder)
        stack.kill(name)
        if name == "beat":
            with psycopg.connect(stack.config.database_url) as connection:
                connection.execute("UPDATE pulses SET at = at - interval '31 seconds'")
        assert stack.rdif("health", name, check=False).returncode == 1


def test_a_backup_taken_in_mid_analysis_restores_and_resumes(launch, kind, tmp_path):
    """The commands are those of docs/operation.md."""
    stack = launch(kind, RDIF_CHUNK_PAIRS=5, RDIF_LEASE_SECONDS=2)
    stack.api.submit(iccs())
    finished = stack.api.analyse(reference="BGR")
    rows = stack.api.results(finished)
    unfinished = stack.api.start()
    eventually(lambda: stack.api.json(f"/v1/analyses/{unfinished}")["status"] != "queued")

    if kind == "production":
        backup, restored = tmp_path / "rdif.dump", stack.postgres.new_database()
        run(
            require("pg_dump"),
            "--format=custom",
            "--exclude-table-data=upload_parts",
            f"--file={backup}",
            stack.config.database_url,
        )
        stack.kill(*stack.processes)
        stack.redis.flush()
        run(require("pg_restore"), "--no-owner", "--exit-on-error", f"--dbname={restored}", backup)
        stack.environment["RDIF_DATABASE_URL"] = restored
    else:
        (tmp_path / "restored").mkdir()
        copy = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).execute('VACUUM INTO ?', sys.argv[2:])"
        run(sys.executable, "-c", copy, tmp_path / "data/rdif.sqlite", tmp_path / "restored/rdif.sqlite")
        stack.kill(*stack.processes)
        stack.environment["RDIF_DATA_DIR"] = str(tmp_path / "restored")
    stack.start()
    assert stack.api.results(finished) == rows
    assert len(stack.api.results(stack.api.wait(unfinished))) == 231 * 36
