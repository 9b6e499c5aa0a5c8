"""Time every page and download at 500 simulated groups by 40 items, on a server that has just started.

    python -m benchmarks.pages [--data-dir DIR]

Two waves are analysed, and every group is new in the second, which is the most work for changes and history.
A folder that already holds them is reused. RDIF_DATABASE_URL and RDIF_BROKER_URL are honoured.
"""

import argparse
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx

from benchmarks.simulated import simulate_calibrations
from rdif_service.cli.client import Client, route
from rdif_service.cli.remote import await_analysis, start_analysis, store_waves

GROUPS, ITEMS, SURVEY = 500, 40, "pages-benchmark"
REPEATS = 3
# About the time that someone takes to open a browser. The server loads matplotlib meanwhile.
PAUSE_SECONDS = 3


@contextmanager
def running(command: str, folder: Path) -> Iterator[httpx.Client]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    rdif = Path(sys.executable).with_name("rdif")
    server = subprocess.Popen(
        [rdif, command, "--port", str(port), "--data-dir", folder],
        env=os.environ | {"RDIF_LOG_LEVEL": "ERROR"},
    )
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as http:
            while True:
                try:
                    http.get("/healthz")
                    break
                except httpx.TransportError:
                    if server.poll() is not None:
                        sys.exit(f"rdif {command} did not start")
                    time.sleep(0.1)
            yield http
    finally:
        server.terminate()
        server.wait()


def prepare(http: httpx.Client) -> int:
    """The id of the second wave's analysis."""
    survey = http.get(route("surveys", SURVEY)).json()
    if len(survey.get("waves", ())) < 2:
        client = Client(str(http.base_url))
        for wave in (1, 2):
            store_waves(client, SURVEY, {str(wave): simulate_calibrations(GROUPS, ITEMS, seed=wave)})
            await_analysis(client, start_analysis(client, SURVEY, {}))
    return int(http.get(route("surveys", SURVEY)).json()["latest_analysis"])


def pages(analysis: int) -> dict[str, str]:
    here = f"/analyses/{analysis}"
    return {
        "Analysis": here,
        "Item": f"{here}/item?name=item20",
        "Group": f"{here}/group?name=G100",
        "Pair": f"{here}/pair?reference=G100&focal=G200",
        "Pairs": f"{here}/pairs",
        "Pairs with a rare warning": f"{here}/pairs?warning=few_items",
        "Changes": f"{here}/changes",
        "Flags of the analysis": f"{here}/flags",
        "Flags": "/flags",
        "Flags of an item": "/flags?item=item20",
        "Flags of a group": "/flags?group=G100",
        "Flags of the slope test": "/flags?test=slope",
        "Flags by p": "/flags?sort=p_adjusted",
        "Flags, smallest first": "/flags?sort=size",
        "Surveys": "/",
        "Survey": f"/surveys/{SURVEY}",
        "Upload form": "/uploads",
        "Findings": "/findings",
        "What-if": f"{here}/ranking?drop=item20",
        "Shares": f"{here}/shares?cut=20",
        "Report": f"{here}/report.html",
        "Workbook": f"/v1{here}/workbook.xlsx",
        "Review sheet": f"/v1{here}/review.html?group=G100",
        "Archive": f"/v1{here}/archive.zip",
        "Scale": f"/v1{here}/scale",
        **{
            f"CSV of {name}": f"/v1{here}/{name}.csv"
            for name in ("findings", "parameters", "conversion", "consensus")
        },
        **{
            f"JSON of {name}": f"/v1{here}/{name}"
            for name in ("parameters", "conversion", "changes", "items", "groups")
        },
    }


def seconds(http: httpx.Client, address: str) -> float:
    started = time.perf_counter()
    http.get(address).raise_for_status()
    return time.perf_counter() - started


def beside_four(http: httpx.Client, heavy: str, light: str) -> float:
    with ThreadPoolExecutor(4) as threads:
        others, times = [threads.submit(seconds, http, heavy) for _ in range(4)], []
        while not all(each.done() for each in others):
            times.append(seconds(http, light))
    return max(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data-dir", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().data_dir or Path(scratch)
        with running("serve", folder) as http:
            addresses = pages(prepare(http))
        with running("api", folder) as http:
            time.sleep(PAUSE_SECONDS)
            rounds = [{name: seconds(http, each) for name, each in addresses.items()} for _ in range(REPEATS)]
            crowded = beside_four(http, addresses["Shares"], addresses["Findings"])
    print(f"| Page | First request, s | Median of {REPEATS}, s | Slowest, s |\n|---|---|---|---|")
    for name in addresses:
        times = [each[name] for each in rounds]
        print(f"| {name} | {times[0]:.2f} | {statistics.median(times):.2f} | {max(times):.2f} |")
    print(f"While four requests for shares run, the findings take {crowded:.2f} s at most.")


if __name__ == "__main__":
    main()
