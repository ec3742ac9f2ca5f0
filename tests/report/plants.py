"""Problems with integer recourse, for tests that need a run with many batches or a long one."""

import numpy as np

import domsip as ds


def plants(scenarios=9, order=2, seed=0):
    """Which plants to build, when each can be started up to cover a random load."""
    rng = np.random.default_rng(seed)
    size = np.array([3.0, 4.0, 6.0, 7.0])
    build = ds.Variable(4, boolean=True, name="build")
    run = ds.Variable(4, boolean=True, name="run")
    short = ds.Variable(nonneg=True, name="short")
    load = ds.Uncertain(rng.uniform(2, 16, scenarios))
    first = ds.FirstStage([build], cost=size @ build)
    scenario = ds.Scenario(
        cost=(size + 2) @ run + 9 * short, constraints=[run <= build, size @ run + short >= load]
    )
    today = ds.Problem(ds.Minimize(size @ build), first, scenario).evaluate([1, 0, 1, 1], threads=1)
    budget = ds.Benchmark.from_outcomes(today).reduced(3, "looser", order=1).shifted(3)
    return ds.Problem(ds.Minimize(size @ build), first, scenario, ds.Dominance(budget, order=order))


def market_split():
    """Any decision is acceptable, and proving one the best takes branch and bound hours."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    pick = ds.Variable(50, boolean=True, name="pick")
    miss = ds.Variable(6, nonneg=True, name="miss")
    excess = weights @ pick - weights.sum(axis=1) // 2
    first = ds.FirstStage([pick, miss], constraints=[excess <= miss, -excess <= miss])
    extra = ds.Variable(nonneg=True, name="extra")
    scenario = ds.Scenario(cost=extra, constraints=[extra >= ds.Uncertain([1.0, 2, 3]) - pick[0]])
    return ds.Problem(ds.Minimize(ds.sum(miss)), first, scenario, ds.Dominance(ds.Benchmark([9])))
