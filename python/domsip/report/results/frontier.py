"""The results of one problem at a sequence of values, side by side."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from domsip.kinds import require_choice
from domsip.measures import cvar
from domsip.pickles import Stored
from domsip.program import Floats, Program, RiskTerm
from domsip.report.measurements import faces, valued, values_of
from domsip.report.results.result import Result
from domsip.report.slack import comparisons
from domsip.report.summary import outcome_word
from domsip.report.tables import write_csv
from domsip.report.text import Block, Summarised, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEVEL = 0.95  # of the CVaR that stands for the risk where no measure is varied


class Frontier(Stored, Summarised):
    """What `Problem.frontier` found: a `Result` for each value, in the order of the values.

    It is indexed and iterated over like a list of them, and prints as a table.

    Example:
        >>> stock, short = ds.Variable(bounds=[0, 10]), ds.Variable(nonneg=True, name="short")
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> limit = ds.Parameter(name="limit")
        >>> lost = ds.expectation(short) <= limit
        >>> problem = ds.Problem(ds.Minimize(first.cost), first, day, constraints=[lost])
        >>> frontier = problem.frontier(limit, [0, 0.5, 1.5])
        >>> print(frontier.objective, frontier.risk, frontier[1].status)
        [16. 12.  8.] [0.  0.5 1.5] optimal
    """

    def __init__(
        self,
        name: str,
        values: Floats,
        results: Sequence[Result],
        shifted: int | None,
        risk: Floats | None,
    ) -> None:
        """`shifted` is the place of a benchmark that the values move."""
        self._name, self._values, self._results = name, values, tuple(results)
        self._risk_name, self._risk = (
            ("risk", risk) if risk is not None else _risk(results, shifted)
        )

    @property
    def values(self) -> Floats:
        """The values of the parameter or the shifts, as they were given."""
        return self._values.copy()

    @property
    def objective(self) -> Floats:
        """The objective at each value, or NaN where there is no decision."""
        return _floats(result.objective for result in self._results)

    @property
    def risk(self) -> Floats:
        """The risk of each decision, or NaN where there is none.

        It is the `risk` that `Problem.frontier` was given, or else the first measure that the
        parameter changes, or else the CVaR at 0.95 of the outcome whose benchmark is shifted or of
        the cost. A measure of another quantity is not known where its weight is 0.
        """
        return self._risk.copy()

    def table(self) -> dict[str, NDArray[Any]]:
        """Arranges the frontier as a table, which `pandas.DataFrame` takes.

        Returns:
            A dict of arrays with an entry for each value. Its columns are value, status, objective,
            risk, mean (of the cost or profit), bound and seconds. For a parameter that is an array,
            value counts the points.

        Example:
            >>> list(frontier.table())
            ['value', 'status', 'objective', 'risk', 'mean', 'bound', 'seconds']
        """
        return {
            "value": self.values if self._values.ndim == 1 else np.arange(len(self)),
            "status": np.array([str(result.status) for result in self], dtype=object),
            "objective": self.objective,
            "risk": self.risk,
            **{
                name: _floats(getattr(result, name) for result in self)
                for name in ("mean", "bound", "seconds")
            },
        }

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the table as CSV.

        Args:
            path: The file to write or replace.

        Raises:
            InputError: If the file cannot be written.

        Example:
            >>> frontier.to_csv("frontier.csv")
        """
        write_csv(self.table(), path)

    def plot(self, path: str | os.PathLike[str] | None = None, y: str = "objective") -> Figure:
        """Draws the objective against the risk, and beside that against the values.

        Args:
            path: A file to save the picture in. Its ending, such as .png, .pdf or .svg, gives the
                format. By default nothing is saved.
            y: "objective", or "mean" for the mean cost or profit, which says more if the values
                are weights in the objective.

        Returns:
            A matplotlib figure, which opens no window.

        Raises:
            ModelError: If matplotlib is not installed, or `y` is neither of these.
            InputError: If the ending is unknown, or the file cannot be written.

        Example:
            >>> figure = frontier.plot("frontier.svg")
        """
        from domsip.report.plot import arranged
        from domsip.report.plot_frontier import curve

        table, y = self.table(), require_choice("y", y, ("objective", "mean"))
        label = y if y == "objective" else f"mean {outcome_word(self._results[0]._program)}"
        panels = [
            partial(curve, table, ("risk", self._risk_name), (y, label)),
            partial(curve, table, ("value", self._name), (y, label)),
        ]
        return arranged(panels, path)

    def __len__(self) -> int:
        return len(self._results)

    def __getitem__(self, index: int) -> Result:
        return self._results[index]

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    def __repr__(self) -> str:
        return f"Frontier({len(self)} values of {self._name})"

    def _summary(self) -> list[Block]:
        table = self.table()
        rows = [
            (number(value), status, *map(number, rest))
            for value, status, *rest in zip(*list(table.values())[:5], strict=True)
        ]
        mean = f"mean {outcome_word(self._results[0]._program)}"
        header = self._name, "status", "objective", self._risk_name, mean
        return [Block(header=header, rows=rows)]


def _floats(values: Iterator[float | None]) -> Floats:
    return np.array([np.nan if value is None else value for value in values], dtype=float)


def _measured(program: Program) -> list[tuple[RiskTerm, object]]:
    """Each term that has a value, with all that is asked of it."""
    found: list[tuple[RiskTerm, object]] = [(term, None) for term in program.terms]
    return found + [(term, own.upper) for own in valued(program) for term in own.terms]


def _risk(results: Sequence[Result], shifted: int | None) -> tuple[str, Floats]:
    # A term is missing where its weight is 0.
    fullest = max((result._program for result in results), key=lambda own: len(_measured(own)))
    term = comparisons(fullest)[shifted] if shifted is not None else None
    if term is None and (varied := _varied_term(results, fullest)):
        return varied
    sign = fullest.outcome_sign
    term = term or RiskTerm("cvar", name=outcome_word(fullest), sign=sign)
    tails = (
        None
        if result.decision is None
        else term.sign
        * cvar(result._measured.of(term.quantity), result._measured.probability, _LEVEL)
        for result in results
    )
    return f"CVaR {100 * _LEVEL:g}% of {term.name}", _floats(tails)


def _varied_term(results: Sequence[Result], fullest: Program) -> tuple[str, Floats] | None:
    def states(program: Program) -> list[tuple[object, ...]]:
        return [(*map(tuple, faces(term)), upper) for term, upper in _measured(program)]

    others = [states(result._program) for result in results]
    for state, (term, _) in zip(states(fullest), _measured(fullest), strict=True):
        is_objective = fullest.terms == (term,) and term.measure == "expectation"
        if is_objective or all(state in own for own in others):
            continue
        quantities = len(fullest.quantities)
        values = _floats(
            None
            if result.decision is None
            or (term.quantity and len(result._program.quantities) != quantities)
            else values_of(term, result._measured)[-1]
            for result in results
        )
        return faces(term)[-1].name, values
    return None
