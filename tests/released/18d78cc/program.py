"""A user's program for this release. It must keep working, so it is never adapted to a change.

Each function returns objects that a user might keep. Every optimum is unique.
"""

from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import domsip as ds


def kept(names):
    return {name: it for name, it in names.items() if type(it).__module__.startswith("domsip")}


def bakery():
    """Ovens are bought now, and overtime is worked once the orders are known."""
    ovens = ds.Variable(2, "ovens", integer=True, bounds=[0, 6])
    overtime = ds.Variable(name="overtime", nonneg=True)
    wage = ds.Parameter(name="wage", value=4.0, nonneg=True)
    orders = ds.Uncertain([7, 12, 19, 26], name="orders")
    output = ds.Uncertain([[3, 5], [3, 5], [3, 4], [2, 5]])
    outlay = np.array([7, 10]) @ ovens
    enough = output @ ovens + overtime >= orders
    first = ds.FirstStage([ovens], cost=outlay, constraints=[ds.sum(ovens) <= 7])
    day = ds.Scenario(wage * overtime, [enough], [0.2, 0.4, 0.3, 0.1], name=list("abcd"))
    budget = ds.Benchmark([42, 60, 85], [0.55, 0.3, 0.15])
    goal, rule = ds.Minimize(outlay), ds.Dominance(budget, order=2)
    problem = ds.Problem(goal, first, day, rule)
    average = ds.expectation(first.cost + day.cost)
    neutral = ds.Problem(ds.Minimize(average), first, day)
    strict = ds.Problem(goal, first, day, [ds.Dominance(budget.shifted(3), 1), rule])
    tight = ds.Problem(goal, first, day, ds.Dominance(ds.Benchmark([40, 50])))
    settings = ds.DualOptions(heuristic=["round_up", "all"], node_order="depth", priority=[2, 1])

    seen = []
    stopped = problem.solve(time_limit=0)
    by_dual = problem.solve("dual", dual=settings, gap=0, node_limit=1000)
    by_equivalent = problem.solve(method="extensive", threads=1, start={ovens: [0, 4]})
    both_orders, neutral_result = strict.solve(), neutral.solve()
    infeasible, explained = tight.solve(), tight.solve()
    explanation = explained.explain(time_limit=None, threads=1)
    result = problem.solve(callback=seen.append, polish=True, verbose=False)
    evaluation = problem.evaluate({"ovens": [1, 0]}, threads=1)
    slack, status, progress = evaluation.dominance[0], result.status, seen[-1]
    reduced = ds.Benchmark.from_outcomes(result).reduced(2, "looser", order=1)
    return kept(locals())


def market():
    """Profits, every function of expressions, and bounds that are data."""
    crates = ds.Variable((2, 3), name="crates", bounds=(0, ds.Parameter(value=9)))
    stall = ds.Variable(name="stall", boolean=True)
    debt = ds.Variable(name="debt", nonpos=True)
    visitors = ds.Uncertain([[4, 6, 3], [8, 5, 9], [6, 11, 7]])
    sold = ds.Variable(3, name="sold", bounds=[0, visitors])
    tax = ds.Parameter((), "tax", 0.25)
    daily = crates.sum(axis=0)
    buying = ds.sum(ds.multiply([[1.0, 1.3, 1.7], [1.6, 1.1, 1.2]], crates))
    swings = ds.sum(ds.abs(ds.diff(daily))) / 7 + ds.maximum(crates[0, 0], crates.T[1, 1], 2) / 11
    first = ds.FirstStage(
        [crates, stall, debt],
        constraints=[
            [ds.reshape(crates, (6,), order="C") <= 9 * stall, debt == -3 * stall],
            ds.cumsum(daily) <= ds.hstack([8, 15, 21 + debt]),
            csr_array(np.eye(2)) @ ds.vstack([crates[0], crates[1]])[:, 2] <= 5,
        ],
        profit=debt - buying - swings,
    )
    week = ds.Scenario(
        profit=(1 - tax) ** 2 * 6 * ds.sum(sold)
        - 0.4 * ds.sum(ds.pos(daily - ds.expectation(visitors)))
        + 0.1 * ds.minimum(sold[0], 5),
        constraints=[sold <= daily],
    )
    floor = ds.Benchmark.from_samples([8, 12, 15], weights=[1, 1, 2]).scaled(1.5)
    assert floor.dominates(floor.shifted(-1), order=1, profit=True)
    goal = ds.Maximize(ds.expectation(first.profit + week.profit))
    problem = ds.Problem(goal, first, week, ds.Dominance(floor))
    result = problem.solve(gap=0)
    return kept(locals())


def ferry():
    """Scenarios as a list, each with recourse of its own."""
    seats = ds.Variable(name="seats", bounds=[0, 80])
    taxis = ds.Variable(name="taxis", nonneg=True)
    buses = ds.Variable(name="buses", integer=True, nonneg=True)
    first = ds.FirstStage(seats, 2 * seats)
    days = [
        ds.Scenario(3 * taxis, [seats + taxis >= 30], probability=0.5, name="weekday"),
        ds.Scenario(5 * taxis, [seats + taxis >= 45], probability=0.3, name="weekend"),
        ds.Scenario(70 * buses, [seats + 20 * buses >= 72], probability=0.2, name="fair"),
    ]
    goal = ds.Minimize(ds.expectation([first.cost + day.cost for day in days]))
    problem = ds.Problem(goal, first, days)
    result = problem.solve(gap=0)
    return kept(locals())


def from_files():
    bakery()["problem"].write("limited")
    specification = Path("limited/sip.in")
    specification.write_text("NODELIM 500\nBRADIR 1\n" + specification.read_text())
    problem = ds.read("limited", order=2, benchmark=ds.Benchmark([45, 80]), expected_cost=False)
    result = problem.solve()
    return kept(locals())


def mistakes():
    errors = {"warning": ds.InputWarning("adjusted"), "failure": ds.SolverError("no basis")}
    try:
        ds.read("absent.cor")
    except ds.InputError as error:
        errors["input"] = error
    try:
        ds.Variable() * ds.Variable()
    except ds.ModelError as error:
        errors["model"] = error
    return errors


def cvxpy_parts():
    """CVXPY's own objects. Whether its pickles open in another CVXPY is not domsip's promise."""
    import cvxpy as cp

    tanks, hauled = cp.Variable(integer=True, name="tanks"), cp.Variable(nonneg=True, name="hauled")
    need, fee = cp.Parameter(name="need"), cp.Parameter(nonneg=True, value=2.0, name="fee")
    rules = [tanks >= 0, tanks <= 9, 4 * tanks + hauled >= need]
    outcome, goal = cp.Minimize(5 * tanks + fee * hauled), cp.Minimize(tanks)
    return [tanks, need, goal, cp.Problem(outcome, rules), outcome, hauled, fee, *rules]


def bridged(tanks, need, goal, model, *_):
    cap = ds.Dominance(ds.Benchmark([24, 36]))
    odds = [0.5, 0.3, 0.2]
    problem = ds.from_cvxpy(
        model, [tanks], {need: [6, 13, 22]}, cap, probability=odds, objective=goal
    )
    result = problem.solve()
    return kept(locals())


def files():
    """Writes a result, and gives the problem to write under each name."""
    shop, stall = bakery(), market()
    Path("bakery.json").write_text(shop["result"].to_json())
    return {
        "vsd": shop["problem"],
        "equivalent.mps": shop["strict"],
        "equivalent.lp": stall["problem"],
        "packed.mps.gz": stall["problem"],
        "packed.lp.gz": shop["problem"],
        "bakery.smps": shop["neutral"],
        "ferry.smps": ferry()["problem"],
    }


PARTS = (bakery, market, ferry, from_files, mistakes)

# Between them they use each flag that needs no extra. They run beside the files above.
COMMANDS = (
    "solve vsd --json result.json --quiet",
    "solve vsd/files2sip --method dual --gap 0 --node-limit 900 --time-limit 90 --json -",
    "solve vsd --method extensive --order 1 --threads 1 --start result.json --json -",
    "solve vsd --expected-cost --json -",
    "solve bakery.smps --benchmark vsd/benchmark.ref --order 2 --json -",
    "solve vsd --no-polish --quiet",
    "check ferry.cor",
    "convert vsd converted --format lp",
    "solve absent",
)
