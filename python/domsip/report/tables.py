"""A plan as tables: dictionaries of equally long columns, with no rows if it has no decision."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domsip.io.atomic import write_atomically
from domsip.report.plan import Plan

Table = dict[str, NDArray[Any]]

_SLACK_COLUMNS = ("risk", "allowed", "slack", "binding", "violated")


def _first_stage(plan: Plan) -> Table:
    if plan.decision is None:
        return _empty("name", "value")
    columns, names = _columns(plan, 1)
    return {"name": names, "value": plan.decision[columns]}


def _recourse(plan: Plan) -> Table:
    if plan._recourse is None:
        return _empty("scenario", "name", "value")
    columns, names = _columns(plan, 2)
    return {
        "scenario": np.repeat(_scenarios(plan), len(names)),
        "name": np.tile(names, len(plan._recourse)),
        "value": plan._recourse[:, columns].ravel(),
    }


def _outcomes(plan: Plan) -> Table:
    if plan.outcomes is None:
        return _empty("scenario", "probability", "outcome")
    return {"scenario": _scenarios(plan), "probability": plan.probability, "outcome": plan.outcomes}


def _slack(plan: Plan) -> Table:
    parts = [
        {
            "benchmark": np.full(len(slack.points), index),
            "order": np.full(len(slack.points), slack.order),
            "point": slack.points,
            **{column: getattr(slack, column) for column in _SLACK_COLUMNS},
        }
        for index, slack in enumerate(plan.dominance)
    ]
    if not parts:
        return _empty("benchmark", "order", "point", *_SLACK_COLUMNS)
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}


def _measures(plan: Plan) -> Table:
    kinds = {"name": object, "place": object, "value": float, "limit": float, "slack": float}
    return {
        column: np.array([getattr(own, column) for own in plan.measures], dtype=kind)
        for column, kind in (kinds | {"satisfied": bool, "binding": bool}).items()
    }


TABLES: dict[str, Callable[[Plan], Table]] = {
    "first_stage": _first_stage,
    "recourse": _recourse,
    "outcomes": _outcomes,
    "slack": _slack,
    "measures": _measures,
}


def _empty(*columns: str) -> Table:
    return {column: np.empty(0) for column in columns}


def _columns(plan: Plan, stage: int) -> tuple[list[int], NDArray[np.object_]]:
    """The columns of a stage that the user declared, and their names."""
    program = plan._program
    columns = [c for p in plan._layout if p.stage == stage for c in p.columns.tolist()]
    offset = 0 if stage == 1 else program.first_columns
    return columns, np.array([program.column_names[offset + c] for c in columns], dtype=object)


def _scenarios(plan: Plan) -> NDArray[Any]:
    scenarios = plan._program.scenarios
    if scenarios.names is None:
        return np.arange(len(scenarios))
    return np.array(list(scenarios.names), dtype=object)


def write_csv(table: Table, path: str | os.PathLike[str]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(table)
    writer.writerows(zip(*(map(_inert, column.tolist()) for column in table.values()), strict=True))
    write_atomically(path, text.getvalue())


def _inert(cell: object) -> object:
    """Marks as text a name that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell
