"""The command `ddsip.vSD`: file names on standard input, a table on screen, files in `sipout/`."""

from __future__ import annotations

import argparse
import runpy
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from domsip.cli import legacy_files
from domsip.cli.exits import INTERRUPTED, exit_code
from domsip.cli.legacy_log import Log
from domsip.cli.legacy_more import MoreOut
from domsip.cli.legacy_subproblem import write_subproblems
from domsip.cli.legacy_tree import TreePicture
from domsip.errors import InputError, ModelError
from domsip.formats.file_list import names_in_line
from domsip.formats.goal import Goal
from domsip.formats.legacy import ROLES
from domsip.formats.load import Source, load_asking, load_listed
from domsip.formats.text import TextFile, decode, is_file, locate, quoted
from domsip.program import Floats
from domsip.report.layout import column_layout
from domsip.report.result import Result
from domsip.solve.dual_options import Heuristic
from domsip.solve.node_event import NodeEvent
from domsip.solve.run import solve_program
from domsip.solve.settings import OWN_HEURISTIC, inapplicable, options_from
from domsip.solve.solution import Status

_INPUT = Path("standard input")
_LONGEST_LIST = 1 << 20  # bytes
_SUBPROBLEM_FILES = 9  # OUTFILES


def main(argv: Sequence[str] | None = None) -> int:
    return exit_code(lambda: _run(_parser().parse_args(argv)))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ddsip.vSD",
        usage="%(prog)s [--method dual|auto] [--heuristic FILE:FUNCTION] < files2sip",
        description="Solves a problem in the files of ddsip.vSD. Their names are read from "
        "standard input, or asked for. The results go to the folder sipout.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--method",
        choices=("dual", "auto"),
        default="dual",
        help="the guide's dual decomposition (default), or domsip's faster method",
    )
    parser.add_argument(
        "--heuristic",
        metavar="FILE:FUNCTION",
        help="the function in a Python file that HEURISTIC 99 stands for",
    )
    return parser


def _run(arguments: argparse.Namespace) -> int:
    heuristic = None if arguments.heuristic is None else _load_heuristic(arguments.heuristic)
    source = _read_source()
    program, specification = source.program, source.specification
    assert specification is not None
    if heuristic and OWN_HEURISTIC not in specification.heuristic:
        raise specification.error("HEURISTIC", "--heuristic is given, but HEURISTIC is not 99")
    options = options_from(source, as_ddsip=True, heuristic=heuristic)
    options = replace(options, method=arguments.method)
    unused = inapplicable(source, options.method, as_ddsip=True, heuristic=heuristic)

    legacy_files.prepare_folders(source)
    with ExitStack() as stack:
        log = Log(stack.enter_context(legacy_files.open_log("sip.out")), program, specification)
        log.begin(source, options.method)
        log.warn([*source.notes, *unused])
        log.warn(legacy_files.write_input(source, specification))
        more = None
        if specification.outlevel:
            stream = stack.enter_context(legacy_files.open_log("more.out"))
            more = MoreOut(stream, program, specification.outlevel)
        picture = TreePicture(program, specification.vis)

        def on_node(event: NodeEvent) -> None:
            log.add(event)
            picture.add(event)
            if more:
                more.add(event)
            if specification.outfiles >= _SUBPROBLEM_FILES:
                write_subproblems(program, event)

        solution = solve_program(program, options, on_node=on_node)
        result = Result(program, solution, column_layout(program))
        try:
            legacy_files.write_solution(program, result)
        finally:
            log.end(result)
        if more:
            more.end(result)
        log.warn(legacy_files.write_test(program, specification, result))
        log.warn(picture.end(result))
    return INTERRUPTED if result.status == Status.INTERRUPTED else 0


def _read_source() -> Source:
    if sys.stdin is not None and sys.stdin.isatty():
        return load_asking(_prompt)
    data = sys.stdin.buffer.read(_LONGEST_LIST) if sys.stdin is not None else b""
    return load_listed(TextFile(_INPUT, decode(_INPUT, data)), Goal())


def _prompt(role: str) -> str:
    """Asks until the answer names a file."""
    while True:
        try:
            names = names_in_line(input(f"Name of the {ROLES[role]}: "), Path())
        except EOFError:
            raise InputError(_INPUT, None, f"it ends before the {ROLES[role]}") from None
        if len(names) > 1:
            print("One name at a time, please.")
        elif names and is_file(locate(Path(), names[0])):
            return names[0]
        elif names:
            print(f"No such file: {quoted(names[0])}")


def _load_heuristic(place: str) -> Heuristic:
    path, _, name = place.rpartition(":")
    if not path or not name.isidentifier():
        raise ModelError(f"--heuristic takes FILE:FUNCTION, not {quoted(place)}")
    if not is_file(Path(path)):
        raise InputError(path, None, "no such file")
    try:
        function = runpy.run_path(path).get(name)
    except Exception as error:
        raise InputError(path, None, f"running it raised {error!r}") from None
    if not callable(function):
        raise InputError(path, None, f"it defines no function {quoted(name)}")

    def heuristic(*arguments: Floats) -> ArrayLike | None:
        try:
            answer: ArrayLike | None = function(*arguments)
        except Exception as error:
            raise InputError(path, None, f"{name} raised {error!r}") from None
        return answer

    return heuristic
