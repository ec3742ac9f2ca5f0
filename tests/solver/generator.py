"""Seeded small programs of every kind, with benchmarks that usually bind.

Rows are laid around a hidden decision, so that most programs are feasible. Most data are small
whole numbers, so that ties and degenerate LPs are common.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from domsip.program import Program, Scenarios, Slot, Target
from solver import chance_structures, integer_structures, oracle, structures
from solver.transforms import rescaled, split

FIRST_STAGES = {
    "binary": 5,
    "integer": 4,
    "mixed": 3,
    "continuous": 3,
    "unbounded": 2,
    "empty": 0.3,
}
RECOURSES = {"none": 2, "linear": 5, "integer": 5, "mixed": 5}
ORDERS = {(): 2, (1,): 6, (2,): 6, (1, 2): 2, (2, 2): 1, (1, 1): 0.5}
SCENARIO_COUNTS = {1: 1, 2: 2, 3: 3, 4: 3, 5: 2, 6: 2, 8: 1, 12: 0.7, 24: 0.5}
UNITS = {1.0: 10, 1e-4: 2, 1e-2: 1, 1e3: 1, 1e6: 1, 1e9: 2}
BENCHMARKS = {"tie": 3, "looser": 4, "maxima": 3, "means": 2, "one point": 1.5, "stricter": 1}
# From this seed on, the recourse is one of `structures`.
STRUCTURED = 1_000_000
# From this seed on, it is one of `integer_structures`.
INTEGER = 2_000_000
# From this seed on, the recourse and the benchmarks of order 1 are those of `chance_structures`.
CHANCE = 3_000_000
STRUCTURES = structures.STRUCTURES | integer_structures.STRUCTURES | chance_structures.STRUCTURES
# Traits, each drawn on its own with this probability.
TRAITS = {
    "random rhs": 0.85,
    "random T": 0.2,
    "random W": 0.2,
    "random q": 0.3,
    "random c": 0.2,
    "random offset": 0.15,
    "random bounds": 0.15,
    "blocks": 0.3,
    "complete recourse": 0.5,
    "free recourse": 0.15,
    "unbounded recourse": 0.06,
    "unbounded integers": 0.1,
    "noisy rows": 0.1,
    "decimals": 0.3,
    "unequal probabilities": 0.5,
    "zero probability": 0.15,
    "duplicate scenario": 0.15,
    "expectation": 0.25,
    "zero benchmark": 0.06,
    "profits": 0.2,
}


@dataclass(frozen=True, eq=False)
class Case:
    seed: int
    traits: frozenset
    plain: Program  # with data near 1, for the oracle
    cost_unit: float
    objective_unit: float
    guess: np.ndarray  # a first-stage point that may or may not be acceptable
    disguise: object = None  # see `hostile`

    @property
    def program(self):
        program = self.disguise.program if self.disguise else self.plain
        return rescaled(program, self.cost_unit, self.objective_unit)

    @property
    def start(self):
        """The guess, as a decision of `program`."""
        return self.disguise.decision_map @ np.r_[self.guess, 1] if self.disguise else self.guess


def generate(seed):
    rng = np.random.default_rng(seed)
    first, recourse, orders = (_pick(rng, table) for table in (FIRST_STAGES, RECOURSES, ORDERS))
    if (first, recourse) == ("empty", "none"):
        recourse = "linear"
    traits = {trait for trait, chance in TRAITS.items() if rng.random() < chance}
    if seed >= CHANCE:
        first = _pick(rng, {"binary": 1, "integer": 2, "mixed": 2, "continuous": 4, "unbounded": 1})
        recourse = _pick(rng, dict.fromkeys(chance_structures.STRUCTURES, 1))
        orders = _pick(rng, chance_structures.ORDERS)
        chances = chance_structures.TRAITS.items()
        traits |= {trait for trait, chance in chances if rng.random() < chance}
        traits = (traits | {"random rhs", "chance constraint"}) - {"zero benchmark"}
    elif seed >= INTEGER:
        first = _pick(rng, {"binary": 2, "integer": 1, "mixed": 3, "continuous": 2})
        recourse = _pick(rng, dict.fromkeys(integer_structures.STRUCTURES, 1))
        chances = integer_structures.TRAITS.items()
        traits |= {trait for trait, chance in chances if rng.random() < chance}
    elif seed >= STRUCTURED:
        first = _pick(rng, {"binary": 5, "integer": 1})
        recourse = _pick(rng, dict.fromkeys(structures.STRUCTURES, 1))
        traits |= {trait for trait, chance in structures.TRAITS.items() if rng.random() < chance}
    traits |= {f"{first} first stage", f"{recourse} recourse", f"orders {orders}"}
    if recourse == "none":
        traits.add("random c")
    if not orders and rng.random() < 0.8:
        traits.add("expectation")
    count = _pick(rng, SCENARIO_COUNTS)
    if 1 in orders and first not in ("binary", "integer"):
        count = min(count, 6)  # keeps SCIP quick
    if seed >= CHANCE:
        count = _pick(rng, chance_structures.SCENARIO_COUNTS)

    draft = _Draft(rng, traits, count)
    draft.add_first_stage(first)
    draft.add_recourse(recourse)
    program = draft.program()
    if "duplicate scenario" in traits:
        program = split(program, rng)
    candidates = draft.candidates(program)
    if orders:
        program = _with_benchmarks(rng, traits, program, orders, candidates)

    cost_unit = _pick(rng, UNITS)
    objective_unit = cost_unit if rng.random() < 0.8 else _pick(rng, UNITS)
    guess = candidates[rng.integers(len(candidates))]
    return Case(seed, frozenset(traits), program, cost_unit, objective_unit, guess)


def case_and_optimum(seed):
    case = generate(seed)
    return case, oracle.optimum(case.plain)


def _pick(rng, weights):
    chances = np.array(list(weights.values()), dtype=float)
    return list(weights)[rng.choice(len(chances), p=chances / chances.sum())]


@dataclass
class _Column:
    """Each array has one value a scenario."""

    integer: bool
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    hidden: np.ndarray  # a value that the rows are made to admit


@dataclass
class _Row:
    entries: dict  # column -> its coefficient in each scenario
    lower: np.ndarray
    upper: np.ndarray


class _Draft:
    """A program under construction, in which every number has one value a scenario."""

    def __init__(self, rng, traits, count):
        self.rng, self.traits, self.count = rng, traits, count
        self.columns, self.rows = [], []

    def numbers(self, least, most, trait=None):
        """The same number in every scenario, unless the program has the trait."""
        size = self.count if trait in self.traits and self.rng.random() < 0.7 else 1
        values = self.rng.integers(least, most + 1, size).astype(float)
        if "decimals" in self.traits:
            values += self.rng.integers(0, 10, size) / 10 * (values != 0)
        if "ordered scenarios" in self.traits:  # which may make them harder, or easier
            values = np.sort(values)[:: -1 if trait in ("random T", "random W") else 1]
        return self.each(values)

    def each(self, value):
        return np.broadcast_to(value, self.count).astype(float)

    def add_column(self, integer, lower, upper, cost, hidden):
        self.columns.append(_Column(integer, *map(self.each, (lower, upper, cost, hidden))))
        return len(self.columns) - 1

    def add_row(self, entries, senses, room):
        """Adds a row that the hidden values meet with `room` to spare."""
        activity = sum((a * self.columns[j].hidden for j, a in entries.items()), self.each(0))
        sense = _pick(self.rng, senses)
        room = room * (sense != "==")
        lower = self.each(-math.inf) if sense == "<=" else (activity - room).round(6)
        upper = self.each(math.inf) if sense == ">=" else (activity + room).round(6)
        self.rows.append(_Row(entries, lower, upper))
        return self.rows[-1]

    def put(self, entries, lower, upper):
        """Adds a row as it is given."""
        entries = {j: self.each(a) for j, a in entries.items()}
        self.rows.append(_Row(entries, self.each(lower), self.each(upper)))

    def add_first_stage(self, kind):
        rng = self.rng
        size = rng.integers(2, 7) if kind == "binary" else rng.integers(2, 5)
        for j in range(0 if kind == "empty" else size):
            if kind == "binary" or (kind == "mixed" and j == 0) or (kind == "integer" and j == 3):
                integer, lower, upper = True, 0, 1
            else:
                integer = kind == "integer" or (
                    kind != "continuous" and j > 1 and rng.random() < 0.6
                )
                lower = rng.choice([0, 0, 0, -2, 1])
                upper = lower + rng.choice([0, 2, 3, 4], p=[0.04, 0.32, 0.32, 0.32])
            hidden = rng.integers(lower, upper + 1)
            if kind == "unbounded" and rng.random() < 0.7:
                integer |= rng.random() < 0.2
                lower, upper = (lower if rng.random() < 0.7 else -math.inf), math.inf
            self.add_column(integer, lower, upper, self.numbers(-2, 5, "random c"), hidden)
        self.first_columns = len(self.columns)

        if kind == "mixed" and self.columns[1].lower[0] == 0:  # a size that needs its switch
            self.columns[0].hidden[:] = 1
            entries = {0: -self.columns[1].upper, 1: self.each(1)}
            self.rows.append(_Row(entries, self.each(-math.inf), self.each(0)))
        for _ in range(rng.choice([0, 0, 1, 1, 2])):
            entries = {j: self.numbers(-1, 3) for j in range(self.first_columns)}
            room = self.numbers(-3 if "noisy rows" in self.traits else 1, 4)
            self.add_row(entries, {"<=": 4, ">=": 3, "range": 1, "==": 1}, room)
        self.first_rows = len(self.rows)

    def add_recourse(self, kind):
        rng = self.rng
        if add := STRUCTURES.get(kind):
            add(self)
            return
        if kind == "none":
            if rng.random() < 0.3:
                self.add_recourse_row([], kind)  # a random row on the first stage alone
            return
        blocks = [(2, 1), (rng.integers(1, 3), 1), (1, 1)][: rng.integers(2, 4)]
        if "blocks" not in self.traits:
            blocks = [(rng.integers(1 + (kind == "mixed"), 5), rng.integers(1, 4))]
        for columns, rows in blocks:
            block = [
                self.add_recourse_column(kind == "integer" or (kind == "mixed" and j % 2 == 0))
                for j in range(columns)
            ]
            for _ in range(rows):
                self.add_recourse_row(block, kind)
        if "unbounded recourse" in self.traits:
            cost = np.where(rng.random(self.count) < 0.4, -1, 2)
            ray = self.add_column(kind == "integer", 0, math.inf, cost, 0)
            row = self.rows[-1]
            if np.isinf(row.upper - row.lower).all():
                row.entries[ray] = self.each(1 if np.isinf(row.upper[0]) else -1)

    def add_recourse_column(self, integer):
        rng = self.rng
        lower = rng.choice([0, 0, 0, 0, -1])
        upper = lower + (rng.choice([1, 1, 2, 3]) if integer else rng.integers(1, 7))
        hidden = rng.integers(lower, upper + 1, self.count if "random rhs" in self.traits else 1)
        cost = self.numbers(-6, 8, "random q")
        if "random bounds" in self.traits and rng.random() < 0.6:
            upper = hidden + rng.choice([0, 0.5, 1], self.count)
            if rng.random() < 0.5:
                lower = hidden - rng.choice([0, 0.5, 1], self.count)
        elif not integer and "free recourse" in self.traits and rng.random() < 0.4:
            lower, upper = -math.inf, (math.inf if rng.random() < 0.7 else upper)
        elif rng.random() < (0.4 * ("unbounded integers" in self.traits) if integer else 0.3):
            upper, cost = math.inf, abs(cost)
        return self.add_column(integer, lower, upper, cost, hidden)

    def add_recourse_row(self, block, kind):
        rng = self.rng
        entries = {
            j: self.numbers(-3, 3, "random T")
            for j in range(self.first_columns)
            if rng.random() < 0.6
        }
        entries |= {j: self.numbers(-2, 4, "random W") for j in block if rng.random() < 0.85}
        complete = bool(block) and "complete recourse" in self.traits
        least = -3 if complete or "noisy rows" in self.traits else 0
        room = self.numbers(least, 2 if complete else 5, "random rhs")
        senses = {"<=": 4, ">=": 4, "range": 1, "==": 0.3 if kind in ("none", "integer") else 1.5}
        row = self.add_row(entries, senses, room)
        if np.isfinite(row.upper - row.lower).all() and rng.random() < 0.95:
            row.upper = np.maximum(row.lower, row.upper)  # few ranges are left crossed
        if complete:  # a dear way out of the row: a switch, or a slack
            switch = kind == "integer"
            cost = self.numbers(8, 20) if switch else self.numbers(3, 9, "random q")
            slack = self.add_column(switch, 0, 1 if switch else math.inf, cost, 0)
            entries[slack] = self.each(
                (12 if switch else 1) * (-1 if np.isinf(row.lower[0]) else 1)
            )

    def probabilities(self):
        weights = np.ones(self.count)
        if "unequal probabilities" in self.traits:
            weights = self.rng.integers(1, 6, self.count).astype(float)
        if "zero probability" in self.traits and self.count > 1:
            unlikely = self.rng.integers(self.count)
            weights[unlikely] = 0
            if len(self.rows) > self.first_rows:  # most likely takes away its recourse
                self.rows[-1].lower[unlikely] += 40
                self.rows[-1].upper[unlikely] += 40 if np.isfinite(self.rows[-1].lower[0]) else -40
        return weights / weights.sum()

    def program(self):
        rng, random = self.rng, []
        probability = self.probabilities()

        def core(values, slot, row=-1, column=-1):
            """What the core holds. Where scenarios replace it, it is a value none of them has."""
            if (values == values[0]).all():
                return values[0]
            random.append((slot, row, column, values))
            return 0.0 if slot == Slot.MATRIX and rng.random() < 0.5 else values.mean()

        matrix = np.zeros((len(self.rows), len(self.columns)))
        sides = np.zeros((2, len(self.rows)))
        for i, row in enumerate(self.rows):
            for j, values in row.entries.items():
                matrix[i, j] = core(values, Slot.MATRIX, i, j)
            if (row.lower == row.upper).all():
                sides[:, i] = core(row.lower, Slot.ROW_BOTH, i)
            else:
                sides[:, i] = core(row.lower, Slot.ROW_LOWER, i), core(row.upper, Slot.ROW_UPPER, i)
        columns = list(enumerate(self.columns))
        lower = np.array([core(c.lower, Slot.COLUMN_LOWER, column=j) for j, c in columns])
        upper = np.array([core(c.upper, Slot.COLUMN_UPPER, column=j) for j, c in columns])
        cost = np.array([core(c.cost, Slot.COST, column=j) for j, c in columns])
        offset = core(self.numbers(-9, 9, "random offset") * (rng.random() < 0.5), Slot.COST_OFFSET)

        random = [random[r] for r in rng.permutation(len(random))]
        places = (np.array([entry[f] for entry in random], dtype=np.int32) for f in range(3))
        values = np.array([entry[3] for entry in random]).reshape(len(random), self.count)
        objective = cost[: self.first_columns].round(1)
        if rng.random() < 0.6:
            objective = np.array([self.numbers(-3, 6)[0] for _ in objective])
        weight = float(rng.choice([1, 1, 0.5, 0.1, 2])) * ("expectation" in self.traits)
        if weight and rng.random() < 0.4:
            objective *= 0
        sign = -1 if "profits" in self.traits else 1
        return Program(
            first_columns=self.first_columns,
            first_rows=self.first_rows,
            matrix=csr_array(matrix),
            row_lower=sides[0],
            row_upper=sides[1],
            column_lower=lower,
            column_upper=upper,
            integer=np.array([c.integer for c in self.columns], dtype=bool),
            cost=cost,
            objective=objective,
            scenarios=Scenarios(probability, *places, values.T.copy()),
            column_names=[f"z{j}" for j in range(len(self.columns))],
            row_names=[f"r{i}" for i in range(len(self.rows))],
            cost_offset=float(offset),
            objective_offset=float(rng.choice([0, 0, 7, -20])),
            expectation_weight=weight,
            objective_sign=sign,
            outcome_sign=sign,
        )

    def candidates(self, program):
        """The hidden decision, and some others that meet the first stage."""
        first = slice(self.first_columns)
        hidden = np.array([column.hidden[0] for column in self.columns[first]])
        steps = self.rng.integers(-6, 7, (40, len(hidden))) / 2
        points = hidden + np.where(program.integer[first], steps.round(), steps)
        points = points.clip(program.column_lower[first], program.column_upper[first])
        points = self.rng.permutation(np.unique(points, axis=0))
        dear = np.isinf(program.column_upper[program.integer]).any()  # may need SCIP at each point
        return np.vstack(
            [hidden, points[oracle.meets_first_rows(program, points)][: 3 if dear else 20]]
        )


def _with_benchmarks(rng, traits, program, orders, candidates):
    """Tries benchmarks made from candidates' outcomes, until one rules out the cheapest."""
    probability = program.scenarios.probability
    weight = probability[probability > 0]
    outcomes = oracle.outcomes_of(program, candidates)
    feasible = oracle.acceptable(outcomes, probability, (), 0)
    if feasible.any():
        candidates, outcomes = candidates[feasible], outcomes[feasible]
    outcomes = np.nan_to_num(outcomes, neginf=-20, posinf=0).round(11)

    for attempt in range(16):
        if attempt % 4 == 3:  # the cheapest decision may be the safest too
            program = replace(program, objective=rng.integers(-6, 7, program.first_columns) * 1.0)
        cheapest = outcomes[oracle.objective(program, candidates, outcomes).argmin()]
        reference = outcomes[rng.integers(len(outcomes)), probability > 0]
        if "zero benchmark" in traits:
            shift = -math.ceil(reference.max())
            targets = tuple(Target(np.zeros(k), np.full(k, 1 / k), k) for k in orders)
        else:
            shift = 0
            targets = tuple(_benchmark(rng, traits, reference, weight, order) for order in orders)
        binds = not oracle.acceptable(cheapest + shift, probability, targets, oracle.EPSILON)
        if binds or not program.first_columns:  # with nothing to decide, binding is infeasible
            break
    return replace(_with_offset(program, shift), targets=targets)


def _with_offset(program, amount):
    table = program.scenarios
    table = replace(table, values=table.values + amount * (table.slot == Slot.COST_OFFSET))
    return replace(program, cost_offset=program.cost_offset + amount, scenarios=table)


def _benchmark(rng, traits, outcomes, weight, order):
    if order == 1 and "chance constraint" in traits:
        return chance_structures.benchmark(rng, traits, outcomes, weight)
    kind = _pick(rng, BENCHMARKS)
    size = 1 if kind == "one point" else rng.integers(2, 5)
    if kind not in ("maxima", "means", "one point") and len(outcomes) <= 6:
        size = len(outcomes)
    groups = np.array_split(np.argsort(outcomes), min(size, len(outcomes)))
    probability = np.array([weight[group].sum() for group in groups])
    values = np.array([outcomes[group].max() for group in groups])
    if kind == "means":
        values = np.array([outcomes[g] @ weight[g] for g in groups]) / probability
        values = (values + rng.choice([0.5, 1, 2])).round(2)
    elif kind == "looser":
        values = values.round(2) + rng.choice([0.01, 0.25, 0.5, 1, 2], len(values))
    elif kind == "stricter":
        values = values.round(2) - rng.choice([0.01, 0.5, 2], len(values))
    if rng.random() < 0.08:  # a point that weighs nothing must change nothing
        values = np.append(values, round(values.mean()) + rng.choice([-30, 0, 30]))
        probability = np.append(probability, 0)
    shuffle = rng.permutation(len(values))
    return Target(values[shuffle], probability[shuffle], order)
