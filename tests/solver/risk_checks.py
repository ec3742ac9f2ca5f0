"""Solves a program of `risk_models` in other units, and holds all claims against the truth."""

import math
from dataclasses import replace

import numpy as np

from domsip.program import Quantity, Requirement, RiskTerm, Slot
from domsip.solve.run import solve_program
from solver import oracle, risk_models
from solver.transforms import rescaled

TOLERANCE = 1e-5
UNITS = 1.0, 1.0, 1e-4, 1e6


def units_of(risk, seed):
    return np.random.default_rng(seed).choice(UNITS, len(risk.quantities))


def as_program(risk, units):
    """Each quantity is multiplied by its unit."""
    program = rescaled(risk.program, units[0], 1)
    table, quantities = program.scenarios, []
    for number, unit in list(enumerate(units))[1:]:
        values = risk.quantities[number] * unit
        quantities.append(Quantity(values[0, :-1], values[0, -1]))
        random = np.flatnonzero(np.ptp(values, axis=0))
        table = replace(
            table,
            slot=np.r_[table.slot, np.full(len(random), Slot.QUANTITY)],
            row=np.r_[table.row, np.full(len(random), number)],
            column=np.r_[table.column, np.where(random < len(program.cost), random, -1)],
            values=np.hstack([table.values, values[:, random]]),
        )

    def lower(terms):
        return tuple(
            RiskTerm(
                term.measure,
                term.quantity,
                term.weight / (1 if term.measure == "exceedance" else units[term.quantity]),
                term.level,
                term.threshold * units[term.quantity],
                term.target
                and replace(term.target, values=term.target.values * units[term.quantity]),
            )
            for term in terms
        )

    return replace(
        program,
        scenarios=table,
        quantities=tuple(quantities),
        terms=lower(risk.objective),
        requirements=tuple(
            Requirement(lower(r.terms), r.upper, r.linear) for r in risk.requirements
        ),
    )


def faults_of_decision(risk, x, recourse, costs, objective):
    """The recourse is feasible, meets every requirement, and attains the objective."""
    program = risk.program
    kept = np.flatnonzero(program.scenarios.probability)
    probability = program.scenarios.probability[kept]
    if not np.isfinite(costs[kept]).all():
        return  # recourse that is unbounded has no values
    points = np.hstack([np.tile(x, (len(kept), 1)), recourse[kept], np.ones((len(kept), 1))])
    for scenario, point in zip(kept, points[:, :-1], strict=True):
        data = oracle.realise(program, scenario)
        if not (
            oracle.within(data.matrix @ point, data.row_lower, data.row_upper, TOLERANCE)
            and oracle.within(point, data.lower, data.upper, TOLERANCE)
            and (point == point.round())[program.integer].all()
        ):
            yield f"the recourse of scenario {scenario} is infeasible"
    if not oracle.meets_first_rows(program, x, TOLERANCE):
        yield "the decision breaks a first-stage row"
    outcomes = [(table[kept] * points).sum(axis=1) for table in risk.quantities]
    if not np.allclose(outcomes[0], costs[kept], TOLERANCE, TOLERANCE):
        yield "the outcomes are not those of the recourse"

    def total(terms):
        return sum(
            (term.weight or 1)
            * risk_models.value_of(term, own, probability, TOLERANCE * (1 + abs(own)))
            for term in terms
            for own in [outcomes[term.quantity]]
        )

    if not oracle.acceptable(outcomes[0], probability, program.targets, 10 * TOLERANCE):
        yield "the outcomes do not dominate"
    for number, each in enumerate(risk.requirements):
        upper = min(each.upper, 1e9)
        linear = 0 if each.linear is None else each.linear @ x
        if total(each.terms) + linear > upper + TOLERANCE * (1 + abs(upper)):
            yield f"requirement {number} is not met"
    attained = oracle.objective(program, x, costs) + total(risk.objective)
    if attained > objective + TOLERANCE * (1 + abs(attained)):
        yield f"the decision has the objective {attained}, not {objective}"


def faults_of_values(risk, x, recourse, measured):
    """Each term comes with the expression that says it."""
    kept = np.flatnonzero(risk.program.scenarios.probability)
    points = np.hstack([np.tile(x, (len(kept), 1)), recourse[kept], np.ones((len(kept), 1))])
    for term, expression in measured:
        own = (risk.quantities[term.quantity][kept] * points).sum(axis=1)
        probability = risk.program.scenarios.probability[kept]
        low, high = (risk_models.value_of(term, own, probability, by) for by in (TOLERANCE, 0))
        slack = TOLERANCE * (1 + abs(high))
        if not low - slack <= expression.value <= high + slack:
            yield f"{term.measure} has the value {high}, not {expression.value}"


def faults_of_claims(optimum, status, objective, bound, gap):
    slack = TOLERANCE * (1 + abs(optimum)) if math.isfinite(optimum) else 0
    if bound > optimum + slack:
        yield f"the bound {bound} passes the optimum {optimum}"
    if objective < optimum - 10 * slack:  # a decision may gain a little from the tolerances
        yield f"the objective {objective} beats the optimum {optimum}"
    if status == "optimal" and not objective <= optimum + 10 * slack + 2 * gap * abs(objective):
        yield f"the objective {objective} misses the optimum {optimum}"


def solve_and_check(risk, optimum, options):
    units = units_of(risk, risk.seed)
    found = solve_program(as_program(risk, units), options)
    faults = [*faults_of_claims(optimum, found.status, found.objective, found.bound, options.gap)]
    if found.decision is not None:
        costs = found.outcomes / units[0]
        faults += faults_of_decision(risk, found.decision, found.recourse, costs, found.objective)
    return found, faults
