"""Dispersed power generation: run small units as little as possible, at an acceptable cost risk.

Two engines are committed a day ahead. Once load and prices are known they are dispatched, a
battery is cycled, a peaking turbine is switched on or off, and the rest comes from the grid.
"""

import numpy as np

import domsip as ds

rng = np.random.default_rng(3)
days, periods = 12, 6
shape = np.array([0.5, 0.7, 1.0, 1.1, 1.2, 0.7])
load = ds.Uncertain(9 * shape * rng.uniform(0.8, 1.2, (days, periods)))
price = ds.Uncertain(50 * shape * rng.lognormal(0, 0.35, (days, 1)))
least, most = np.array([[1.5], [1.0]]), np.array([[5.0], [3.0]])

on = ds.Variable((2, periods), boolean=True, name="on")
starts = ds.sum(ds.pos(ds.diff(ds.hstack([np.zeros((2, 1)), on]), axis=1)))
first = ds.FirstStage(on, cost=30 * starts + 12 * ds.sum(on))

output = ds.Variable((2, periods), name="output")
turbine = ds.Variable(periods, boolean=True, name="turbine")  # 2 MW or nothing
charge = ds.Variable(periods, bounds=[-1.5, 1.5], name="charge")
grid = ds.Variable(periods, bounds=[0, 12], name="grid")
stored = ds.cumsum(charge)
day = ds.Scenario(
    cost=ds.sum([36, 42] @ output) + 150 * ds.sum(turbine) + price @ grid,
    constraints=[
        ds.sum(output, axis=0) + 2 * turbine + grid - charge == load,
        output >= ds.multiply(least, on),
        output <= ds.multiply(most, on),
        stored >= 0,
        stored <= 3,
    ],
)

# Today both engines run all day. A new schedule may cost 100 more, but be no riskier.
wear = ds.Minimize(ds.sum(on))
today = ds.Problem(wear, first, day).evaluate({on: 1})
budget = ds.Benchmark.from_outcomes(today).reduced(4).shifted(100)

result = ds.Problem(wear, first, day, ds.Dominance(budget, order=2)).solve()
print(f"{result.objective:.0f} engine periods instead of {today.objective:.0f}:\n{on.value}")
print(f"mean cost {result.mean:.0f} (today {today.mean:.0f})")
print(f"mean of the worst quarter {result.cvar(0.75):.0f} (today {today.cvar(0.75):.0f})")
