"""How a command ends: one message on standard error, and an exit code."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable

from domsip.errors import InputError, ModelError, SolverError
from domsip.report.text import printable

FAILURE = 1
BAD_INPUT = 2
INTERRUPTED = 130


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        _say(f"warning: {note}")


def exit_code(command: Callable[[], int], *, speak: bool = True) -> int:
    """Runs the command. Only a fault in domsip itself shows a traceback."""
    try:
        code = command()
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        code, message = INTERRUPTED, "interrupted"
    except (InputError, ModelError) as error:
        code, message = BAD_INPUT, _described(error)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILURE
    except (SolverError, OSError) as error:
        code, message = FAILURE, _described(error)
    except MemoryError:
        code, message = FAILURE, "error: out of memory"
    except Exception:
        if speak:
            import traceback

            traceback.print_exc()
        code, message = FAILURE, "error: this is a fault in domsip, not in the input"
    if speak:
        _say(message)
    return code


def _described(error: Exception) -> str:
    notes = "".join(f" ({note})" for note in getattr(error, "__notes__", ()))
    return f"error: {error}{notes}"


def _say(message: str) -> None:
    print(f"domsip: {printable(message)}", file=sys.stderr, flush=True)
