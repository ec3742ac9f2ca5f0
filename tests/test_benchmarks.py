"""The benchmarks run, and notice a wrong answer."""

import json
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from anytime import primal_integral
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from families import generate
from measure import measure
from results import contradictions
from verify import fault_of

BENCHMARKS = Path(__file__).resolve().parents[1] / "benchmarks"
linux = pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")


def run(script, *arguments, out):
    command = [sys.executable, BENCHMARKS / f"{script}.py", *arguments, "--out", out]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.strip() == (out / f"{script}.md").read_text().strip()
    return json.loads((out / f"{script}.json").read_text())["cases"]


@linux
def test_the_peers_and_domsip_agree_in_a_comparison(tmp_path):
    name = "dcap_1_2_2_3_o1"
    runs = run("compare", name, "--peers=highs,scip", "--peer-floor=60", out=tmp_path)[name]["runs"]
    for solver in ("polished", "highs", "scip"):
        assert runs[solver]["status"] == "optimal"
        assert runs[solver]["objective"] == pytest.approx(runs["domsip"]["objective"], rel=2e-4)
    assert (tmp_path / "compare.png").is_file()


@linux
def test_every_peer_reports_its_decisions_on_the_way(tmp_path):
    name, peers = "network_4_8_2_5_o0", "--peers=highs,highs-ipm,scip,scip-benders"
    runs = run("anytime", name, peers, out=tmp_path)[name]["runs"]
    for record in runs.values():
        assert record["status"] == "optimal"
        assert record["decisions"][-1][1] == pytest.approx(runs["scip"]["objective"], rel=2e-4)


@linux
@pytest.mark.parametrize("word", ["cvar", "emitcvar", "emitdom", "shed"])
def test_a_peer_agrees_on_risk_measures(tmp_path, word):
    name = f"supply_3_4_20_o0_{word}"
    runs = run("compare", name, "--peers=highs", "--skip-polish", out=tmp_path)[name]["runs"]
    assert runs["highs"]["objective"] == pytest.approx(runs["domsip"]["objective"], rel=2e-4)


@linux
def test_frontiers_are_timed_against_single_solves(tmp_path):
    frontiers = "supply_2_3_9_o2_s1,sizing_3_4_9_o0_emit,sslp_2_3_5_o0_cvar"
    cases = run("risk", "--means=supply_2_3_9_o0", f"--frontiers={frontiers}", out=tmp_path)
    assert len(cases) == 4 and cases["supply_2_3_9_o2_s1"]["decisions"] > 1


def test_a_broken_limit_fails_its_check():
    program = generate("sizing_3_4_9_o0_emit")
    found = solve_program(replace(program, requirements=()), Options())
    assert "limit" in fault_of(program, found.decision, found.recourse, found.objective, 1e-5)


def test_the_primal_integral_is_the_area_under_the_gap():
    assert primal_integral([], 8, 60) == 60
    assert primal_integral([[2, 10], [12, 8]], 8, 60) == pytest.approx(2 + 10 * 0.2)


@linux
def test_scaling_counts_the_traffic_between_ranks(tmp_path):
    name = "supply_2_3_20_o2"
    flags = "--series=", "--large=", f"--parallel={name}", "--threads=2"
    cases = run("scaling", *flags, out=tmp_path)
    runs = cases[f"{name} in parallel"]["runs"]
    many = runs["many"]
    assert many["bytes"] > many["messages"] > 2 * many["rounds"] > 0
    assert many["objective"] == runs["ranks"]["objective"] == runs["one"]["objective"]


@linux
def test_a_solver_past_its_memory_is_ended():
    record = measure("highs", generate("portfolio_9_200_o1"), Options(threads=1, time_limit=60), 20)
    assert record["status"] == "out_of_memory"


@pytest.mark.parametrize("name", ["supply_2_3_6_o2", "dcap_1_2_2_3_o1"])
def test_a_spoilt_answer_fails_its_check(name):
    program = generate(name)
    solution = solve_program(program, Options())
    x, y, value = solution.decision, solution.recourse, solution.objective
    (target,) = program.targets
    stricter = replace(program, targets=(replace(target, values=target.values / 2),))
    assert fault_of(program, x, y, value, 1.01e-7) is None
    assert "infeasible" in fault_of(program, 0 * x, y, value, 1.01e-7)
    assert "objective" in fault_of(program, x, y, value - 1, 1.01e-7)
    assert "dominate" in fault_of(stricter, x, y, value, 1.01e-7)


def test_a_bound_above_a_checked_decision_is_a_contradiction():
    found = {"status": "time_limit", "fault": None, "objective": 5.0, "bound": 4.0}
    denied = {"status": "infeasible", "fault": None, "objective": math.inf, "bound": math.inf}
    assert not contradictions({"a": found}, {"objective": 4.5, "lower_bound": 4.5})
    assert contradictions({"a": found}, {"objective": 3.0, "lower_bound": 3.0})
    assert contradictions({"a": found, "b": denied}, {})


@pytest.mark.parametrize(
    "name", ["network_4_8_2_5_o2_t0.5", "supply_2_3_4_o2_r1", "supply_2_3_4_o0_k3"]
)
def test_a_name_that_sets_what_its_family_lacks_is_refused(name):
    with pytest.raises(ValueError, match="sets the"):
        generate(name)
