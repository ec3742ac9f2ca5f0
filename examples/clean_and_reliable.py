"""A power fleet that is cheap, clean and reliable at once, and what a tighter permit would cost.

Load may be shed on at most 5 % of the days. Emissions must be no riskier than the permit profile,
and their mean has a cap. Within those limits we minimise the mean cost plus a share of its CVaR.
"""

import numpy as np

import domsip as ds

rng = np.random.default_rng(3)
days = 300
load = ds.Uncertain(rng.gamma(36, 2.5, days))
wind = ds.Uncertain(rng.beta(2, 3, days))  # as a share of its capacity

# Coal, gas and a peaker.
units = ds.Variable(3, integer=True, bounds=[0, 12], name="units")  # of 10 MW each
turbines = ds.Variable(bounds=[0, 150], name="turbines")
first = ds.FirstStage([units, turbines], cost=[220, 160, 70] @ units + 19 * turbines)

power = ds.Variable(3, nonneg=True, name="power")
shed = ds.Variable(nonneg=True, name="shed")
day = ds.Scenario(
    cost=[20, 38, 75] @ power + 120 * shed,
    constraints=[power <= 10 * units, ds.sum(power) + wind * turbines + shed >= load],
)

cost = first.cost + day.cost
emissions = [0.95, 0.37, 0.55] @ power
served = ds.probability(shed <= 0)
cap = ds.Parameter(value=40, name="cap")
permits = ds.Benchmark([35, 55, 80], [0.5, 0.4, 0.1])

problem = ds.Problem(
    ds.Minimize(ds.expectation(cost) + 0.25 * ds.cvar(cost, 0.9)),
    first,
    day,
    ds.Dominance(permits, order=2, outcome=emissions),
    constraints=[served >= 0.95, ds.expectation(emissions) <= cap],
)
result = problem.solve()
print(result)
chance, emitted = served.value, emissions.value

frontier = problem.frontier(cap, [20, 25, 30, 35, 40])
print(f"\n{frontier}")
