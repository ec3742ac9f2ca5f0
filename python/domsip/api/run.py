"""One solve as a user sees it: on threads or ranks, with a console, and with notes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from domsip.formats.ddsip.file_limits import Advice, with_limit_note
from domsip.model.lowering.lowered import Lowered
from domsip.report.console import Console
from domsip.report.results.result import Result
from domsip.solve.interrupts import heeded_interrupts
from domsip.solve.joint import with_recourse
from domsip.solve.options import Options
from domsip.solve.ranks import together
from domsip.solve.run import Callback, Inheritance, solve_program
from domsip.solve.solution import Progress, Solution


def leads(comm: Any) -> bool:
    return bool(getattr(comm, "rank", 0) == 0)


@dataclass(frozen=True)
class Runner:
    """What a call asks for besides its `Options`."""

    keep: Callable[[Lowered, Solution], Result]
    limit_origins: Mapping[str, str]  # of the limits in files
    given: Mapping[str, float | None]  # the call's own limits
    comm: Any
    verbose: bool
    callback: Callback | None

    def run(
        self, lowered: Lowered, options: Options, inherited: Inheritance | None = None
    ) -> Result:
        """A point of a frontier, which inherits, gets no summary and no word on its start."""
        program, comm, callback = lowered.program, self.comm, self.callback
        with ExitStack() as stack:
            console = None
            with together(comm), heeded_interrupts():
                if self.verbose and leads(comm):
                    console = Console(program, options, dispensable=True)
                    callback = _both(stack.enter_context(console).update, callback)
            if comm is None:
                solution = solve_program(program, options, callback, inherited=inherited)
            else:
                from domsip.solve.mpi import solve_on_ranks

                solution = solve_on_ranks(program, options, comm, callback, inherited)
            with together(comm):
                stack.close()
                solution = with_limit_note(
                    solution, options, self.limit_origins, Advice.PYTHON, self.given
                )
                if inherited:
                    notes = (own for own in solution.notes if not own.startswith("The start"))
                    solution = replace(solution, notes=tuple(notes))
                solution = with_recourse(program, solution, options.threads)
                result = self.keep(lowered, lowered.without_slack(solution))
                if console is not None and not inherited:
                    with heeded_interrupts():
                        console.summary(result)
        return result


def _both(show: Callable[[Progress], None], callback: Callback | None) -> Callback:
    def watch(progress: Progress) -> object:
        show(progress)
        return callback is not None and callback(progress)

    return watch
