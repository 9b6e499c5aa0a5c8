import time

import pytest

from rdif_service import cli
from rdif_service.cli import output


def test_the_bar_shows_before_anything_is_counted(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(output, "_SECONDS_BEFORE_A_BAR", 0)
    shown, deadline = "", time.monotonic() + 10
    with output.progress_bar("groups"):
        while "groups" not in (shown := shown + capsys.readouterr().err) and time.monotonic() < deadline:
            time.sleep(0.01)
    assert "groups" in shown


def test_running_out_of_memory_ends_in_one_line(monkeypatch):
    monkeypatch.setattr(cli, "app", lambda **_: bytearray(2**62))
    monkeypatch.setattr(cli, "respell_what_cannot_be_encoded", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda _: None)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with pytest.raises(SystemExit, match=r"^rdif: out of memory; [^\n]*$"):
        cli.main()
