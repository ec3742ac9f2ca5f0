"""What each measure comes to, and how far it is from its limit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from domsip.measures import Outcomes, measure
from domsip.pickles import Stored
from domsip.program import Floats, Program, Requirement, RiskTerm
from domsip.report.text import number

OBJECTIVE = "objective"

_TOLERANCE = 1.01e-7  # that of the core, as a share of the sizes in a constraint
_PROBABILITY = 1e-6  # likewise, between probabilities
_NUDGE = 10  # tolerances within which a constraint binds


@dataclass(frozen=True, repr=False)
class Measurement(Stored):
    """One measure of the objective or of a constraint, at a decision.

    `Result.measures` and `Evaluation.measures` hold these.

    Attributes:
        name: The measure, as in "cvar(cost, 0.9)". A quantity is called after its variables.
        place: "objective", or a name such as "constraint 0" for one of the `constraints`.
        value: What it comes to.
        limit: The value at which its constraint would just hold, if the constraint's other terms
            stayed as they are. It is None in the objective.
        slack: The distance to that limit, which is negative beyond it, or None in the objective.
        satisfied: Whether its constraint holds, within the tolerance. It is true in the objective.
        binding: Whether the constraint holds and has no room, for a probability none for one more
            scenario.

    Example:
        >>> stock, short = ds.Variable(bounds=[0, 10]), ds.Variable(nonneg=True, name="short")
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> problem = ds.Problem(
        ...     ds.Minimize(stock), first, day, constraints=[ds.expectation(short) <= 1]
        ... )
        >>> (mean,) = problem.evaluate({stock: 6}).measures
        >>> print(mean.name, mean.value, mean.limit, mean.slack, mean.satisfied)
        expectation(short) 0.5 1.0 0.5 True
    """

    name: str
    place: str
    value: float
    limit: float | None = None
    slack: float | None = None
    satisfied: bool = True
    binding: bool = False

    def __repr__(self) -> str:
        slack = "" if self.slack is None else f", slack={number(self.slack)}"
        return f"Measurement({self.name} = {number(self.value)}{slack})"


class Face(NamedTuple):
    """A measure as the user wrote it. It adds `gain * value + constant` to its sum."""

    name: str
    gain: float
    constant: float = 0.0


def faces(term: RiskTerm) -> list[Face]:
    """A mean with its semideviation has two."""
    name, weight = term.name, term.weight
    match term.measure:
        case "exceedance":
            condition = f"{'<=' if term.sign > 0 else '>='} {number(term.sign * term.threshold)}"
            return [Face(f"probability({name} {condition})", -weight, weight)]
        case "excess":
            plus = "+" if term.threshold < 0 else "-"
            return [Face(f"expectation(pos({name} {plus} {number(abs(term.threshold))}))", weight)]
        case "mean_semideviation":
            deviation = Face(f"semideviation({name})", weight * term.level)
            return [Face(f"expectation({name})", weight), deviation]
        case "cvar" | "quantile":
            return [Face(f"{term.measure}({name}, {term.level:g})", weight)]
    return [Face(f"{term.measure}({name})", term.sign * weight)]


def values_of(term: RiskTerm, outcomes: Outcomes) -> list[float]:
    """Of each of its faces."""
    if term.measure == "mean_semideviation":
        own = outcomes.of(term.quantity), outcomes.probability
        return [measure("expectation", *own), measure("semideviation", *own)]
    value = outcomes.value(term)
    return [1 - value if term.measure == "exceedance" else term.sign * value + 0.0]


def valued(program: Program) -> list[Requirement]:
    """The requirements that are no dominance."""
    return [own for own in program.requirements if not any(term.target for term in own.terms)]


def stated(requirement: Requirement) -> str:
    """As the user may have written it."""
    own = [face for term in requirement.terms for face in faces(term)]
    has_linear = requirement.linear is not None and bool(requirement.linear.any())
    upper = requirement.upper - sum(face.constant for face in own)
    if len(own) == 1 and not has_linear:
        name, gain, _ = own[0]
        return f"{name} {'<=' if gain > 0 else '>='} {number(upper / gain)}"
    return f"{weighted(own, 'a first-stage term' * has_linear)} <= {number(upper)}"


def weighted(own: Sequence[Face], rest: str = "") -> str:
    words = [
        f"{'-' if gain < 0 else '+'} {f'{number(abs(gain))} ' * (abs(gain) != 1)}{name}"
        for name, gain, _ in own
    ]
    return " ".join([*words, *[f"+ {rest}"] * bool(rest)]).removeprefix("+ ") or "0"


def measurements(program: Program, decision: Floats, outcomes: Outcomes) -> Iterator[Measurement]:
    for term in program.terms:
        for face, value in zip(faces(term), values_of(term, outcomes), strict=True):
            yield Measurement(face.name, OBJECTIVE, value)
    for requirement in valued(program):
        yield from _of_requirement(requirement, decision, outcomes)


def _of_requirement(
    requirement: Requirement, decision: Floats, outcomes: Outcomes
) -> Iterator[Measurement]:
    terms, upper = requirement.terms, requirement.upper
    linear = 0.0 if requirement.linear is None else float(requirement.linear @ decision)
    own = [face for term in terms for face in faces(term)]
    values = [value for term in terms for value in values_of(term, outcomes)]
    if not terms:  # its measures have the weight 0
        own, values, linear = [Face("first stage", 1.0)], [linear], 0.0
    parts = [face.gain * value + face.constant for face, value in zip(own, values, strict=True)]
    is_free = upper == np.inf or (-np.inf in parts and np.inf not in parts)
    room = np.inf if is_free else upper - linear - sum(parts)

    sizes = [term.weight * _size(term, outcomes) for term in terms]
    tolerance = _TOLERANCE * max(abs(upper) if upper < np.inf else 0, abs(linear), *sizes)
    step = _NUDGE * tolerance
    if len(terms) == 1 and terms[0].measure == "exceedance":
        lightest = terms[0].weight * float(outcomes.probability.min())
        tolerance = max(tolerance, min(terms[0].weight * _PROBABILITY, lightest / 2))
        step = lightest - tolerance
    for at, (face, value) in enumerate(zip(own, values, strict=True)):
        others = sum(parts[:at] + parts[at + 1 :])
        yield Measurement(
            name=face.name,
            place=requirement.name,
            value=value,
            limit=(upper - linear - others - face.constant) / face.gain + 0.0,
            slack=room / abs(face.gain),
            satisfied=bool(room >= -tolerance),
            binding=bool(-tolerance <= room <= step),
        )


def _size(term: RiskTerm, outcomes: Outcomes) -> float:
    own = np.abs(outcomes.of(term.quantity))
    own = own[np.isfinite(own)]
    return float(np.median(own)) if len(own) and term.measure != "exceedance" else 0.0
