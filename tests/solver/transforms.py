"""Changes to a program whose effect on the optimum is known without solving it."""

from dataclasses import replace

import numpy as np

from domsip.program import Slot


def rescaled(program, cost_unit, objective_unit):
    """Outcomes are multiplied by `cost_unit`, and the objective by `objective_unit`."""
    table = program.scenarios
    is_cost = np.isin(table.slot, [Slot.COST, Slot.COST_OFFSET])
    return replace(
        program,
        cost=program.cost * cost_unit,
        cost_offset=program.cost_offset * cost_unit,
        scenarios=replace(table, values=table.values * np.where(is_cost, cost_unit, 1.0)),
        targets=tuple(replace(t, values=t.values * cost_unit) for t in program.targets),
        objective=program.objective * objective_unit,
        objective_offset=program.objective_offset * objective_unit,
        expectation_weight=program.expectation_weight * objective_unit / cost_unit,
    )


def shuffled(program, rng):
    """The scenarios, and the points of each benchmark, in another order."""
    order = rng.permutation(len(program.scenarios))
    targets = []
    for target in program.targets:
        points = rng.permutation(len(target.values))
        targets.append(
            replace(target, values=target.values[points], probability=target.probability[points])
        )
    program = replace(program, targets=tuple(targets))
    return _with_scenarios(program, order, program.scenarios.probability[order])


def split(program, rng):
    """One scenario becomes two equal ones that share its probability."""
    probability = program.scenarios.probability
    chosen = rng.choice(len(probability), p=probability)
    shares = np.append(probability, probability[chosen] / 4)
    shares[chosen] *= 3 / 4
    return _with_scenarios(program, np.append(np.arange(len(probability)), chosen), shares)


def loosened(program, amount):
    targets = tuple(replace(t, values=t.values + amount) for t in program.targets)
    return replace(program, targets=targets)


def at_order(program, order):
    return replace(program, targets=tuple(replace(t, order=order) for t in program.targets))


def _with_scenarios(program, chosen, probability):
    table = program.scenarios
    table = replace(table, probability=probability, values=table.values[chosen])
    return replace(program, scenarios=table)
