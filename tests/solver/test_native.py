"""The extension works in long-lived, forked and threaded processes, and beside other solvers."""

import itertools
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from domsip.solve.options import Options
from domsip.solve.run import solve_program
from families import generate

SANITIZER = os.environ.get("DOMSIP_SANITIZE")
NAMES = "supply_2_3_6_o2", "sslp_3_4_4_o1", "dcap_1_2_2_3_o2", "portfolio_4_20_o2"

# Scripts for fresh interpreters, which find the programs and their optima in sys.argv[1].
PRELUDE = """
import os, pickle, sys

def solve_all(methods=("auto", "extensive")):
    from domsip.solve.options import Options
    from domsip.solve.run import solve_program

    with open(sys.argv[1], "rb") as file:
        for program, optimum in pickle.load(file):
            for method in methods:
                solution = solve_program(program, Options(method=method, threads=2), lambda _: None)
                assert abs(solution.objective - optimum) <= 2e-4 * abs(optimum)
"""
USES = {
    "domsip": "solve_all()",
    "highspy": """
import highspy
highs = highspy.Highs()
highs.silent()
highs.maximize(highs.addIntegral(ub=2.5))
assert highs.getObjectiveValue() == 2
""",
    "scipy": """
from scipy.optimize import milp
assert milp([-1], integrality=[1], bounds=(0, 2.5)).fun == -2
""",
    "cvxpy": """
import cvxpy
x = cvxpy.Variable(integer=True)
assert cvxpy.Problem(cvxpy.Maximize(x), [x <= 2.5]).solve(solver="HIGHS") == 2
""",
}


@pytest.fixture(scope="module")
def solved():
    return [(p, solve_program(p, Options()).objective) for p in map(generate, NAMES)]


@pytest.fixture
def run(solved, tmp_path):
    def run_script(script):
        path = tmp_path / "programs.pickle"
        path.write_bytes(pickle.dumps(solved))
        command = [sys.executable, "-c", PRELUDE + script, path]
        done = subprocess.run(command, capture_output=True, text=True, timeout=240, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert list(tmp_path.iterdir()) == [path], "a solve wrote a file"
        return done.stdout

    return run_script


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux's /proc")
@pytest.mark.skipif(bool(SANITIZER), reason="a sanitizer holds freed memory back")
def test_a_thousand_solves_keep_no_memory_thread_or_file(run):
    script = """
def held():
    with open("/proc/self/statm") as file:
        resident = int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    print(resident, len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd")))

for rounds in (10, 50):
    for _ in range(rounds):
        solve_all(["auto"] * 4 + ["extensive"])
    held()
"""
    before, after = ([*map(int, line.split())] for line in run(script).splitlines())
    assert after[0] - before[0] < 4 * 2**20
    assert after[1] <= before[1] + 1  # a thread that was just joined may still be listed
    assert after[2] == before[2]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.skipif(SANITIZER == "thread", reason="it allows no new thread after a fork")
def test_solving_works_on_both_sides_of_a_fork(run):
    script = """
import signal
solve_all()
child = os.fork()
signal.alarm(200)  # so that a child that hangs is not left behind
solve_all()
if child:
    print(os.waitpid(child, 0)[1])
"""
    assert run(script) == "0\n"


@pytest.mark.parametrize(
    "order",
    [
        *itertools.permutations(["domsip", "highspy", "scipy"]),
        ("domsip", "cvxpy"),
        ("cvxpy", "domsip"),
    ],
    ids="-".join,
)
def test_other_copies_of_highs_work_beside_ours_and_nothing_is_printed(run, order):
    if "cvxpy" in order:
        pytest.importorskip("cvxpy")
    assert run("\n".join(USES[package] for package in 2 * order)) == ""


def test_solves_at_once_from_several_threads_give_their_own_answers(solved):
    def solve(job):
        (program, _), method = job
        return solve_program(program, Options(method=method, threads=2), lambda _: None).objective

    jobs = 3 * list(itertools.product(solved, ["auto", "extensive"]))
    with ThreadPoolExecutor(3) as pool:
        objectives = list(pool.map(solve, jobs))
    assert objectives == pytest.approx([optimum for (_, optimum), _ in jobs], rel=2e-4)


def test_a_callback_may_solve_another_program(solved):
    (outer, optimum), (inner, inner_optimum) = solved[:2]
    answers = set()

    def solve_inner(_):
        if not answers:
            answers.add(solve_program(inner, Options()).objective)

    assert solve_program(outer, Options(), solve_inner).objective == optimum
    assert answers == {inner_optimum}
