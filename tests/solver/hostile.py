"""Generated programs in the disguise of real data: big-M's, penalties and mixed units.

No disguise moves the optimum, so the oracle finds it from the plain program, whose numbers it can
handle. The solver sees only the disguised one.
"""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from domsip.program import Program, Target
from solver import generator, oracle
from solver.table import Table

# Each is drawn on its own with this probability, and dropped where it would move the optimum.
TRAITS = {
    "big-M": 0.5,
    "hidden bounds": 0.2,
    "penalties": 0.45,
    "mixed units": 0.3,
    "unit chains": 0.3,
    "far point": 0.3,
    "far bounds": 0.12,
    "idle scenarios": 0.2,
    "large values": 0.1,
    "tiny numbers": 0.1,
    "padding": 0.06,
}
# These are drawn from a second stream, applied last, and can be left out, so that the seeds which
# tests name keep their faults when one is added.
FURTHER_TRAITS = {"relayed switches": 0.15}
PADDING = 410  # rows and columns: more than the dense solvers take


@dataclass(frozen=True, eq=False)
class Disguise:
    """Each stage starts with the plain program's columns, plus `shift` and then times `factor`."""

    program: Program
    plain: Program
    shift: np.ndarray
    factor: np.ndarray
    penalised: np.ndarray  # the columns that no optimum uses
    decision_map: np.ndarray  # from a plain decision, and a last 1, to a disguised one

    def plain_decision(self, x):
        first = slice(self.plain.first_columns)
        return x[first] / self.factor[first] - self.shift[first]

    def plain_recourse(self, y):
        second = slice(self.plain.first_columns, None)
        return y[..., : self.plain.second_columns] / self.factor[second] - self.shift[second]

    def pays_penalty(self, x, y):
        """Whether a solution uses a penalised column, which the plain program lacks."""
        z = np.hstack([np.broadcast_to(x, (len(y), len(x))), y])
        return (z[:, self.penalised] > 1e-17).any()


def case_and_optimum(seed, further=FURTHER_TRAITS):
    rng = np.random.default_rng([seed, 1])
    case = generator.generate(seed)
    traits = {trait for trait, chance in TRAITS.items() if rng.random() < chance}
    second = np.random.default_rng([seed, 2])
    traits |= {t for t, chance in FURTHER_TRAITS.items() if second.random() < chance} & {*further}
    table, switches = Table(case.plain), []
    if "big-M" in traits:
        switches = [_add_switch(rng, table) for _ in range(rng.integers(1, 3))]
        switches = [switch for switch in switches if switch]
    idle = _leave_idle(rng, table, switches) if "idle scenarios" in traits else None
    plain = table.program()
    # Without a cap, only bounds keep the outcomes where the oracle can see them.
    if not plain.targets or "unbounded first stage" in case.traits:
        traits -= {"far point"}
    if "far point" in traits:
        plain = replace(plain, targets=tuple(_with_far_point(rng, t) for t in plain.targets))
    optimum = oracle.optimum(plain)

    capped = bool(plain.targets) and "far point" not in traits
    if not (capped or (math.isfinite(optimum) and plain.expectation_weight > 0)):
        traits -= {"penalties"}
    if optimum == -math.inf or case.traits & {"unbounded recourse", "free recourse"}:
        traits -= {"penalties", "far bounds"}
    if "unbounded first stage" in case.traits and (optimum == math.inf or _gains_freely(plain)):
        traits -= {"penalties"}  # a gain without limit would pay for them
    if "large values" in traits:  # rounded sides would break ties by more than penalties forgive
        traits -= {"penalties", "far bounds"}
    if not idle:
        traits -= {"idle scenarios"}
    if not switches:
        traits -= {"big-M", "hidden bounds", "relayed switches"}

    table.source = plain
    disguise = _Disguiser(rng, table, switches, idle).apply(traits)
    guess = np.r_[case.guess, np.ones(plain.first_columns - len(case.guess))]
    case = replace(case, traits=case.traits | traits, plain=plain, guess=guess, disguise=disguise)
    return case, optimum


def _gains_freely(program):
    mean = replace(program, targets=(), objective=0 * program.objective, expectation_weight=1.0)
    return oracle.optimum(mean) == -math.inf


@dataclass(frozen=True)
class _Switch:
    """A binary that leaves a row idle, with a coefficient that is just large enough."""

    row: int
    column: int
    idle_at: int


def _add_switch(rng, table):
    chargeable = np.flatnonzero((table.lower == 0).all(0) & np.isfinite(table.upper).all(0))
    if rng.random() < 0.4 and len(chargeable):
        column = rng.choice(chargeable)
        row = table.add_row({column: 1}, first=table.first_column[column], upper=0)
    else:
        rows = [i for i in range(len(table.first_row)) if _can_be_idle(table, i)]
        if not rows:
            return None
        row = rng.choice(rows)
    # In sixteenths, a side stays exact beside any big-M.
    table.row_lower[:, row] = np.floor(16 * table.row_lower[:, row]) / 16
    table.row_upper[:, row] = np.ceil(16 * table.row_upper[:, row]) / 16
    idle_at, first = int(rng.integers(2)), table.first_row[row] or rng.random() < 0.5
    price = rng.integers(1, 9) * (1 if idle_at else -1)
    size = max(1, math.ceil(_worst_excess(table, row)))
    column = table.add_columns(1, first=first, upper=1, cost=price, integer=True)
    table.objective[column] = price * first
    switch = _Switch(row, column, idle_at)
    _widen(table, switch, size)
    return switch


def _leave_idle(rng, table, switches):
    """Moves the side of a row out of reach in some scenarios. Returns the row and which."""
    rows = set(np.flatnonzero(~table.first_row)) - {switch.row for switch in switches}
    rows = [i for i in sorted(rows) if _can_be_idle(table, i)]
    if not rows:
        return None
    row, scenarios = rng.choice(rows), rng.random(table.count) < rng.choice([0.2, 0.8])
    _loosen(table, row, scenarios * max(0, math.ceil(_worst_excess(table, row))))
    return row, scenarios


def _loosen(table, row, amounts):
    table.row_lower[:, row] -= amounts
    table.row_upper[:, row] += amounts


def _can_be_idle(table, row):
    one_sided = np.isinf(table.row_lower[:, row]).all() or np.isinf(table.row_upper[:, row]).all()
    return one_sided and math.isfinite(_worst_excess(table, row))


def _sense(table, row):
    return 1 if np.isinf(table.row_lower[0, row]) else -1


def _worst_excess(table, row):
    sense = _sense(table, row)
    entries = sense * table.matrix[:, row]
    worst = np.where(entries > 0, table.upper, np.where(entries < 0, table.lower, 0))
    side = (table.row_upper if sense > 0 else -table.row_lower)[:, row]
    return ((entries * worst).sum(axis=1) - side).max()


def _widen(table, switch, amount):
    """Gives the row that much more room where the switch leaves it idle."""
    amount = amount * _sense(table, switch.row)
    table.matrix[:, switch.row, switch.column] += -amount if switch.idle_at else amount
    if not switch.idle_at:
        table.row_lower[:, switch.row] += amount
        table.row_upper[:, switch.row] += amount


def _with_far_point(rng, target):
    """Lifts the cap: for the worst point at order 1, and for a little excess at order 2."""
    far = 10.0 ** rng.integers(6, 16)
    worst = target.values[target.probability > 0].max()
    if target.order == 2:
        chance = rng.choice([0.0131 / far, 0.2573 / far, 1.0379 / far, 0.1])
        probability = np.r_[target.probability * (1 - chance), chance]
        return Target(np.r_[target.values, far], probability, 2)
    if rng.random() < 0.15:  # far on the good side, and too unlikely to ask for anything
        return Target(np.r_[target.values, -far], np.r_[target.probability, 1e-12], 1)
    far = math.inf if rng.random() < 0.4 else far
    return replace(target, values=np.where(target.values == worst, far, target.values))


class _Disguiser:
    def __init__(self, rng, table, switches, idle):
        self.rng, self.table, self.switches, self.idle = rng, table, switches, idle
        self.rows, self.columns = table.matrix.shape[1:]  # of the plain program
        self.shift, self.factor = np.zeros(self.columns), np.ones(self.columns)
        self.penalised, self.copies = [], []  # a copy is a column, its original and their ratio

    def apply(self, traits):
        steps = {
            "tiny numbers": self.add_tiny_numbers,
            "padding": self.pad,
            "penalties": self.add_penalties,
            "hidden bounds": self.hide_bounds,
            "big-M": self.enlarge_switches,
            "idle scenarios": self.lift_limits,
            "large values": self.shift_columns,
            "unit chains": self.add_chains,
            "far bounds": self.add_far_bounds,
            "mixed units": self.mix_units,
            "relayed switches": self.relay_switches,
        }
        for trait, step in steps.items():
            if trait in traits:
                step()
        table, own = self.table, self.columns
        first, everything = table.first_column, len(table.integer)
        values = np.eye(everything, own) * self.factor
        for column, original, ratio in self.copies:
            values[column, original] = ratio
        values = np.column_stack([values, values @ self.shift])
        penalised = np.isin(np.arange(everything), self.penalised)
        by_stage = np.argsort(~first[:own], kind="stable")
        return Disguise(
            table.program(),
            table.source,
            self.shift[by_stage],
            self.factor[by_stage],
            np.r_[penalised[first], penalised[~first]],
            values[first][:, np.r_[first[:own], True]],
        )

    def power(self, least, most):
        return 10.0 ** self.rng.integers(least, most + 1)

    def some(self, eligible, chance):
        """Indices of the plain program, and at least one if any is eligible."""
        found = self.rng.permutation(np.flatnonzero(eligible))
        return found[: max(1, self.rng.binomial(len(found), chance))]

    def continuous(self):
        return ~self.table.integer[: self.columns]

    def enlarge_switches(self):
        for switch in self.switches:
            size = self.power(5, 10)
            if not self.table.first_row[switch.row] and self.rng.random() < 0.2:
                size = size * self.rng.choice([0.25, 0.5, 1], self.table.count)
            _widen(self.table, switch, size)

    def relay_switches(self):
        """A further big-M stands on a continuous share, which other shares tie to the switch."""
        table, rng = self.table, self.rng
        for row, column, idle_at in map(astuple, self.switches):
            first = table.first_row[row] or (table.first_column[column] and rng.random() < 0.5)
            upper, factors = rng.choice([1, math.inf]), [1] * rng.choice([0, 1, 7])
            if factors and rng.random() < 0.5:
                factors[0] = self.power(1, 3)
            share = table.add_columns(1, first=first, upper=upper)
            table.add_row({share: 1, column: 1 - 2 * idle_at}, first=first, upper=1 - idle_at)
            for factor in factors:
                last, share = share, table.add_columns(1, first=first, upper=upper)
                table.add_row({share: 1, last: -factor}, first=first, upper=0)
            table.matrix[:, row, share] = -_sense(table, row) * self.power(5, 10)

    def lift_limits(self):
        row, scenarios = self.idle
        _loosen(self.table, row, scenarios * self.power(8, 13))

    def shift_columns(self):
        """Like times counted from 1970: large values of which only the differences matter."""
        table = self.table
        eligible = np.ones(self.columns, dtype=bool)
        eligible[[switch.column for switch in self.switches]] = False
        eligible &= ~table.matrix[:, [s.row for s in self.switches], : self.columns].any(
            axis=(0, 1)
        )
        for j in self.some(eligible, 0.3):
            shift = self.shift[j] = self.power(4, 7)
            table.lower[:, j] += shift
            table.upper[:, j] += shift
            table.row_lower += shift * table.matrix[..., j]
            table.row_upper += shift * table.matrix[..., j]
            table.offset -= shift * table.cost[:, j]
            table.objective_offset -= shift * table.objective[j]

    def hide_bounds(self):
        """x + w and x - w, with w free, keep x's bounds, but no single row shows that."""
        table = self.table
        beside = table.matrix[:, [switch.row for switch in self.switches], : self.columns]
        eligible = beside.any(axis=(0, 1))
        eligible[[switch.column for switch in self.switches]] = False
        for j in self.some(eligible, 0.7):
            first = table.first_column[j]
            free = table.add_columns(1, first=first, lower=-math.inf)
            sides = {"lower": table.lower[:, j].copy(), "upper": table.upper[:, j].copy()}
            for sign in (1, -1):
                table.add_row({j: 1, free: sign}, first=first, **sides)
            table.lower[:, j], table.upper[:, j] = -math.inf, math.inf

    def add_penalties(self):
        table, rng = self.table, self.rng
        for row in self.some(np.ones(self.rows), 0.7):
            first, price = table.first_row[row], self.power(9, 14)
            cost, upper = np.full(table.count, price), np.full(table.count, math.inf)
            if not first and rng.random() < 0.3:  # the first scenario does not show it
                cost[0], upper[0] = 5, 0
            whole = rng.random() < 0.2
            for sign in (1, -1):
                column = table.add_columns(1, first=first, cost=cost, upper=upper, integer=whole)
                table.matrix[:, row, column] = sign * (30 if whole else 1)
                table.objective[column] = price * first
                self.penalised.append(column)

    def add_chains(self):
        """The recourse sees a column only after two conversions of its unit."""
        table = self.table
        for j in self.some(table.matrix[:, ~table.first_row, : self.columns].any(axis=(0, 1)), 0.3):
            first = table.first_column[j] and self.rng.random() < 0.5
            users, last, ratio = np.flatnonzero(~table.first_row), j, 1.0
            for step in (1e-6, self.power(-6, 6)):
                copy = table.add_columns(1, first=first, lower=-math.inf)
                table.add_row({copy: 1, last: -step}, first=first, lower=0, upper=0)
                last, ratio = copy, ratio * step
                self.copies.append((copy, j, ratio))
            table.matrix[:, users, last] = table.matrix[:, users, j] / ratio
            table.matrix[:, users, j] = 0

    def mix_units(self):
        table = self.table
        for j in self.some(self.continuous(), 0.6):
            factor = self.factor[j] = self.power(-7, 9)
            for array in (table.matrix, table.cost, table.objective):
                array[..., j] /= factor
            for array in (table.lower, table.upper):
                array[:, j] *= np.where(np.abs(array[:, j]) < 1e8, factor, max(factor, 1))
        switched = np.isin(np.arange(self.rows), [switch.row for switch in self.switches])
        for i in self.some(~switched, 0.5):
            factor = self.power(-6, 6)
            for array in (table.matrix, table.row_lower, table.row_upper):
                array[:, i] *= factor

    def add_far_bounds(self):
        far = self.power(9, 15)
        for array in (self.table.lower, self.table.upper):
            own = array[:, : self.columns]
            own[np.isinf(own)] = np.sign(own[np.isinf(own)]) * far

    def add_tiny_numbers(self):
        """What cancellation leaves in place of a zero, and costs that only break ties."""
        table = self.table
        bounded = np.isfinite(table.upper - table.lower).all(axis=0)
        filled = ((table.matrix != 0).sum(axis=2) > 1).all(axis=0)  # or it would convert a unit
        dusted = self.some(bounded, self.rng.choice([0.3, 1]))
        for j in dusted:
            free = filled & ~table.matrix[..., j].any(axis=0)
            for i in np.flatnonzero(free & (table.first_column[j] | ~table.first_row))[:1]:
                table.matrix[:, i, j] = self.rng.choice([-1, 1]) * self.power(-18, -16)
        for j in sorted({*dusted} - {switch.column for switch in self.switches}):
            if self.rng.random() < 0.3:  # only a row shows that its dust cannot add up
                table.add_row({j: 1}, first=table.first_column[j], upper=table.upper[:, j])
                table.upper[:, j] = math.inf
        column = table.add_columns(1, first=True, upper=1, cost=self.power(-14, -9))
        table.objective[column] = table.cost[0, column]

    def pad(self):
        """Idle columns and rows, joined to the recourse, which send it to HiGHS."""
        table = self.table
        bounded = np.isfinite(table.upper).all(axis=0) & ~table.first_column
        start = table.add_columns(PADDING, first=False, cost=1)
        row, steps = table.add_rows(PADDING - 1, first=False, upper=5), np.arange(PADDING - 1)
        table.matrix[:, row + steps, start + steps] = 1
        table.matrix[:, row + steps, start + steps + 1] = 1
        entries = dict.fromkeys([start, *np.flatnonzero(bounded)], 1)
        table.add_row(entries, first=False, upper=1000)
