"""Gives a generated problem a risk measure. The last word of its name says which.

    cvar, worst      the mean cost plus half of that measure of it; CVaR is at 0.9
    emit, emitcvar   a limit on the mean or the CVaR of emissions, for which what is cheap is dirty
    emitdom          emissions must dominate a benchmark at order 2
    short, shortcvar a limit on the mean or the CVaR of the shortage: half that of the cheapest plan
    shed             no shortage in 95 % of the scenarios, at the least mean cost
    shedfirst        the same at the least first-stage cost

A limit on emissions lies halfway between those of the cheapest plan and the least that can be had.
Shortage is the sum of the recourse columns that cost most.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from domsip.formats.goal import with_expected_cost
from domsip.measures import Outcomes
from domsip.program import Floats, Program, Quantity, Requirement, RiskTerm, Target
from domsip.solve.options import Options
from domsip.solve.run import solve_program

WORDS = "cvar", "worst", "emitcvar", "emitdom", "emit", "shortcvar", "short", "shedfirst", "shed"
LEVEL = 0.9
PILOT_SCENARIOS = 50
PENALTY = 0.8  # from this share of the highest cost on, a recourse column is a shortage


def with_risk(program: Program, word: str, rng: np.random.Generator) -> Program:
    whole = np.append(program.objective, program.cost[program.first_columns :])
    program = with_expected_cost(replace(program, cost=whole))
    if word in ("cvar", "worst"):
        return replace(program, terms=(RiskTerm(word, weight=0.5, level=LEVEL),))
    first = np.zeros(program.first_columns)
    cost = program.cost[program.first_columns :]
    is_shortage = cost >= PENALTY * cost.max()
    if word.startswith("shed"):
        chance = Requirement((RiskTerm("exceedance", 1, 1.0, name="shortage"),), 0.05)
        shortage = Quantity(np.append(first, is_shortage))
        program = replace(program, quantities=(shortage,), requirements=(chance,))
        if word == "shedfirst":
            cost = program.cost[: program.first_columns]
            return replace(program, objective=cost, expectation_weight=0.0)
        return program

    if word.startswith("short"):
        program = replace(program, quantities=(Quantity(np.append(first, is_shortage)),))
        return _limited(program, word, _amounts(program, 0) / 2, "shortage")

    ordinary = cost[~is_shortage]
    dirt = (ordinary.max() - cost) / (np.ptp(ordinary) or 1) + rng.uniform(0, 1, len(cost))
    rates = np.where(is_shortage, 2.0, dirt)
    program = replace(program, quantities=(Quantity(np.append(first, rates)),))
    halfway = (_amounts(program, 0) + _amounts(program, 1)) / 2
    return _limited(program, word, halfway, "emissions")


def _limited(program: Program, word: str, wanted: Floats, name: str) -> Program:
    """Allows the risk of these ascending amounts of the quantity."""
    if word == "emitdom":
        values = np.append(wanted.reshape(5, -1).max(axis=1), 2 * wanted[-1])
        target = Target(values, np.append(np.full(5, 0.198), 0.01), 2)
        limit = Requirement((RiskTerm("order_2", 1, target=target, name=name),))
    else:
        term = RiskTerm("cvar" if word.endswith("cvar") else "expectation", 1, 1.0, LEVEL)
        upper = Outcomes(_pilot(program), wanted, wanted[None]).value(term)
        limit = Requirement((replace(term, name=name),), round(upper, 2))
    return replace(program, requirements=(limit,))


def _pilot(program: Program) -> Program:
    values = np.resize(program.scenarios.values, (PILOT_SCENARIOS, len(program.scenarios.slot)))
    probability = np.full(PILOT_SCENARIOS, 1 / PILOT_SCENARIOS)
    table = replace(program.scenarios, probability=probability, values=values)
    return replace(program, scenarios=table, targets=())


def _amounts(program: Program, dislike: float) -> Floats:
    """In ascending order, of a plan that minimises the cost (0) or the quantity (1)."""
    rates = program.quantities[0].coefficients
    blend = program.cost + 1e3 * dislike * rates
    plain = replace(_pilot(program), cost=blend, quantities=())
    recourse = solve_program(plain, Options(node_limit=200, threads=1)).recourse
    assert recourse is not None
    return np.sort(recourse @ rates[program.first_columns :])
