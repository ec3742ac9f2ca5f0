"""Recourse on which the solver rounds rows to cuts, searches locally, and orders scenarios.

Each function adds the second stage to a draft of the generator.
"""

import math

TRAITS = {
    "ordered scenarios": 0.6,
    "free spill": 0.5,
    "dear spill": 0.3,
    "least lots": 0.4,
    "bounded stock": 0.4,
}


def _spill(draft):
    """The entries of a column that takes up an equation's surplus, if there is one."""
    if not draft.traits & {"free spill", "dear spill"}:
        return {}
    cost = 3 * ("dear spill" in draft.traits and draft.rng.random() < 0.5)
    return {draft.add_column(False, 0, math.inf, cost, 0): -1}


def add_lots(draft):
    """Lots with set-ups over a few periods. The first stage leaves stock to some of them."""
    rng, traits, stock = draft.rng, draft.traits, None
    for period in range(rng.integers(2, 4)):
        on = draft.add_column(True, 0, 1, draft.numbers(3, 12, "random q"), 0)
        made = draft.add_column(False, 0, math.inf, draft.numbers(0, 3), 0)
        draft.put({made: 1, on: -rng.choice([7, 30])}, -math.inf, 0)
        if "least lots" in traits:
            draft.put({made: 1, on: -draft.numbers(1, 4)}, 0, math.inf)
        entries = {made: 1} | ({} if stock is None else {stock: draft.numbers(1, 1, "random W")})
        if period < draft.first_columns:
            entries[period] = draft.numbers(1, 2, "random T")
        most = rng.integers(1, 5) if "bounded stock" in traits else math.inf
        stock = draft.add_column(False, 0, most, draft.numbers(0, 2), 0)
        demand = draft.numbers(1, 8, "random rhs")
        draft.put(entries | {stock: -1} | _spill(draft), demand, demand)


def add_sizes(draft):
    """Two sizes, of which the larger can stand in for the other. No flow need pass its demand."""
    rng, demands = draft.rng, [{}, {}]
    for size in range(2):
        on = draft.add_column(True, 0, 1, draft.numbers(3, 12, "random q"), 0)
        made = draft.add_column(False, 0, math.inf, draft.numbers(-1, 3), 0)
        draft.put({made: 1, on: -rng.choice([9, 40])}, -math.inf, 0)
        used = {made: -1} | {j: (-1) ** (j // 2 + 1) for j in range(size, draft.first_columns, 2)}
        for demand in demands[: size + 1]:
            flow = draft.add_column(False, 0, math.inf, draft.numbers(0, 2), 0)
            used[flow] = demand[flow] = 1
        draft.put(used, -math.inf, 0)
    for entries in demands:
        draft.put(entries, draft.numbers(1, 7, "random rhs"), math.inf)


def add_knapsacks(draft):
    """Jobs that each choose one of two knapsacks, whose room the first stage buys."""
    rng, loads = draft.rng, [{}, {}]
    for _ in range(4):
        options = [draft.add_column(True, 0, 1, draft.numbers(-6, 0, "random q"), 0) for _ in loads]
        draft.put(dict.fromkeys(options, 1), rng.choice([1, 1, 0]), 1)
        for load, option in zip(loads, options, strict=True):
            load[option] = draft.numbers(1, 6)
    for link, load in enumerate(loads):
        load[link] = draft.numbers(-3, -1, "random T")
        load[draft.add_column(False, 0, math.inf, draft.numbers(2, 9), 0)] = -1
        draft.put(load, -math.inf, -draft.numbers(-7, -2, "random rhs"))


def add_shortage(draft):
    """Linear recourse with one or two random numbers, so that most scenarios are comparable."""
    for _ in range(draft.rng.integers(1, 3)):
        entries = {j: draft.numbers(-1, 3, "random T") for j in range(draft.first_columns)}
        entries[draft.add_column(False, 0, math.inf, draft.numbers(2, 9, "random q"), 0)] = 1
        demand = draft.numbers(0, 12, "random rhs")
        spill = _spill(draft)
        draft.put(entries | spill, demand, demand if spill else math.inf)


STRUCTURES = {
    "lots": add_lots,
    "sizes": add_sizes,
    "knapsacks": add_knapsacks,
    "shortage": add_shortage,
}
