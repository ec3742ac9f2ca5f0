"""Seeded programs with measures of several quantities, and their optima by SCIP.

SCIP sees each quantity as it is written. Only `lowered` knows of allowances.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from pyscipopt import quicksum
from scipy.sparse import csr_array

from domsip.program import Program, Slot, Target
from solver import generator, oracle
from solver.transforms import rescaled

VALUED = "expectation", "cvar", "worst", "mean_semideviation", "quantile", "exceedance"
UNITS = 1.0, 1.0, 1e-4, 1e6


@dataclass(frozen=True, eq=False)
class Term:
    measure: str
    quantity: np.ndarray | None  # a coefficient for every column, or None for the cost
    weight: float = 0.0
    level: float = 0.0
    threshold: float = 0.0
    benchmark: Target | None = None
    allowances: list = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class RiskModel:
    program: Program
    objective: list
    requirements: list  # of terms, and the most that their sum may be

    @property
    def terms(self):
        return self.objective + [term for terms, _ in self.requirements for term in terms]


def generate(seed):
    rng = np.random.default_rng(seed)
    program = generator.generate(seed).plain
    if rng.random() < 0.6:
        program = replace(program, targets=())
    if seed % 4 == 0:  # a far cap has preparation narrow the box by what each column is needed for
        far = Target(np.array([900.0]), np.ones(1), 1)
        program = replace(program, targets=(*program.targets, far))
    size, few = len(program.cost), len(program.scenarios) <= 4
    in_first_stage = np.arange(size) < program.first_columns
    of_first_stage = rng.integers(-2, 3, size) * in_first_stage
    # With integer recourse, the tree has to split the range of every allowance.
    hard = program.integer[program.first_columns :].any() and not few
    others = [rng.integers(-1, 4, size) * (in_first_stage | (not hard)) for _ in range(2)]

    def quantity():
        return (None, None, others[0], others[0], others[1])[rng.integers(5)]

    def valued():
        measures = VALUED if len(program.scenarios) <= 8 else VALUED[:4]
        measure, level = rng.choice(measures), rng.choice([0.3, 0.5, 0.75, 0.9])
        term = Term(str(measure), quantity(), rng.choice([0.5, 1, 3]), level)
        if measure != "exceedance":
            return term
        return replace(term, weight=4 * term.weight, threshold=near_least_worst(term.quantity))

    def near_least(terms, steps):
        alone = replace(program, objective=0 * program.objective, expectation_weight=0)
        least = optimum(RiskModel(replace(alone, objective_offset=0), terms, []))
        return (math.ceil(4 * least - 1e-5) / 4 if abs(least) < 1e3 else 0) + rng.choice(steps)

    def near_least_worst(quantity):
        return near_least([Term("worst", quantity, 1)], [-2, 0, 0, 1, 3])

    def bounded_sum():
        terms = [valued() for _ in range(rng.choice([1, 1, 2]))]
        if rng.random() < 0.4:
            terms.append(Term("worst", of_first_stage, 1))
        return terms, near_least(terms, [-0.5, 0, 0.25, 1, 1, 3])

    def dominance():
        order, other = rng.choice([1, 2]) if len(program.scenarios) <= 8 else 2, rng.choice(others)
        values = near_least_worst(other) + np.array([-2.0, 0, 2])
        if order == 1 and rng.random() < 0.5:
            values[2] = math.inf  # a chance constraint
        benchmark = Target(values, np.array([0.25, 0.5, 0.25]), order)
        return [Term(f"order_{order}", other, benchmark=benchmark)], math.inf

    requirements = [rng.choice([bounded_sum, bounded_sum, dominance])() for _ in range(seed % 3)]
    objective = [valued() for _ in range(rng.integers(not requirements, 3))]
    return RiskModel(program, objective, requirements)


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
        case "exceedance":
            return probability @ (outcomes - lowered > term.threshold)
    return 0.0 if oracle.acceptable(outcomes, probability, [term.benchmark], lowered) else math.inf


def optimum(risk):
    probability = risk.program.scenarios.probability
    probability = probability[probability > 0].tolist()

    def extend(model, columns, costs):
        def total(terms):
            parts = []
            for term in terms:
                outcomes = costs
                if term.quantity is not None:
                    outcomes = [oracle.dot(term.quantity, z) for z in columns]
                parts.append(float(term.weight) * _write(model, term, outcomes, probability))
            return quicksum(parts)

        for terms, upper in risk.requirements:
            model.addCons(total(terms) <= min(float(upper), 1e9))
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
    if term.measure == "exceedance":
        return mass_above(float(term.threshold))
    if term.benchmark:
        values, chances = term.benchmark.values, term.benchmark.probability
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


def lowered(risk, rng):
    """What the core solves: allowances follow the first stage, and each quantity gets a unit."""
    cost_unit = rng.choice(UNITS)
    program = rescaled(risk.program, cost_unit, 1)
    units, allowances = {id(None): cost_unit}, {id(None): []}
    for term in risk.terms:
        if (key := id(term.quantity)) not in units:
            units[key] = rng.choice(UNITS)
            added = program.first_columns - risk.program.first_columns
            quantity = np.insert(term.quantity, risk.program.first_columns, np.zeros(added, int))
            program, allowances[key] = _with_allowances(program, quantity * units[key], rng)

    def lower(term):
        unit, benchmark = units[id(term.quantity)], term.benchmark
        return replace(
            term,
            weight=term.weight / (1 if term.measure == "exceedance" else unit),
            threshold=term.threshold * unit,
            benchmark=benchmark and replace(benchmark, values=benchmark.values * unit),
            allowances=allowances[id(term.quantity)],
        )

    requirements = [(list(map(lower, terms)), upper) for terms, upper in risk.requirements]
    return RiskModel(program, list(map(lower, risk.objective)), requirements), cost_unit


def _with_allowances(program, quantity, rng):
    """Adds the row quantity'z <= a_l. Scenarios share one column if it holds no recourse."""
    table, first = program.scenarios, program.first_columns
    scenarios = np.arange(len(table))
    own = scenarios if quantity[first:].any() else 0 * scenarios
    added, used = own.max() + 1, quantity != 0
    data = [oracle.realise(program, scenario) for scenario in scenarios]
    ends = np.array([[d.lower[used], d.upper[used]] for d in data]) * quantity[used]
    least, most = ends.min(axis=(0, 1)).sum(), ends.max(axis=(0, 1)).sum()
    if rng.random() < 0.2 and not program.integer[first:].any():
        least, most = -math.inf, math.inf

    def widen(values, value):
        return np.insert(values, [first] * added, value, axis=-1)

    table = replace(
        table,
        slot=np.r_[table.slot, np.full(added, Slot.MATRIX)],
        row=np.r_[table.row, np.full(added, len(program.row_lower))],
        column=np.r_[table.column + added * (table.column >= first), first + np.arange(added)],
        values=np.hstack([table.values, -np.eye(added)[own]]),
    )
    matrix = widen(np.vstack([program.matrix.toarray(), quantity]), 0)
    program = replace(
        program,
        first_columns=first + added,
        matrix=csr_array(matrix),
        row_lower=np.append(program.row_lower, -math.inf),
        row_upper=np.append(program.row_upper, 0),
        column_lower=widen(program.column_lower, least),
        column_upper=widen(program.column_upper, most),
        integer=widen(program.integer, False),
        cost=widen(program.cost, 0),
        objective=widen(program.objective, 0),
        scenarios=table,
    )
    return program, (first + own).tolist()
