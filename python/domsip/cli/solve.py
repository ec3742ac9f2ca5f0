"""`domsip solve`."""

from __future__ import annotations

import os
import sys
import time
from argparse import Namespace
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from domsip.cli.exits import INTERRUPTED, exit_code, warn
from domsip.cli.files import input_files, read_source
from domsip.errors import InputError
from domsip.formats.atomic import check_spared, check_writable, write_atomically
from domsip.formats.source import Source
from domsip.report.console import Console
from domsip.report.layout import column_layout
from domsip.report.result import Result
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from domsip.solve.settings import inapplicable, options_from
from domsip.solve.solution import Status

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_SETTINGS = ("method", "gap", "time_limit", "node_limit", "threads")


def solve(arguments: Namespace) -> int:
    if not arguments.mpi:
        return _solve(arguments, None)
    from domsip.solve.mpi import world

    comm = world()
    return exit_code(partial(_solve, arguments, comm), speak=comm.rank == 0)


def _solve(arguments: Namespace, comm: Intracomm | None) -> int:
    """Every rank reads and solves. Only rank 0 prints and writes."""
    started = time.monotonic()
    leads = comm is None or comm.rank == 0
    console = None
    with ExitStack() as stack:
        with _together(comm):
            outputs = _checked_outputs(arguments) if leads else []
            source = read_source(arguments)
            program, options = source.program, _options(arguments, source, started)
            check_spared(map(Path, outputs), input_files(arguments, source))
            if leads:
                warn([*source.notes, *inapplicable(source, options.method)])
            if leads and not arguments.quiet:
                stream = sys.stderr if arguments.json == "-" else sys.stdout
                console = stack.enter_context(Console(program, options, stream))

        callback = console.update if console else None
        if comm is None:
            solution = solve_program(program, options, callback)
        else:
            from domsip.solve.mpi import solve_on_ranks

            solution = solve_on_ranks(program, options, comm, callback)

    with _together(comm):
        if leads:
            _report(Result(program, solution, column_layout(program)), arguments, console)
    return INTERRUPTED if solution.status == Status.INTERRUPTED else 0


def _together(comm: Intracomm | None) -> AbstractContextManager[None]:
    if comm is None:
        return nullcontext()
    from domsip.solve.mpi import together

    return together(comm)


def _checked_outputs(arguments: Namespace) -> list[str]:
    """The files to write. A run must not end by finding that it cannot keep its result."""
    outputs = [] if arguments.json in (None, "-") else [arguments.json]
    if arguments.plot is not None:
        from domsip.report.plot import picture_format

        picture_format(arguments.plot)
        if outputs and os.path.realpath(outputs[0]) == os.path.realpath(arguments.plot):
            raise InputError(arguments.plot, None, "both --json and --plot name this file")
        outputs.append(arguments.plot)
    for output in outputs:
        check_writable(output)
    return outputs


def _options(arguments: Namespace, source: Source, started: float) -> Options:
    flags = {name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None}
    if arguments.start is not None:
        from domsip.formats.start import read_decision

        flags["start"] = read_decision(arguments.start, source.program)
    options = replace(options_from(source), **flags, polish=arguments.polish, keep_recourse=False)
    if options.time_limit is None:
        return options
    # The limit is on the whole command, and reading a large problem takes some of it.
    return replace(options, time_limit=max(0.0, options.time_limit - time.monotonic() + started))


def _report(result: Result, arguments: Namespace, console: Console | None) -> None:
    """The JSON comes first, since explaining and drawing take time and may be interrupted."""
    try:
        if arguments.json == "-":
            print(result.to_json(), flush=True)
        elif arguments.json is not None:
            write_atomically(arguments.json, result.to_json() + "\n")
    finally:
        if console is None:
            warn(result.notes)
        else:
            console.summary(result)
    if console is not None and console.interrupted:
        raise KeyboardInterrupt
    if arguments.plot is not None:
        result.plot(arguments.plot)
