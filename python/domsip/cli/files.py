"""`domsip check` and `domsip convert`, and the reading that `domsip solve` shares with them."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

from domsip.cli.exits import warn
from domsip.errors import InputError
from domsip.formats.load import Source, load
from domsip.report.summary import of_program
from domsip.report.text import Block, as_text, encodable


def read_source(arguments: Namespace) -> Source:
    return load(
        arguments.path,
        benchmark=arguments.benchmark,
        order=arguments.order,
        expected_cost=arguments.expected_cost,
    )


def spare_inputs(output: str, source: Source, arguments: Namespace) -> None:
    """Refuses an output path that names one of the problem's own files."""
    inputs = [*source.files.values(), arguments.path, arguments.benchmark or arguments.path]
    path = Path(output)
    if path.is_file() and any(Path(file).is_file() and path.samefile(file) for file in inputs):
        raise InputError(output, None, "the problem is read from this file, so it is not replaced")


def check(arguments: Namespace) -> int:
    source = read_source(arguments)
    warn(source.notes)
    files = [(role, str(path)) for role, path in source.files.items()]
    blocks = [Block(f"Files ({source.format})", facts=files), of_program(source.program)]
    print(encodable(as_text(blocks), sys.stdout))
    return 0


def convert(arguments: Namespace) -> int:
    from domsip.formats.save import save

    source = read_source(arguments)
    warn(source.notes)
    spare_inputs(arguments.output, source, arguments)
    save(source.program, arguments.output, arguments.format)
    return 0
