"""Three plants, of which the cheapest to run is the dirtiest, and load that may be shed."""

from types import SimpleNamespace

import numpy as np

import domsip as ds


def dispatch(scenarios=40, seed=0):
    size = ds.Variable(3, bounds=[0, 90], name="size")
    power, shed = ds.Variable(3, nonneg=True, name="power"), ds.Variable(nonneg=True, name="shed")
    first = ds.FirstStage([size], cost=[3, 2.5, 2] @ size)
    need = ds.Uncertain(np.random.default_rng(seed).gamma(16, 5, scenarios))
    day = ds.Scenario([1, 2, 6] @ power + 12 * shed, [power <= size, ds.sum(power) + shed >= need])
    cost, emissions = first.cost + day.cost, [1, 0.5, 0.1] @ power

    def problem(dominance=None, constraints=None, objective=None):
        goal = ds.Minimize(ds.expectation(cost) if objective is None else objective)
        return ds.Problem(goal, first, day, dominance, constraints)

    return SimpleNamespace(**locals())
