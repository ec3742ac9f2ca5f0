"""Real ranks. Run as a script under mpiexec, this file plays the cases that the tests check."""

import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

import domsip as ds
import families
from domsip.solve.options import Diagnostics, Options
from domsip.solve.run import solve_program
from report.depot import depot
from report.dispatch import dispatch
from report.plants import market_split, plants

MPIEXEC = shutil.which(
    "mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
)
RANKS = 3
SOLVES = {
    "auto, order 1": ({"order": 1}, "auto"),
    "auto, order 2": ({"order": 2}, "auto"),
    "dual, order 1": ({"order": 1}, "dual"),
    "dual, order 2": ({"order": 2}, "dual"),
    "extensive": ({}, "extensive"),
    "more ranks than scenarios": ({"scenarios": 2}, "auto"),
}


def search_on(comm=None, threads=1):
    """A run whose local search needs the ranks too, cut short by a limit that repeats."""
    from domsip.solve import mpi

    program = families.generate("commitment_5_12_9_o2")
    options = Options(node_limit=5, threads=threads, diagnostics=Diagnostics(eager_search=True))
    found = mpi.solve_on_ranks(program, options, comm) if comm else solve_program(program, options)
    return [found.objective, found.bound, found.lp_solves]


def with_risk(comm=None):
    """Prices, caps and a frontier."""
    m, cap = dispatch(300), ds.Parameter(value=35)
    limits = [ds.cvar(m.emissions, 0.5) <= cap, ds.probability(m.shed <= 0) >= 0.95]
    problem = m.problem(constraints=limits)
    result = problem.solve(comm=comm)
    points = problem.frontier(cap, [30, 35, 40], comm=comm, gap=1e-7)
    return [result.objective, result._solution.lp_solves, *points.objective]


def answer(result):
    return [result.status, result.objective, *result.outcomes, *result.recourse["short"]]


# Each fails once, on the rank given, at the call given. The pieces are small, so that a failure
# falls within a message.
BREAKS = [
    *(("Isend", rank, call) for rank in (0, 2) for call in (1, 2, 5, 40)),
    *(("Recv", rank, call) for rank in (0, 1) for call in (1, 3, 40)),
    *(("Iprobe", rank, call) for rank in (0, 1) for call in (1, 30)),
]
PHASES = {
    "checksum": "domsip.solve.mpi._checksum",
    "pickling": "domsip.solve.solution.Solution.__reduce_ex__",
    "unpickling": "domsip.solve.solution.Solution.__setstate__",
    "result": "domsip.api.problem.Result",
}


def faulty(comm, method, rank, fails):
    """The communicator, in which a method raises on one rank when `fails(number of the call)`."""
    calls = itertools.count(1)

    def call(self, *arguments):
        if self.rank == rank and fails(next(calls)):
            raise OSError("the network is down")
        return getattr(type(comm), method)(self, *arguments)

    return type("Faulty", (type(comm),), {method: call})(comm)


def cases(comm, patch):
    """Each case runs on what the earlier ones left behind, so a stray message would show."""
    from domsip.solve import mpi, ranks

    def fail(*_):
        raise KeyError("mine")

    def broken_server():
        if comm.rank == 2:
            patch.setattr(mpi._core, "Server", fail)
        return plants().solve(comm=comm)

    def ctrl_c(rank):
        solve = mpi._agree

        def agree(*arguments):
            if comm.rank == rank:
                signal.raise_signal(signal.SIGINT)
            return solve(*arguments)

        patch.setattr(mpi, "_agree", agree)
        return market_split().solve(comm=comm, time_limit=30).status

    def idle_share():
        naps = [0.5]
        wall, cpu = time.perf_counter(), time.process_time()
        depot().solve(comm=comm, callback=lambda _: naps and time.sleep(naps.pop()))
        return (time.process_time() - cpu) / (time.perf_counter() - wall)

    def broken_message(method, rank, call):
        patch.setattr(ranks, "PIECE_BYTES", 16)
        return plants().solve(comm=faulty(comm, method, rank, lambda number: number == call))

    def broken_phase(name):
        problem = plants()
        if comm.rank == (name != "pickling"):
            patch.setattr(PHASES[name], fail, raising=name != "unpickling")
        return problem.solve(comm=comm)

    def in_pieces():
        def short(method):
            def call(self, piece, *rest):
                assert len(piece) <= 50
                return method(self, piece, *rest)

            return call

        patch.setattr(ranks, "PIECE_BYTES", 50)
        methods = {name: short(getattr(type(comm), name)) for name in ("Isend", "Bcast")}
        return answer(plants().solve(comm=type("Narrow", (type(comm),), methods)(comm)))

    def unknown_error():
        class Local(Exception):
            pass

        def callback(_):
            raise Local("mine")

        with pytest.raises((Local, ds.SolverError), match="mine"):
            plants().solve(comm=comm, callback=callback)
        return "raised"

    for case in BREAKS:
        yield str(case), partial(broken_message, *case)
    for name in PHASES:
        yield name, partial(broken_phase, name)
    yield "in pieces", in_pieces
    yield "local search", partial(search_on, comm)
    yield "local search beside the tree", partial(search_on, comm, threads=2)
    yield "risk", partial(with_risk, comm)
    yield "an error that no pickle holds", unknown_error
    yield "callback raises", lambda: plants().solve(comm=comm, callback=fail)
    yield "server raises", broken_server
    yield "mistake on one rank", lambda: plants().solve(comm=comm, gap=-(comm.rank == 1))
    yield "problems differ", lambda: plants(seed=comm.rank // 2).solve(comm=comm)
    yield "callback stops", lambda: market_split().solve(comm=comm, callback=lambda _: True).status
    yield "time limit", lambda: market_split().solve(comm=comm, time_limit=0.1).status
    yield "ctrl-c on rank 0", lambda: ctrl_c(0)
    yield "ctrl-c on rank 1", lambda: ctrl_c(1)
    yield "idle share", idle_share
    yield "threads", lambda: mpi._agree(depot()._program(), mpi.Options(), comm).threads
    yield (
        "split",
        lambda: answer(plants(seed=comm.rank // 2).solve(comm=comm.Split(comm.rank // 2))),
    )
    for name, (model, method) in SOLVES.items():
        yield (
            name,
            lambda model=model, method=method: answer(plants(**model).solve(method, comm=comm)),
        )


def play():
    from mpi4py import MPI

    seen, patch = {}, pytest.MonkeyPatch()
    for name, case in cases(MPI.COMM_WORLD, patch):
        try:
            outcome = case()
        except Exception as error:
            outcome = f"{type(error).__name__}: {error}"
        patch.undo()
        seen[name] = MPI.COMM_WORLD.gather(outcome)
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(seen))


def play_mute(method, rank):
    from mpi4py import MPI

    with suppress(OSError):
        depot().solve(comm=faulty(MPI.COMM_WORLD, method, int(rank), lambda _: True))
    print("went on")


def mpiexec(*arguments, cwd=None):
    pytest.importorskip("mpi4py")
    if MPIEXEC is None:
        pytest.skip("no mpiexec")
    env = os.environ | {
        "MPIEXEC_TIMEOUT": "150",
        "PYTHONPATH": os.pathsep.join([str(Path(families.__file__).parent), *sys.path]),
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
    command = [MPIEXEC, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=180)


@pytest.fixture(scope="module")
def seen():
    done = mpiexec("-n", RANKS, sys.executable, __file__)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", SOLVES)
def test_every_rank_gets_the_answer_of_one_process(seen, name):
    model, method = SOLVES[name]
    alone = answer(plants(**model).solve(method))
    assert alone[0] == "optimal"
    assert seen[name] == [pytest.approx(alone)] * RANKS


@pytest.mark.parametrize("name", ["local search", "local search beside the tree"])
def test_the_local_search_finds_the_same_on_ranks(seen, name):
    assert seen[name] == [search_on()] * RANKS


def test_risk_measures_and_frontiers_run_on_ranks(seen):
    assert seen["risk"] == [pytest.approx(with_risk())] * RANKS


def test_long_messages_go_in_pieces(seen):
    assert seen["in pieces"] == [pytest.approx(answer(plants().solve()))] * RANKS


@pytest.mark.parametrize(("method", "rank"), [("Isend", 1), ("Bcast", 0)])
def test_a_rank_that_cannot_even_tell_the_others_ends_the_job(method, rank):
    done = mpiexec("-n", 2, sys.executable, __file__, method, rank)
    assert done.returncode != 0 and "went on" not in done.stdout
    assert "TIMED OUT" not in done.stdout + done.stderr


def test_communicators_solve_apart(seen):
    assert seen["split"] == [pytest.approx(answer(plants(seed=s).solve())) for s in (0, 0, 1)]


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        *((str(case), "OSError: the network is down") for case in BREAKS),
        *((name, "KeyError: 'mine'") for name in PHASES),
        ("an error that no pickle holds", "raised"),
        ("callback raises", "KeyError: 'mine'"),
        ("server raises", "KeyError: 'mine'"),
        ("mistake on one rank", "ModelError: gap must be"),
        ("problems differ", "ModelError: rank 2 has another problem"),
        ("callback stops", "interrupted"),
        ("time limit", "time_limit"),
        ("ctrl-c on rank 0", "interrupted"),
        ("ctrl-c on rank 1", "interrupted"),
    ],
)
def test_an_error_or_a_stop_on_one_rank_ends_all(seen, name, outcome):
    assert [found[: len(outcome)] for found in seen[name]] == [outcome] * RANKS


def test_waiting_ranks_leave_the_cores_to_others(seen):
    assert max(seen["idle share"][1:]) < 0.3
    assert sum(seen["threads"]) <= max(RANKS, os.cpu_count())


def test_only_rank_0_prints(tmp_path):
    depot().write(tmp_path)
    done = mpiexec(
        "-n", 2, sys.executable, "-m", "domsip", "solve", tmp_path, "--mpi", "--json", "-"
    )
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, 10)
    assert done.stderr.count("Status") == 1


def test_a_file_missing_on_one_rank_ends_the_command(tmp_path):
    depot().write(tmp_path / "here")
    rank = ["-n", 1, sys.executable, "-m", "domsip", "solve", "--mpi", "--json", "r.json"]
    done = mpiexec(*rank, "here", ":", *rank, "absent", cwd=tmp_path)
    assert (done.returncode, done.stderr.count("domsip: error: absent")) == (2, 1)
    assert "on rank 1" in done.stderr
    assert not (tmp_path / "r.json").exists()


def test_a_bad_flag_on_one_rank_ends_the_command(tmp_path):
    depot().write(tmp_path)
    rank = ["-n", 1, sys.executable, "-m", "domsip", "solve", tmp_path, "--mpi"]
    done = mpiexec(*rank, ":", *rank, "--threads", "none")
    assert (done.returncode, done.stderr.count("--threads: must be")) == (2, 1)


if __name__ == "__main__":
    play_mute(*sys.argv[1:]) if sys.argv[1:] else play()
