"""Chance constraints on recourse whose scenarios share their slopes, for the mixing inequalities.

Each `add_` function adds the second stage to a draft of the generator.
"""

import math

import numpy as np

from domsip.program import Target

TRAITS = {"free first stage": 0.7, "two rare points": 0.3, "capped": 0.4, "whole shortage": 0.15}
ORDERS = {(1,): 8, (1, 1): 1, (1, 2): 1}
SCENARIO_COUNTS = {7: 2, 10: 2, 14: 1}


def _shortage(draft):
    whole = "whole shortage" in draft.traits
    return draft.add_column(whole, 0, 5 if whole else math.inf, draft.numbers(1, 4, "random q"), 0)


def _free_first_stage(draft):
    if "free first stage" in draft.traits:
        for column in draft.columns[: draft.first_columns]:
            column.cost = draft.each(0)


def add_products(draft):
    """Each column of the first stage covers a demand of its own."""
    _free_first_stage(draft)
    for j in range(min(draft.first_columns, 3)):
        entries = {j: draft.numbers(1, 3, "random T"), _shortage(draft): 1}
        draft.put(entries, draft.numbers(-2, 7, "random rhs"), math.inf)


def add_customers(draft):
    """Two customers, who compete for one of two columns of the first stage."""
    _free_first_stage(draft)
    loads = [{j: draft.numbers(-3, -1, "random T")} for j in range(2)]
    for customer in range(2):
        entries = {_shortage(draft): 1}
        for j in range(customer, 2):
            flow = draft.add_column(False, 0, math.inf, 0, 0)
            entries[flow], loads[j][flow] = draft.numbers(1, 2, "random W"), 1
        draft.put(entries, draft.numbers(0, 7, "random rhs"), math.inf)
    for load in loads:
        draft.put(load, -math.inf, 2)


def benchmark(rng, traits, outcomes, weight):
    """One or two points that few of these outcomes pass, and a last one that none does."""
    order = np.argsort(outcomes)
    below = np.cumsum(weight[order])
    rare = np.flatnonzero((below > 0.699) & (below < 0.999))
    ends = np.unique(rng.choice(rare, 1 + ("two rare points" in traits))) if len(rare) else rare
    values = outcomes[order[ends]] + rng.choice([0, 0, 0.5, -0.5])
    top = outcomes.max() + rng.choice([1, 30]) if "capped" in traits else math.inf
    return Target(np.append(values, top), np.diff(below[ends], prepend=0, append=1), 1)


STRUCTURES = {"products": add_products, "customers": add_customers}
