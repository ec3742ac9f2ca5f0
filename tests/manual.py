"""Reads the pages of the manual, and compares the output that they show with real output.

Run as a script, it runs a page's Python blocks and writes what each printed into a JSON file.
"""

import contextlib
import io
import json
import re
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

FENCED = re.compile(r"^( *)```(\w*).*\n((?:.*\n)*?)\1```$", re.MULTILINE)
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")
GAP = 1e-4
# Times, counts of nodes and solves, and the gap that was left.
VARYING = re.compile(
    r"""[\d.]+\ s\b(\ \([\d.]+\ s\ polishing\))?
    | (?<=^Time\ )[\d.]+$ | (?<=[%-]\ )\d+\.\d\d$
    | [\d,]+\ nodes?,\ [\d,]+\ LP\ and\ [\d,]+\ MIP
    | \(gap\ (0|<?0\.00\d+|0\.01)%\)
    | (?<="seconds":\ )[-\d.e]+ | (?<="nodes":\ )\d+""",
    re.VERBOSE,
)


class Block(NamedTuple):
    language: str
    text: str
    line: int  # of its first line of text, from 1
    attached: bool  # no prose stands between it and the block before


def blocks_of(page):
    text, end, blocks = page.read_text(encoding="utf-8"), None, []
    for found in FENCED.finditer(text):
        attached = end is not None and not text[end : found.start()].strip()
        line, end = text.count("\n", 0, found.start(3)) + 1, found.end()
        blocks.append(Block(found[2], textwrap.dedent(found[3]), line, attached))
    return blocks


def agrees(shown, real):
    """Line by line. A last line of `...` stands for the rest."""
    shown, real = _lines(shown), _lines(real)
    if shown[-1:] == ["..."]:
        shown, real = shown[:-1], real[: len(shown) - 1]
    return len(shown) == len(real) and all(map(_line_agrees, shown, real))


def _lines(text):
    return [VARYING.sub("?", " ".join(line.split())) for line in text.splitlines() if line.strip()]


def _line_agrees(shown, real):
    """Fractions may differ by the gap, as a share of the line's largest number."""
    shown, real = NUMBER.split(shown), NUMBER.split(real)
    if shown[::2] != real[::2]:
        return False
    pairs = [(float(a), float(b)) for a, b in zip(shown[1::2], real[1::2], strict=True)]
    allowed = GAP * max((abs(a) for a, _ in pairs), default=0)
    return all(abs(a - b) <= (allowed if a % 1 or b % 1 else 0) for a, b in pairs)


def run_python(page):
    """What each block printed, and the text and shape of what each `print` was last given."""
    printed, calls = {}, {}

    def recording_print(*things, **options):
        shape = str(getattr(things[0], "shape", None)) if things else None
        calls[sys._getframe(1).f_lineno] = " ".join(map(str, things)), shape
        print(*things, **options)

    names = {"__name__": "__main__", "print": recording_print}
    for block in blocks_of(page):
        if block.language == "python":
            # On its own lines, so that a traceback shows the page's.
            code = compile("\n" * (block.line - 1) + block.text, str(page), "exec")
            with contextlib.redirect_stdout(io.StringIO()) as out:
                exec(code, names)
            printed[block.line] = out.getvalue()
    return printed, calls


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(run_python(Path(sys.argv[1]))))
