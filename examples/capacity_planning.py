"""Capacity planning with integer recourse: the cheapest machines that keep costs within budget.

Each order goes whole to one machine, or to a subcontractor. The budget must hold at order 1:
no cost level may be exceeded more often than the budget exceeds it.
"""

import numpy as np

import domsip as ds

rng = np.random.default_rng(1)
months, machines, orders = 20, 3, 4
hours = ds.Uncertain(rng.integers(10, 40, (months, orders)))
setup = rng.integers(5, 20, (machines, orders))

shifts = ds.Variable(machines, integer=True, bounds=[0, 3], name="shifts")  # of 20 hours each
first = ds.FirstStage(shifts, cost=[50, 55, 60] @ shifts)

assign = ds.Variable((machines, orders), boolean=True, name="assign")
outside = ds.Variable(orders, boolean=True, name="outside")
month = ds.Scenario(
    cost=ds.sum(ds.multiply(setup, assign)) + 6 * hours @ outside,
    constraints=[ds.sum(assign, axis=0) + outside == 1, assign @ hours <= 20 * shifts],
)

budget = ds.Benchmark([400, 480, 600], [0.5, 0.35, 0.15])
problem = ds.Problem(ds.Minimize(first.cost), first, month, ds.Dominance(budget, order=1))
result = problem.solve()
print(result)
print("orders given outside, by month:", outside.value.sum(axis=1))
