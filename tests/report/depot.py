"""A problem small enough to work out by hand: stock costs 2 a unit, and a shortage 5."""

import numpy as np

import domsip as ds

DEMAND = np.array([2.0, 4.0, 6.0, 8.0])
PROBABILITY = np.array([0.1, 0.2, 0.3, 0.4])
# At order 2 the least acceptable stock is 5, with costs 10, 10, 15 and 25. Both 15 and 20 bind.
BUDGET = ds.Benchmark([15, 20, 30], [0.6, 0.2, 0.2])


def costs(stock):
    return 2 * stock + 5 * np.maximum(DEMAND - stock, 0)


def depot(benchmark=BUDGET, order=2, *, profit=False, name="stock", scenario_names=None):
    """With `profit`, every outcome and the objective are negated, and so is the benchmark."""
    stock = ds.Variable(integer=True, bounds=[0, 10], name=name)
    short = ds.Variable(nonneg=True, name="short")

    def outcome(cost):
        return {"profit": -cost} if profit else {"cost": cost}

    first = ds.FirstStage([stock], **outcome(2 * stock))
    scenario = ds.Scenario(
        **outcome(5 * short),
        constraints=[stock + short >= ds.Uncertain(DEMAND)],
        probability=PROBABILITY,
        name=scenario_names,
    )
    objective = ds.Maximize(-2 * stock) if profit else ds.Minimize(2 * stock)
    dominance = ds.Dominance(benchmark.scaled(-1 if profit else 1), order=order)
    return ds.Problem(objective, first, scenario, dominance)


def risk(values, probability, points, order):
    """The definition, with an L x K table."""
    excess = np.subtract.outer(np.asarray(values, dtype=float), points)
    return probability @ (excess > 1e-11 if order == 1 else np.maximum(excess, 0))


def dominates(values, probability, benchmark, order):
    points = benchmark.values
    allowed = risk(points, benchmark.probability, points, order)
    return bool((risk(values, probability, points, order) <= allowed + 1e-11).all())
