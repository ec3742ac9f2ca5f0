"""The farmer of Birge and Louveaux: what to plant before the yields are known."""

import numpy as np

import domsip as ds

crops = ["wheat", "corn", "beets"]
acres = ds.Variable(3, nonneg=True, name="acres")
buy = ds.Variable(2, nonneg=True, name="buy")  # wheat and corn for the cattle
sell = ds.Variable(3, nonneg=True, name="sell")
surplus = ds.Variable(nonneg=True, name="surplus")  # beets beyond the quota
harvest = ds.multiply(ds.Uncertain(np.outer([1.2, 1.0, 0.8], [2.5, 3, 20])), acres)

first = ds.FirstStage(acres, profit=-([150, 230, 260] @ acres), constraints=[ds.sum(acres) <= 500])
year = ds.Scenario(
    profit=[170, 150, 36] @ sell + 10 * surplus - [238, 210] @ buy,
    constraints=[
        harvest[:2] + buy - sell[:2] >= [200, 240],
        sell[2] + surplus <= harvest[2],
        sell[2] <= 6000,
    ],
    name=["good", "fair", "poor"],
)
goal = ds.Maximize(ds.expectation(first.profit + year.profit))

neutral = ds.Problem(goal, first, year).solve()
print(f"Best on average: {neutral.objective:,.0f}, from {neutral.outcomes.round()}")
print(dict(zip(crops, acres.value.round(1).tolist(), strict=True)))

# A neighbour offers to rent the land for 55,000 in a poor year and 100,000 otherwise.
rent = ds.Benchmark([55_000, 100_000], [1 / 3, 2 / 3])
averse = ds.Problem(goal, first, year, ds.Dominance(rent, order=2)).solve()
print(f"Never worse than renting: {averse.objective:,.0f}, from {averse.outcomes.round()}")
print(dict(zip(crops, acres.value.round(1).tolist(), strict=True)))
