"""Limits, Ctrl-C and callbacks end a run that would take hours, and keep what it has found."""

import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

from domsip.program import Slot, Target
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from families import Builder, generate
from verify import fault_of

OPTIMUM = 1.0
PATIENCE = 20  # seconds: far more than a stop may take, far less than a solve would
methods = pytest.mark.parametrize("method", ["auto", "dual", "extensive"])
stages = pytest.mark.parametrize("stage", ["first", "second"])


def market_split(stage):
    """Cornuéjols and Dawande's rows with a planted solution, which branch and bound cannot find.

    The expected cost is 1 plus the rows' violation. Returns the program and a feasible decision.
    """
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (7, 60))
    shares = weights @ rng.integers(0, 2, 60)
    model = Builder()
    spare = model.columns([1], 1, integer=True)
    if stage == "second":
        model.end_first_stage()
    rows = model.rows(shares, shares)
    model.put(rows[:, None], model.columns(np.zeros(60), 1, integer=True), weights)
    model.put(rows, model.columns(np.ones((2, 7)), 1e4), [[1], [-1]])
    if stage == "first":
        model.end_first_stage()
    demand = model.rows([0], np.inf)
    model.put(demand, [*spare, *model.columns([1])], 1)
    model.vary(Slot.ROW_LOWER, demand, -1, np.array([0.0, 1.0, 2.0]))
    program = model.program()
    program = replace(program, objective=0 * program.objective, expectation_weight=1.0)
    start = np.r_[np.zeros(61), shares, np.zeros(7)]
    return program, start[: program.first_columns]


def polishing_only():
    """Any recourse is good enough, so the search is over at once and polishing never is."""
    program, _ = market_split("second")
    generous = Target(np.array([1e6]), np.ones(1), 2)
    return replace(program, objective=np.ones(1), expectation_weight=0.0, targets=(generous,))


def assert_sound(program, solution, optimum=OPTIMUM):
    assert solution.seconds < PATIENCE
    assert solution.bound <= optimum + 1e-6
    assert solution.objective >= optimum - 1e-6
    if solution.decision is not None:
        answer = solution.decision, solution.recourse, solution.objective
        assert fault_of(program, *answer, tolerance=1.01e-7) is None


@pytest.fixture
def press_ctrl_c():
    """A function that sends this process SIGINT after a delay, from another thread."""
    timers = []

    def press(delay):
        timers.append(threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)))
        timers[-1].start()

    yield press
    for timer in timers:
        timer.cancel()


@methods
@stages
def test_a_time_limit_ends_a_long_mip(method, stage):
    program, _ = market_split(stage)
    solution = solve_program(program, Options(method=method, time_limit=0.3))
    assert solution.status == "time_limit"
    assert_sound(program, solution)


@methods
@stages
def test_ctrl_c_ends_a_long_mip(press_ctrl_c, method, stage):
    program, _ = market_split(stage)
    press_ctrl_c(0.3)
    solution = solve_program(program, Options(method=method, time_limit=2 * PATIENCE))
    assert solution.status == "interrupted"
    assert_sound(program, solution)


@methods
def test_a_callback_stops_the_run_and_the_best_decision_is_kept(method):
    program, start = market_split("first")
    seen = []

    def stop_at_a_decision(progress):
        seen.append(progress.objective)
        return progress.objective is not None

    options = Options(method=method, start=start, time_limit=2 * PATIENCE)
    solution = solve_program(program, options, stop_at_a_decision)
    assert solution.status == "interrupted"
    assert solution.objective <= seen[-1]
    assert_sound(program, solution)


def test_ctrl_c_while_polishing_keeps_the_proved_decision(press_ctrl_c):
    program, pressed = polishing_only(), []

    def press_once_polishing(progress):
        if progress.phase == "polish" and not pressed:
            pressed.append(press_ctrl_c(0.1))

    solution = solve_program(program, Options(time_limit=2 * PATIENCE), press_once_polishing)
    assert pressed
    assert not solution.polished
    assert solution.objective == solution.bound == 0
    assert_sound(program, solution, optimum=0)


def test_a_time_limit_while_polishing_keeps_the_proved_decision():
    program = polishing_only()
    solution = solve_program(program, Options(time_limit=1.5))
    assert solution.status == "optimal"
    assert not solution.polished
    assert_sound(program, solution, optimum=0)


@methods
def test_a_time_limit_of_zero_proves_nothing(method):
    program, _ = market_split("first")
    solution = solve_program(program, Options(method=method, time_limit=0))
    assert solution.status == "time_limit"
    assert_sound(program, solution)


@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_a_node_limit_ends_the_run(method):
    program, start = market_split("first")
    options = Options(method=method, start=start, node_limit=5, time_limit=2 * PATIENCE)
    solution = solve_program(program, options)
    assert solution.status == "node_limit"
    assert solution.decision is not None
    assert_sound(program, solution)


@methods
@stages
def test_an_exception_in_a_callback_comes_out_as_itself(method, stage):
    error = LookupError("from the callback")

    def fail(progress):
        if progress.seconds > 0.05:
            raise error

    with pytest.raises(LookupError) as raised:
        solve_program(market_split(stage)[0], Options(method=method, time_limit=PATIENCE), fail)
    assert raised.value is error
    assert solve_program(generate("sslp_3_4_3_o2"), Options(method=method)).status == "optimal"
