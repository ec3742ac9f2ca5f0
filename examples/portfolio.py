"""The portfolio of highest mean return that every risk-averse investor prefers to the index."""

import numpy as np

import domsip as ds

rng = np.random.default_rng(2)
days, shares = 750, 12
market = rng.normal(0.0004, 0.01, (days, 1))
history = market * rng.uniform(0.5, 1.5, shares) + rng.normal(0.0002, 0.012, (days, shares))
index = history.mean(axis=1)

weights = ds.Variable(shares, nonneg=True, name="weights")
first = ds.FirstStage(weights, constraints=[ds.sum(weights) == 1])
day = ds.Scenario(profit=ds.Uncertain(history) @ weights)  # no recourse: the day just happens

goal = ds.Maximize(ds.expectation(day.profit))
result = ds.Problem(goal, first, day, ds.Dominance(ds.Benchmark.from_samples(index))).solve()

print("weights", weights.value.round(3))
print(f"mean return {result.mean:.5f} against the index's {index.mean():.5f}")
print(f"worst day {result.outcomes.min():.4f} against the index's {index.min():.4f}")
