"""The command ddsip.vSD: its screen, its Status and its files."""

import gzip
import io
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pyscipopt
import pytest

from domsip.formats.load import load
from dual.workshop import DEMAND, PRICE, PROBABILITY, optimum, outcomes, write

HEADER = [
    "Nodes",
    "Left",
    "Objective",
    "Strategy",
    "Heuristic",
    "Best",
    "Value",
    "Bound",
    "Gap",
    "Time",
]
SIPOUT = Path("sipout")
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def scip(path):
    plain = Path(path.name.removesuffix(".gz"))
    plain.write_bytes(
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    )
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(plain))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else np.inf


def first_stage():
    text = (SIPOUT / "solution.out").read_text()
    return np.array(re.findall(r"m\d_01 +(\S+)", text), dtype=float)


@pytest.mark.parametrize("method", ["dual", "auto"])
@pytest.mark.parametrize("order", [1, 2])
def test_a_full_run(run, method, order):
    screen = run("DETEQU 1; TEST 1; OUTLEVEL 30", "--method", method, order=order)
    assert (screen.code, screen["Status"], screen["Best Value"]) == (0, 5, optimum(order))
    assert HEADER in [line.split() for line in screen.out.splitlines()]
    assert len(screen.rows) == screen["Nodes"] > screen["Tree depth"]
    assert screen["Upper bounds"] >= 1 and "--method auto" not in screen.out
    kept = (SIPOUT / "sip.out").read_text()
    assert all(line in kept for line in screen.out.splitlines())
    assert re.search(r"NODELIM +1000  \*\n  TIMELIM +100\n", kept)
    assert PRICE @ first_stage() == optimum(order)
    assert scip(SIPOUT / f"det_equ_{'FS'[order - 1]}SD.mps.gz") == pytest.approx(optimum(order))
    assert scip(SIPOUT / "test.lp.gz") == pytest.approx(optimum(order))
    assert Path("debug").is_dir()


def test_the_defaults_stop_at_the_root_and_mention_the_faster_method(command, tmp_path):
    write(tmp_path)
    screen = command()
    assert (screen.code, screen["Status"], screen["Nodes"]) == (0, 1, 1)
    assert "--method auto" in screen.out and "NODELIM is 1" in screen.out
    assert {path.stem for path in SIPOUT.iterdir()} == {"sip", "solution", "bbtree"}


def test_the_table_says_cutoff_multiple_and_stop(run):
    rows = run("NLB -2").rows
    assert "cutoff" in {row[2] for row in rows}
    assert {row[3] for row in rows} == {"SLB"}
    assert {"multiple", "6-stop"} <= {row[4] for row in rows}


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ("NODELIM 2", 1),
        ("RELATIVE 0.3", 2),
        ("TIMELIM 0", 3),
        ("NULLDISP 100", 4),
        ("TRIVIALUB 1", 5),
    ],
)
def test_status(run, settings, status):
    screen = run(settings)
    assert (screen.code, screen["Status"]) == (0, status)
    assert screen["Bound"] <= optimum(2)


def test_a_claimed_bound_is_named_when_it_decides(run):
    screen = run("STARTINFO 1", files={"start.in": "BOUND 28 SOLUTION 3 1 3"})
    assert screen["Status"] == 2 and "BOUND decided" in screen.out


def test_a_maximum_is_shown_as_one(run):
    screen = run(maximise=True)
    assert screen["Best Value"] == float(screen.rows[-1][5]) == -optimum(2)
    assert float(screen.rows[0][6]) > -optimum(2)


def test_mrefscale_and_scaleref_move_the_benchmark(run):
    for settings in ("SCALEREF -30", "MREFSCALE 0.3"):
        screen = run(f"{settings}; TEST 1")
        assert screen["Status"] == 5 and "infeasible" in screen.out
        assert "test.lp.gz is not written" in screen.err
    assert run("SCALEREF 1000")["Best Value"] == run("MREFSCALE 20")["Best Value"] == 0


def test_dominance_overrides_the_last_column(run):
    assert run("DOMINANCE 1", order=2)["Best Value"] == optimum(1) != optimum(2)


@pytest.mark.parametrize(
    "keyword",
    ["FIRSTCON", "FIRSTVAR", "SECCON", "SECVAR", "SCENARIOS", "STOCRHS", "STOCMAT", "REFERENCE"],
)
def test_a_wrong_size_or_file_is_bad_input(run, keyword):
    screen = run(f"{keyword} 17")
    assert screen.code == 2 and screen.err.count("\n") == 1
    assert not SIPOUT.exists()


def test_logfreq(run):
    screen = run("LOGFREQ 4")
    last = int(screen["Nodes"])
    assert [int(row[0]) for row in screen.rows] == sorted({1, *range(4, last, 4), last})
    assert run("LOGFREQ 0").rows == []


def test_quantiles(run):
    def shown(screen):
        return np.array(screen.out.partition("of the outcome")[2].split(), float).reshape(-1, 2)

    assert len(shown(run())) == 10 and len(shown(run("QUANTILES 0"))) == 0
    table = shown(run("QUANTILES 4"))
    sample = np.repeat(outcomes(first_stage()), np.rint(15 * PROBABILITY).astype(int))
    assert table[:, 0].tolist() == [0.25, 0.5, 0.75, 1]
    assert table[:, 1] == pytest.approx(np.quantile(sample, table[:, 0], method="inverted_cdf"))


def test_outlevel_adds_detail_and_a_new_run_leaves_no_old_files(run):
    parts = {
        1: "Composition",
        2: "candidate",
        3: "multiplier at",
        5: "outcome",
        10: "range",
        20: "its copy",
    }
    for level in parts:
        run(f"OUTLEVEL {level}; RELNA 1; NODELIM 30; HEURISTIC 2")
        text = (SIPOUT / "more.out").read_text()
        assert [part in text for part in parts.values()] == [least <= level for least in parts]
    (SIPOUT / "mine.txt").touch()
    run()
    assert {path.name for path in SIPOUT.iterdir()} == {"sip.out", "solution.out", "mine.txt"}


def test_outfiles_writes_the_input_as_it_was_understood(run, tmp_path):
    run("OUTFILES 1")
    Path("again").write_text("sip.in\nsipout/model.mps\nsipout/rhs.out\n")
    again, program = load("again").program, load(tmp_path).program
    assert abs(again.scenarios.values).tolist() == DEMAND.tolist()
    assert (again.matrix != program.matrix).nnz == 0
    assert (SIPOUT / "matrix.out").exists() and not list(Path("debug").iterdir())


@pytest.mark.parametrize("order", [1, 2])
def test_outfiles_9_writes_the_subproblems(run, order):
    run("OUTFILES 9; OUTLEVEL 5; NODELIM 2; RELNA 2", order=order)
    assert len(list(Path("debug").iterdir())) == 2 * len(PROBABILITY)
    bounds = re.findall(r"scenario\d: bound (\S+),", (SIPOUT / "more.out").read_text())
    found = [scip(Path(f"debug/node0_scenario{n}.lp")) for n in range(1, 7)]
    # The files leave out the cap on a single scenario's outcome, which can only raise a bound.
    difference = np.array(bounds[:6], dtype=float) - found
    assert difference.min() == pytest.approx(0, abs=1e-3)


def test_an_input_in_sipout_is_not_overwritten(run, command):
    run("OUTFILES 1")
    Path("files2sip").write_text("sip.in\nsipout/model.mps\nrhs.sc\n")
    assert command().code == 2 and (SIPOUT / "model.mps").exists()


def test_an_unwritable_folder_is_reported_before_the_run(run):
    SIPOUT.touch()
    screen = run()
    assert (screen.code, screen.out) == (2, "") and "sipout" in screen.err


@needs_graphviz
@pytest.mark.parametrize("method", ["dual", "auto"])
def test_vis(run, method):
    for vis, kinds in enumerate([set(), {".pdf"}, {".pdf", ".ps"}]):
        run(f"VIS {vis}", "--method", method)
        assert {path.suffix for path in SIPOUT.glob("bbtree.*")} == kinds
    assert (SIPOUT / "bbtree.pdf").read_bytes().startswith(b"%PDF")


def test_without_graphviz_the_tree_is_kept_as_text(run, no_graphviz):
    screen = run("VIS 1; NLB -2")
    dot = (SIPOUT / "bbtree.dot").read_text()
    assert screen.code == 0 and "bbtree.dot" in screen.err
    assert dot.count("green") == 1 and "red" in dot and "yellow" in dot


def test_names_stay_text_in_the_picture(command, tmp_path, no_graphviz):
    write(tmp_path)
    model = Path("model.mps")
    model.write_text(re.sub(r"m(\d)_01", r'a"\\N&lt;\1_01', model.read_text()))
    assert command().code == 0
    assert r"a\"\\N&amp;lt;" in (SIPOUT / "bbtree.dot").read_text()


def test_highs_writes_to_the_screen_if_asked(run):
    settings = "NODELIM 1; NLB -2; CPLEXBEGIN; 1035 {}; CPLEXUB; 1035 {}; CPLEXEND"
    shown = [
        run(settings.format(*pair)).out.count("Solving report") for pair in ((0, 0), (1, 0), (0, 1))
    ]
    assert shown[0] == 0 and shown[1] > 0 and shown[2] > 0


def test_names_typed_at_prompts(command, tmp_path):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    write(tmp_path, "VIS 0")
    screen = command(stdin=Terminal("sip.in\nmodle.mps\n\nmodel.mps\nrhs.sc\n"))
    assert screen["Status"] == 1
    assert "Name of the model file" in screen.out and "No such file: 'modle.mps'" in screen.out
    screen = command(stdin=Terminal("sip.in\n"))
    assert screen.code == 2 and "before the model file" in screen.err


@pytest.mark.parametrize(
    ("text", "cause"), [("", "specification"), ("sip.in\nnone.mps\n", "line 2")]
)
def test_a_bad_list(command, tmp_path, text, cause):
    write(tmp_path)
    Path("files2sip").write_text(text)
    screen = command()
    assert screen.code == 2 and cause in screen.err


def test_a_list_as_windows_saves_it(command, tmp_path):
    write(tmp_path, "VIS 0")
    Path("files2sip").write_bytes("sip.in\r\nmodel.mps\r\nrhs.sc".encode("utf-16"))
    assert command()["Status"] == 1


def test_heuristic_99_runs_the_users_function(run):
    Path("mine.py").write_text("def fixed(x, p): return [3, 1, 3]\ndef broken(x, p): return 1 / 0")
    assert run("HEURISTIC 99", "--heuristic", "mine.py:fixed").rows[0][4] == "28.0000"
    assert "heuristic 3 stands in" in run("HEURISTIC 99").err
    for place in ("mine.py:broken", "mine.py:absent", "absent.py:fixed", "mine.py"):
        assert run("HEURISTIC 99", "--heuristic", place).code == 2
    assert run("HEURISTIC 3", "--heuristic", "mine.py:fixed").code == 2


def test_ctrl_c_keeps_the_best_decision(run):
    stop = f"import signal\ndef stop(x, p): signal.raise_signal({signal.SIGINT:d})"
    Path("mine.py").write_text(stop)
    files = {"start.in": "SOLUTION 3 1 3"}
    screen = run("HEURISTIC 99; STARTINFO 1", "--heuristic", "mine.py:stop", files=files)
    assert (screen.code, screen["Status"]) == (130, -1)
    assert PRICE @ first_stage() == screen["Best Value"] <= 28


@needs_graphviz
@pytest.mark.parametrize(("order", "value"), [(1, 12), (2, 10)])
def test_the_cases_that_use_every_file(shared, command, order, value):
    for path in (shared / "cases" / f"all_files_o{order}").iterdir():
        shutil.copyfile(path, path.name)
    screen = command()
    assert (screen["Status"], screen["Best Value"]) == (5, value)
    equivalent = f"det_equ_{'FS'[order - 1]}SD.mps.gz"
    assert {path.name for path in SIPOUT.iterdir()} == {
        *("sip.out", "solution.out", "more.out", "rhs.out", "matrix.out", "model.mps"),
        *("bbtree.pdf", "test.lp.gz", equivalent),
    }
    assert scip(SIPOUT / equivalent) == scip(SIPOUT / "test.lp.gz") == pytest.approx(value)
    Path("again").write_text(
        "sip.in\nsipout/model.mps\nmodel.ord\nsipout/rhs.out\nsipout/matrix.out\norder.dat\nstart.in"
    )
    assert (load("again").program.scenarios.values == load(".").program.scenarios.values).all()
