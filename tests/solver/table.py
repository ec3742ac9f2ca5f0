"""A program as dense arrays with a first axis of scenarios, which are easy to change."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from domsip.program import Slot
from solver import oracle


class Table:
    """New rows and columns go last, and to the end of their stage in `program()`."""

    def __init__(self, program):
        self.source, self.count = program, len(program.scenarios)
        whole = replace(program, first_rows=0)
        data = [oracle.realise(whole, scenario) for scenario in range(self.count)]
        for name in vars(data[0]):
            setattr(self, name, np.array([getattr(one, name) for one in data], dtype=float))
        self.integer = program.integer.copy()
        self.objective = np.r_[program.objective, np.zeros(program.second_columns)]
        self.objective_offset = program.objective_offset
        self.first_column = np.arange(len(self.integer)) < program.first_columns
        self.first_row = np.arange(len(program.row_lower)) < program.first_rows

    def add_columns(self, size, *, first, lower=0, upper=math.inf, cost=0, integer=False):
        """Returns the first new column. Values are one number, or one for each scenario."""
        self.matrix = np.pad(self.matrix, [(0, 0), (0, 0), (0, size)])
        self._extend(size, lower=lower, upper=upper, cost=cost)
        self.integer = np.r_[self.integer, [integer] * size]
        self.first_column = np.r_[self.first_column, [first] * size]
        self.objective = np.r_[self.objective, np.zeros(size)]
        return len(self.integer) - size

    def add_rows(self, size, *, first, lower=-math.inf, upper=math.inf):
        self.matrix = np.pad(self.matrix, [(0, 0), (0, size), (0, 0)])
        self._extend(size, row_lower=lower, row_upper=upper)
        self.first_row = np.r_[self.first_row, [first] * size]
        return len(self.first_row) - size

    def add_row(self, entries, **settings):
        row = self.add_rows(1, **settings)
        self.matrix[:, row, list(entries)] = list(entries.values())
        return row

    def _extend(self, size, **arrays):
        for name, value in arrays.items():
            new = np.broadcast_to(np.reshape(value, (-1, 1)), (self.count, size))
            setattr(self, name, np.hstack([getattr(self, name), new]))

    def program(self):
        columns = np.argsort(~self.first_column, kind="stable")
        rows = np.argsort(~self.first_row, kind="stable")
        places, values = [], []

        def core(table, slot, *axes):
            for index in np.argwhere((table != table[0]).any(axis=0)):
                place = {"row": -1, "column": -1} | dict(zip(axes, index, strict=True))
                places.append((slot, place["row"], place["column"]))
                values.append(table[:, *index])
            return table[0]

        fields = {
            "matrix": csr_array(
                core(self.matrix[:, rows][..., columns], Slot.MATRIX, "row", "column")
            ),
            "row_lower": core(self.row_lower[:, rows], Slot.ROW_LOWER, "row"),
            "row_upper": core(self.row_upper[:, rows], Slot.ROW_UPPER, "row"),
            "column_lower": core(self.lower[:, columns], Slot.COLUMN_LOWER, "column"),
            "column_upper": core(self.upper[:, columns], Slot.COLUMN_UPPER, "column"),
            "cost": core(self.cost[:, columns], Slot.COST, "column"),
            "cost_offset": float(core(self.offset, Slot.COST_OFFSET)),
        }
        slot, row, column = np.array(places, dtype=np.int32).reshape(-1, 3).T.copy()
        table = np.array(values).reshape(len(places), self.count).T.copy()
        return replace(
            self.source,
            **fields,
            scenarios=replace(
                self.source.scenarios, slot=slot, row=row, column=column, values=table
            ),
            first_columns=int(self.first_column.sum()),
            first_rows=int(self.first_row.sum()),
            integer=self.integer[columns],
            objective=self.objective[self.first_column],
            objective_offset=self.objective_offset,
            column_names=[f"z{j}" for j in range(len(columns))],
            row_names=[f"r{i}" for i in range(len(rows))],
        )
