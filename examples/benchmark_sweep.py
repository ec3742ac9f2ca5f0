"""A step of a larger pipeline: what does each tightening of the budget cost, and does it hold up?

Fits a plan for each benchmark on one sample of demand, tests it on a fresh one, and writes CSV.
"""

import csv
import sys

import numpy as np

import domsip as ds

rng = np.random.default_rng(5)
history, future = rng.gamma(9, [4, 6, 5], (2, 200, 3))


def stocking(samples, benchmark=None):
    stock = ds.Variable(3, integer=True, bounds=[0, 150], name="stock")
    first = ds.FirstStage(stock, cost=[2, 3, 2.5] @ stock)
    season = ds.Scenario(cost=[9, 11, 10] @ ds.pos(ds.Uncertain(samples) - stock))
    dominance = None if benchmark is None else ds.Dominance(benchmark)
    return ds.Problem(ds.Minimize(first.cost), first, season, dominance)


today = stocking(history).evaluate({"stock": [50, 70, 60]})
benchmark = ds.Benchmark.from_outcomes(today).reduced(10)
test = stocking(future)

rows, previous = [], None
for allowance in (0, 30, 60, 120, 240):  # ever looser, so each plan is a start for the next
    result = stocking(history, benchmark.shifted(allowance)).solve(start=previous, time_limit=30)
    row = {"allowance": allowance, "status": result.status}
    if result.first_stage is not None:
        previous, fresh = result, test.evaluate(result)
        row |= {"investment": result.objective, "cvar": round(result.cvar(0.9))}
        row |= {"fresh_cvar": round(fresh.cvar(0.9))}
    rows.append(row)

writer = csv.DictWriter(sys.stdout, ["allowance", "status", "investment", "cvar", "fresh_cvar"])
writer.writeheader()
writer.writerows(rows)
