"""From a `Program` to files, in the format that is asked for or that the path implies."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from domsip.errors import InputError, ModelError
from domsip.formats.ddsip.writer import FILE_LIST, vsd_files
from domsip.formats.equivalent import equivalent_model
from domsip.formats.linear.lp_writer import lp_text
from domsip.formats.linear.model import LinearModel
from domsip.formats.linear.mps_writer import mps_text
from domsip.formats.smps.files import SUFFIXES, stem_of
from domsip.formats.smps.writer import smps_files
from domsip.formats.source import Format
from domsip.io.atomic import (
    check_spared,
    check_writable,
    make_folder,
    write_atomically,
    write_together,
)
from domsip.io.text import PathLike, unpacked_suffix
from domsip.program import Floats, Program

FORMATS = (Format.VSD, Format.SMPS, Format.MPS, Format.LP)

_SPELLINGS = {name.lower(): name for name in FORMATS} | {"vsd": Format.VSD}
_BY_SUFFIX = {
    **{suffix: Format.SMPS for suffixes in SUFFIXES.values() for suffix in suffixes},
    **{".smps": Format.SMPS, ".mps": Format.MPS, ".lp": Format.LP, "": Format.VSD},
}


@dataclass(frozen=True)
class Saved:
    files: tuple[Path, ...]
    notes: tuple[str, ...] = ()  # what had to be put differently, for the caller to show


def save(
    program: Program, path: PathLike, format: str | None = None, *, spare: Collection[Path] = ()
) -> Saved:
    """Writes nothing if the format cannot hold the program, or a file to `spare` is in the way."""
    is_folder = os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    path = Path(path)
    format = _format(path, format, is_folder)
    if format in (Format.MPS, Format.LP):
        check_spared([path], spare)
        save_equivalent(program, path, format=format)
        return Saved((path,))
    if refusal := program.unheld("SMPS" if format == Format.SMPS else "ddsip.vSD's files"):
        raise ModelError(f"{refusal}; the deterministic equivalent (.mps or .lp) can")
    notes: list[str] = []
    if format == Format.SMPS:
        contents = smps_files(program, notes)
        stem = path / "problem" if is_folder else stem_of(path)
        packed = ".gz" if stem != path and path.suffix.lower() == ".gz" else ""
        files = {Path(f"{stem}{suffix}{packed}"): content for suffix, content in contents.items()}
        if not is_folder and unpacked_suffix(path) == ".smps":
            files[path] = "".join(f"{file.name}\n" for file in files)
        folder = stem.parent
    else:
        folder = path.parent if path.name == FILE_LIST and not is_folder else path
        files = {folder / name: content for name, content in vsd_files(program, notes).items()}
    check_spared(files, spare)
    make_folder(folder)
    write_together(files)
    return Saved(tuple(files), tuple(notes))


def save_equivalent(
    program: Program, path: PathLike, *, fixed: Floats | None = None, format: str | None = None
) -> None:
    """Writes the deterministic equivalent, with the first stage `fixed` if that is given."""
    check_writable(path)
    save_model(equivalent_model(program, fixed), path, format=format)


def save_model(model: LinearModel, path: PathLike, *, format: str | None = None) -> None:
    """Writes LP for `.lp` and `.lp.gz`, and otherwise MPS."""
    as_lp = format == Format.LP if format else unpacked_suffix(Path(path)) == ".lp"
    write_atomically(path, lp_text(model) if as_lp else mps_text(model))


def _format(path: Path, asked: str | None, is_folder: bool) -> Format:
    if asked is not None:
        if str(asked).lower() not in _SPELLINGS:
            raise ModelError(f"format must be one of {', '.join(FORMATS)}, not {asked!r}")
        return _SPELLINGS[asked.lower()]
    suffix = "" if is_folder else unpacked_suffix(path) or path.suffix
    if suffix not in _BY_SUFFIX:
        raise InputError(
            path,
            None,
            "the name does not tell the format: use a folder (ddsip.vSD), .smps, .mps or .lp, "
            f"or give the format ({', '.join(FORMATS)})",
        )
    return _BY_SUFFIX[suffix]
