"""Seeded programs with measures of several quantities, and their optima by SCIP.

SCIP sees each measure as a textbook writes it, with indicator rows in place of a big-M.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from pyscipopt import quicksum

from domsip.program import Program, Target
from solver import generator, oracle

CONVEX = "expectation", "cvar", "worst", "mean_semideviation", "excess"
VALUED = *CONVEX, "quantile", "exceedance"
# How a quantity is related to the cost.
QUANTITIES = {"cost": 5, "rival": 7, "random rival": 2, "first stage": 1.5, "shifted": 1.5}
# The recourse of every fifth program has a structure that the solver exploits.
STRUCTURED = generator.STRUCTURED, generator.INTEGER, generator.CHANCE
MOST_SCENARIOS_WITH_LEVELS = 8


@dataclass(frozen=True, eq=False)
class Term:
    measure: str
    quantity: int  # 0 is the cost
    weight: float = 0.0
    level: float = 0.0
    threshold: float = 0.0
    target: Target | None = None


@dataclass(frozen=True, eq=False)
class Sum:
    terms: list
    upper: float = math.inf
    linear: np.ndarray | None = None  # of the first stage


@dataclass(frozen=True, eq=False)
class RiskModel:
    program: Program
    quantities: list  # the cost first; each is (scenarios, columns + 1), with its constant last
    objective: list = field(default_factory=list)
    requirements: list = field(default_factory=list)
    start: np.ndarray | None = None
    seed: int = 0

    @property
    def terms(self):
        return self.objective + [term for each in self.requirements for term in each.terms]


def cost_table(program):
    data = (oracle.realise(program, scenario) for scenario in range(len(program.scenarios)))
    return np.array([[*each.cost, each.offset] for each in data])


def _draw_quantity(rng, kind, program, cost):
    scenarios, size = cost.shape
    is_recourse = (np.arange(size) >= program.first_columns) & (np.arange(size) < size - 1)
    rows = scenarios if kind != "rival" and rng.random() < 0.6 else 1
    table = np.broadcast_to(rng.integers(-1, 4, (rows, size)), cost.shape).astype(float)
    if kind == "shifted":
        return rng.choice([0.5, 1, 3]) * cost + table * ~is_recourse * (rng.random() < 0.8)
    if kind == "first stage":
        return table * ~is_recourse
    # What is cheap is dirty, so that the two compete.
    if rng.random() < 0.5:
        table = np.where(is_recourse, np.maximum(np.round(4 - cost[0]), 0) + (table > 2), table)
    return table


def generate(seed):
    rng = np.random.default_rng(seed)
    case = generator.generate(seed + (STRUCTURED[seed // 5 % 3] if seed % 5 == 4 else 0))
    program = case.plain
    if rng.random() < 0.6:
        program = replace(program, targets=())
    if seed % 4 == 0:  # a far cap has preparation narrow the box by what each column is needed for
        far = Target(np.array([900.0]), np.ones(1), 1)
        program = replace(program, targets=(*program.targets, far))
    cost = cost_table(program)
    kinds = list(QUANTITIES)[1:]
    chances = np.array([QUANTITIES[kind] for kind in kinds])
    drawn = rng.choice(kinds, 2, p=chances / chances.sum())
    quantities = [cost, *(_draw_quantity(rng, kind, program, cost) for kind in drawn)]
    has_levels = len(program.scenarios) <= MOST_SCENARIOS_WITH_LEVELS

    def valued():
        measure = str(rng.choice(VALUED if has_levels else CONVEX))
        quantity, level = int(rng.choice([0, 0, 1, 1, 2])), rng.choice([0.3, 0.5, 0.75, 0.9])
        term = Term(measure, quantity, rng.choice([0.5, 1, 3]), level)
        if measure not in ("exceedance", "excess"):
            return term
        return replace(term, weight=4 * term.weight, threshold=near_least_worst(quantity))

    def near_least(terms, steps, linear=0):
        alone = replace(program, objective=0 * program.objective + linear, expectation_weight=0)
        least = optimum(RiskModel(replace(alone, objective_offset=0), quantities, terms))
        return (math.ceil(4 * least - 1e-5) / 4 if abs(least) < 1e3 else 0) + rng.choice(steps)

    def near_least_worst(quantity):
        return near_least([Term("worst", quantity, 1)], [-2, 0, 0, 1, 3])

    def bounded_sum():
        terms = [valued() for _ in range(rng.choice([1, 1, 2]))]
        linear = rng.integers(-2, 3, program.first_columns) * (rng.random() < 0.3)
        return Sum(terms, near_least(terms, [-0.5, 0, 0.25, 1, 1, 3], linear), linear.astype(float))

    def chance():
        quantity = int(rng.choice([0, 1, 1, 2]))
        least = near_least([Term("quantile", quantity, 1, 0.6)], [-1, 0, 0, 1, 2])
        return Sum([Term("exceedance", quantity, 1.0, threshold=least)], rng.choice([0, 0.25, 0.4]))

    def dominance():
        order, quantity = int(rng.choice([1, 2])) if has_levels else 2, int(rng.choice([1, 2]))
        values = near_least_worst(quantity) + np.array([-2.0, 0, 2])
        if order == 1 and rng.random() < 0.5:
            values[2] = math.inf
        target = Target(values, np.array([0.25, 0.5, 0.25]), order)
        return Sum([Term(f"order_{order}", quantity, target=target)])

    makers = [bounded_sum, bounded_sum, dominance] + [chance] * has_levels
    requirements = [rng.choice(makers)() for _ in range(seed % 3)]
    objective = [valued() for _ in range(rng.integers(not requirements, 3))]
    return RiskModel(program, quantities, objective, requirements, case.guess, seed)


def value_of(term, outcomes, probability, lowered=0.0):
    """By the definition. Probabilities are taken of outcomes that are `lowered`."""
    mean = probability @ outcomes
    match term.measure:
        case "expectation":
            return mean
        case "worst":
            return outcomes.max()
        case "cvar":
            excess = np.maximum(outcomes - outcomes[:, None], 0) @ probability
            return (outcomes + excess / (1 - term.level)).min()
        case "mean_semideviation":
            return mean + term.level * (probability @ np.maximum(outcomes - mean, 0))
        case "quantile":
            return outcomes[(outcomes <= outcomes[:, None]) @ probability > term.level - 1e-9].min()
        case "excess":
            return probability @ np.maximum(outcomes - term.threshold, 0)
        case "exceedance":
            return probability @ (outcomes - lowered > term.threshold)
    return 0.0 if oracle.acceptable(outcomes, probability, [term.target], lowered) else math.inf


def optimum(risk):
    kept = np.flatnonzero(risk.program.scenarios.probability)
    probability = risk.program.scenarios.probability[kept].tolist()

    def extend(model, columns, _):
        def total(terms):
            parts = []
            for term in terms:
                rows = risk.quantities[term.quantity][kept]
                pairs = zip(rows, columns, strict=True)
                outcomes = [oracle.dot(row[:-1], z) + float(row[-1]) for row, z in pairs]
                parts.append(float(term.weight) * _write(model, term, outcomes, probability))
            return quicksum(parts)

        x = columns[0][: risk.program.first_columns]
        for each in risk.requirements:
            linear = 0 if each.linear is None else oracle.dot(each.linear, x)
            model.addCons(total(each.terms) + linear <= min(float(each.upper), 1e9))
        return total(risk.objective)

    return oracle.optimum_by_scip(risk.program, extend)


def _write(model, term, outcomes, probability):
    def excess(edge):
        columns = [model.addVar() for _ in outcomes]
        for outcome, column in zip(outcomes, columns, strict=True):
            model.addCons(outcome - edge <= column)
        return oracle.dot(probability, columns)

    def mass_above(edge):
        switches = [model.addVar(vtype="B") for _ in outcomes]
        for outcome, switch in zip(outcomes, switches, strict=True):
            over = model.addVar(lb=None)
            model.addCons(outcome - edge == over)
            model.addConsIndicator(over <= 0, switch, activeone=False)
        return oracle.dot(probability, switches)

    level, mean = float(term.level), oracle.dot(probability, outcomes)
    if term.measure == "expectation":
        return mean
    if term.measure == "mean_semideviation":
        return mean + level * excess(mean)
    if term.measure == "excess":
        return excess(float(term.threshold))
    if term.measure == "exceedance":
        return mass_above(float(term.threshold))
    if term.target:
        values, chances = term.target.values, term.target.probability
        for point in values[values < math.inf].tolist():
            if term.measure == "order_1":
                model.addCons(mass_above(point) <= (values > point) @ chances + 1e-9)
            else:
                model.addCons(excess(point) <= np.maximum(values - point, 0) @ chances)
        return 0
    edge = model.addVar(lb=None)
    if term.measure == "cvar":
        return edge + excess(edge) / (1 - level)
    model.addCons(excess(edge) <= 0 if term.measure == "worst" else mass_above(edge) <= 1 - level)
    return edge


def case_and_optimum(seed):
    risk = generate(seed)
    return risk, optimum(risk)
