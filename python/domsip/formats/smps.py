"""SMPS: finding the core, time and stoch files, and reading them into a `Source`."""

from __future__ import annotations

from pathlib import Path

from domsip.errors import InputError
from domsip.formats.file_list import names_in_line
from domsip.formats.goal import Goal, with_goal
from domsip.formats.model_file import read_model
from domsip.formats.mps import free_or_fixed
from domsip.formats.smps_scenarios import RandomTable
from domsip.formats.smps_stoch import read_stoch
from domsip.formats.smps_time import read_time
from domsip.formats.source import Source
from domsip.formats.stages import two_stage_program
from domsip.formats.text import is_file, locate, read_text, unpacked_suffix

SUFFIXES = {
    "core": (".cor", ".core", ".mps", ".lp"),
    "time": (".tim", ".time"),
    "stoch": (".sto", ".stoch", ".stoc"),
}


def stem_of(path: Path) -> Path:
    """The path without the ending of an SMPS file."""
    suffix = unpacked_suffix(path)
    if suffix != ".smps" and not any(suffix in each for each in SUFFIXES.values()):
        return path
    return path.with_name(path.name[: path.name.lower().rindex(suffix)])


def find_smps(path: Path) -> dict[str, Path] | None:
    """The three files that a stem, any one of them or a `.smps` list means; None if it is none."""
    suffix = unpacked_suffix(path)
    if suffix == ".smps" and is_file(path):
        return _listed(path)
    given = {role: path for role, each in SUFFIXES.items() if suffix in each and is_file(path)}
    stem = stem_of(path)
    if not given and (is_file(path) or (stem != path and suffix != ".smps")):
        return None
    found = {role: given.get(role) or _sibling(stem, each) for role, each in SUFFIXES.items()}
    if not any(found.values()):
        return None
    files = {}
    for role, file in found.items():
        if file is None:
            cause = f"the {role} file of SMPS is missing: there is no {stem}{SUFFIXES[role][0]}"
            if suffix in (".mps", ".lp"):
                cause = (
                    f"a model alone has no scenarios, and {cause}. For ddsip, name the file list"
                )
            raise InputError(path, None, cause)
        files[role] = file
    return files


def _sibling(stem: Path, suffixes: tuple[str, ...]) -> Path | None:
    endings = [suffix + packed for suffix in suffixes for packed in ("", ".gz")]
    paths = (Path(f"{stem}{each}") for ending in endings for each in (ending, ending.upper()))
    return next(filter(is_file, paths), None)


def _listed(path: Path) -> dict[str, Path]:
    file = read_text(path)
    files: dict[str, Path] = {}
    for line, text in file.lines():
        for name in names_in_line(text, path.parent):
            suffix = unpacked_suffix(Path(name))
            free = [role for role in SUFFIXES if role not in files]
            if not free:
                raise file.error(line, "a .smps list names three files: core, time and stoch")
            role = next((role for role in free if suffix in SUFFIXES[role]), free[0])
            files[role] = locate(path.parent, name)
    if len(files) < len(SUFFIXES):
        raise file.error(file.last_line, "a .smps list names three files: core, time and stoch")
    return files


def read_smps(files: dict[str, Path], goal: Goal) -> Source:
    notes: list[str] = []
    model = read_model(read_text(files["core"]), notes)
    time = read_text(files["time"])
    first_column, first_row = free_or_fixed(lambda split: read_time(time, model, split))
    stoch = read_text(files["stoch"])
    factors = free_or_fixed(lambda split: read_stoch(stoch, model, split))
    scenarios = RandomTable(stoch, model, factors, notes).scenarios(first_column, first_row)
    # A first-stage row that every scenario changes alike holds just the same in the second stage.
    first_row[scenarios.row[scenarios.row >= 0]] = False
    program = two_stage_program(model, first_column, first_row, scenarios)
    program = with_goal(program, goal, files["core"], notes)
    if goal.benchmark is not None:
        files = {**files, "benchmark": Path(goal.benchmark)}
    return Source(program, "smps", model, files, tuple(notes))
