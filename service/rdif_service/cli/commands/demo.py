"""`rdif demo`, and the examples that it runs."""

import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import rdif
from rdif.model.collection import by_wave, in_wave
from rdif_service.cli.client import Client
from rdif_service.cli.commands.operations import quiet_logs
from rdif_service.cli.output import say
from rdif_service.cli.remote import await_analysis, fetch_result, start_analysis, store_waves
from rdif_service.cli.tables import print_result
from rdif_service.runtime.config import configured
from rdif_service.server.serving import embedded

_SURVEYS = {
    "mics-ecdi": "Early childhood learning items, Viet Nam against Fiji. Data: UNICEF MICS with the "
    "national statistics offices.",
    "iccs": "Citizenship items in 22 countries. Data: IEA, ICCS 2016.",
    "pisa-possessions": "Things that students have at home, 35 countries in 2000 and 2003. Data: OECD, PISA.",
}
_SIMULATED = "mics-simulated"
_ITS_OPTIONS: dict[str, Any] = {
    "codebook": "ecdi2030",
    "construct": ["ecdi=EC*", "play=PL*"],
    "by": "HL4",
    "slope_prior": True,
}


def _usual_port_if_free() -> int:
    with suppress(OSError), socket.create_server(("127.0.0.1", 8000)):
        return 8000
    return 0


def demo(
    exit: Annotated[bool, Option("--exit", help="End after the findings instead of serving on.")] = False,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="By default 8000, or any that is free.")
    ] = None,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="Keep its data here, not in a passing folder.")
    ] = None,
) -> None:
    with (
        tempfile.TemporaryDirectory(prefix="rdif-demo-", ignore_cleanup_errors=True) as scratch,
        # Examples must never land in a real database that the environment happens to name.
        configured(data_dir=data_dir or scratch, database_url="", broker_url="", **quiet_logs()) as config,
        suppress(KeyboardInterrupt),
        embedded(config, "127.0.0.1", _usual_port_if_free() if port is None else port) as service,
    ):
        _run_examples(Client(service.url))
        if not exit:
            say(f"Open {service.url} to explore, or {service.url}/docs for the API. Press Ctrl-C to stop.")
            sys.stdout.flush()
            service.serve_forever()


def example(
    name: Annotated[str, Argument(help="mics-ecdi, iccs, pisa-possessions or mics-simulated.")],
) -> None:
    print(rdif.example(name))


def _run_examples(client: Client) -> None:
    started = {}
    for survey in _SURVEYS:
        store_waves(client, survey, by_wave(rdif.read(rdif.example(survey))))
        started[survey] = start_analysis(client, survey, {"method": "adaptive"})
    for wave in ("2019", "2024"):
        found = rdif.calibrate(rdif.example(_SIMULATED) / wave, **_ITS_OPTIONS)
        store_waves(client, _SIMULATED, by_wave(in_wave(found, wave)))
    for construct in ("ecdi", "play"):
        started[f"{_SIMULATED}.{construct}"] = start_analysis(
            client, f"{_SIMULATED}.{construct}", {"method": "adaptive"}
        )
    for analysis in started.values():
        await_analysis(client, analysis)
    for survey, analysis in started.items():
        print()
        say(
            f"== {survey} ==",
            _SURVEYS.get(survey, "Simulated children in five invented countries, in two waves."),
        )
        print_result(fetch_result(client, analysis), "findings", "table", most=5)
