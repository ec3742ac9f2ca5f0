"""The sequence of files that ddsip.vSD and today's ddsip read. Each decides which come next."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from domsip.formats.ddsip.blocks import check_declared_size
from domsip.formats.ddsip.by_name import DdsipReader
from domsip.formats.ddsip.by_position import VsdReader
from domsip.formats.ddsip.side_files import (
    is_priority_order,
    read_master_order,
    read_multipliers,
    read_priorities,
)
from domsip.formats.goal import Goal
from domsip.formats.linear.model_file import is_model, read_model
from domsip.formats.source import Format, Source, Start
from domsip.formats.specification import Specification, read_specification
from domsip.formats.start import read_start
from domsip.io.text import TextFile, locate, read_text
from domsip.program import Floats, Program

# Gives the name of the next file, whose role is one of the keys of ROLES.
Ask = Callable[[str], str]

ROLES = {
    "specification": "specification file",
    "model": "model file",
    "priorities": "priority order file for the subproblems",
    "rhs": "file of probabilities and right-hand sides",
    "cost": "file of random costs",
    "matrix": "file of random matrix entries",
    "master_order": "priority order file for the master",
    "start": "start information file",
}
_USE_PRIORITY_ORDER = 2020


def read_ddsip(ask: Ask, folder: Path, goal: Goal) -> Source:
    notes: list[str] = []
    files: dict[str, Path] = {}

    def take(role: str, file: TextFile | None = None) -> TextFile:
        file = file or read_text(locate(folder, ask(role)))
        files[role] = file.path
        return file

    first = take("specification")
    model_file = take("model", first) if is_model(first) else None
    specification = read_specification(
        take("specification") if model_file else first, folder, notes
    )
    check_declared_size(specification)
    model = read_model(model_file or take("model"), notes)
    dialect = DdsipReader if specification.todays_ddsip else VsdReader
    reader = dialect(specification, model, goal, notes)

    announced = specification.cplex.get(_USE_PRIORITY_ORDER) == 1
    third = read_text(locate(folder, ask("priorities" if announced else "rhs")))
    order_file = take("priorities", third) if is_priority_order(third) else None
    if announced and not order_file:
        notes.append(third.note(None, "CPLEX parameter 2020 is 1, but this is no priority order"))
    reader.read_rhs(take("rhs", None if order_file else third).without_comments())
    if isinstance(reader, DdsipReader) and specification.stoccost:
        reader.read_costs(take("cost").without_comments())
    if specification.stocmat:
        reader.read_matrix(take("matrix").without_comments())
    program = reader.program()
    if specification.risk and goal.expected_cost:
        notes.append(f"{specification.path}: RISKMO is not used, as the expected cost is asked for")
    elif specification.risk:
        program = specification.risk.objective_of(program)
    if benchmark := goal.benchmark or specification.reference:
        files["benchmark"] = Path(benchmark)

    priorities = read_priorities(order_file, model, program) if order_file else None
    master_order = start = None
    if specification.porder:
        master_order = read_master_order(take("master_order"), program)
    if specification.startinfo:
        start = read_start(take("start"), program, notes)
        changed = goal not in (Goal(), Goal(order=specification.dominance))
        if changed and (start.best, start.bound) != (None, None):
            start = Start(start.decision)
            notes.append(f"{files['start']}: BEST and BOUND belong to another problem; not used")
    multipliers = _multipliers(specification, program, goal, files, notes)
    return Source(
        program=program,
        format=Format.DDSIP if specification.todays_ddsip else Format.VSD,
        model=model,
        files=files,
        notes=tuple(notes),
        specification=specification,
        start=start,
        priorities=priorities,
        master_order=master_order,
        multipliers=multipliers,
    )


def _multipliers(
    specification: Specification,
    program: Program,
    goal: Goal,
    files: dict[str, Path],
    notes: list[str],
) -> Floats | None:
    path = specification.initmult
    if path is None:
        return None
    if not program.targets or (goal.benchmark and specification.reference):
        notes.append(f"{path}: INITMULT is not used, as it belongs to another benchmark")
        return None
    files["multipliers"] = path
    return read_multipliers(read_text(path), len(program.targets[0].values))
