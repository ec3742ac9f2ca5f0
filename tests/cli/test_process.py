"""What only a process of its own can show."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from report.plants import market_split

DOMSIP = [sys.executable, "-m", "domsip"]


def test_a_quiet_run_imports_nothing_that_it_does_not_need(run):
    script = (
        "import sys; from domsip.cli.main import main;"
        "main('solve depot --quiet --json -'.split()); print(*sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    result, modules = out.splitlines()
    assert json.loads(result)["objective"] == 10
    unneeded = {"rich", "matplotlib", "mpi4py", "cvxpy", "pandas", "highspy", "domsip.model"}
    assert not unneeded & set(modules.split())


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_ctrl_c_keeps_the_best_decision(run, method):
    market_split().write("long")
    Path("start").write_text("0 " * 50 + "5000 " * 6)
    flags = f"solve long --method {method} --start start --json r.json --time-limit 60".split()
    with subprocess.Popen([*DOMSIP, *flags], stdout=subprocess.PIPE, text=True) as process:
        next(
            line
            for line in process.stdout
            if line.split()[4:5] not in ([], ["-"]) and line.split()[0][0].isdigit()
        )
        process.send_signal(signal.SIGINT)
        out = process.stdout.read()
    result = json.loads(Path("r.json").read_text())
    assert (process.returncode, result["status"]) == (130, "interrupted")
    assert result["objective"] <= 30000 and len(result["first_stage"]) == 56
    assert "interrupted" in out


def test_a_reader_that_leaves_causes_no_traceback(run):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*DOMSIP, "solve", "depot"], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 1


@pytest.mark.parametrize("streams", [["stdout"], ["stderr"], ["stdout", "stderr"]], ids="+".join)
@pytest.mark.parametrize("line", ["solve depot --json r.json", "convert depot r.lp"])
def test_a_reader_that_leaves_costs_no_file(run, line, streams):
    settings = Path("depot/sip.in")
    settings.write_text(f"COLOUR 5\n{settings.read_text()}")  # which draws a warning
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = subprocess.run([*DOMSIP, *line.split()], **dict.fromkeys(streams, pipe))
    written = Path(line.split()[-1]).read_text()
    assert done.returncode == 1
    assert json.loads(written)["status"] == "optimal" if "json" in line else "End" in written
