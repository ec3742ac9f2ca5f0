"""The specification file of ddsip.vSD and of today's ddsip."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from domsip.errors import InputError
from domsip.formats.mean_risk import MEASURES, WITH_LEVEL, WITH_TARGET, MeanRisk
from domsip.io.limits import MAX_SCENARIOS, MAX_SIZE
from domsip.io.numbers import number, to_float, whole_number
from domsip.io.text import TextFile, is_file, locate, quoted
from domsip.wording import counted

HEURISTICS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13, 14, 99)

_INF = math.inf
# The keywords of a risk model, by the field of `MeanRisk` that each gives, with ddsip's defaults.
_RISK_KEYWORDS = {"weight": ("WEIGHT", 0.9), "level": ("PROBLE", 0.1), "target": ("TARGET", 0.0)}
_STANDARD_DEVIATION = 7


def _whole(default: float | None, least: float = 0, most: float = _INF) -> Any:
    return field(default=default, metadata={"kind": int, "range": (least, most)})


def _real(default: float, least: float = 0, most: float = _INF) -> Any:
    return field(default=default, metadata={"kind": float, "range": (least, most)})


def _other(default: object, kind: type) -> Any:
    return field(default=default, metadata={"kind": kind})


@dataclass(frozen=True)
class Specification:
    """Each keyword as a field of the same name in lower case, with the guide's default."""

    path: Path
    firstcon: int | None = _whole(None, 0, MAX_SIZE)
    firstvar: int | None = _whole(None, 0, MAX_SIZE)
    seccon: int | None = _whole(None, 0, MAX_SIZE)
    secvar: int | None = _whole(None, 0, MAX_SIZE)
    scenarios: int = _whole(0, 1, MAX_SCENARIOS)
    stocrhs: int = _whole(0, 0, MAX_SIZE)
    stocmat: int = _whole(0, 0, MAX_SIZE)
    dominance: int | None = _whole(None, 1, 2)
    reference: Path | None = _other(None, Path)  # noqa: RUF009
    mrefscale: float = _real(1.0, -1e20, 1e20)
    scaleref: float = _real(0.0, -1e20, 1e20)
    nodelim: float = _whole(1)  # an int, or infinite; so are cbitlim and cbtotit
    timelim: float = _real(100.0)
    absolute: float = _real(0.0)
    relative: float = _real(0.0)
    objisint: int = _whole(0, 0, 1)
    trivialub: float = _real(_INF, -_INF)
    outlevel: int = _whole(0, 0, 30)
    outfiles: int = _whole(0, 0, 9)
    logfreq: int = _whole(1, 0, 2**31 - 1)
    quantiles: int = _whole(10, 0, 1_000_000)
    detequ: int = _whole(0, 0, 1)
    test: int = _whole(0, 0, 1)
    vis: int = _whole(1, 0, 2)
    porder: int = _whole(0, 0, 1)
    startinfo: int = _whole(0, 0, 1)
    bradir: int = _whole(-1, -1, 1)
    boustrat: int = _whole(0, 0, 2)
    brastrat: int = _whole(1, 0, 1)
    intfirst: int = _whole(1, 0, 1)
    epsilon: float = _real(0.0, 0, 1e20)
    nulldisp: float = _real(0.0, -1)
    accuracy: float = _real(1e-9, 0, 1)
    nlb: int = _whole(0, 1 - 2**31, 2**31 - 1)
    heuristic: tuple[int, ...] = _other((3,), tuple)  # `99 3 7` is (3, 7), a bare `99` is (99,)
    cbitlim: float = _whole(_INF)
    cbtotit: float = _whole(_INF)
    cbprec: float = _real(1e-7, 0, 1e20)
    initmult: Path | None = _other(None, Path)  # noqa: RUF009
    relna: int = _whole(0, 0, 2**31 - 1)
    # Of today's ddsip alone.
    stoccost: int = _whole(0, 0, MAX_SIZE)
    prefix: str | None = _other(None, str)
    postfix: str | None = _other(None, str)
    risk: MeanRisk | None = None  # RISKMO, WEIGHT, PROBLE and TARGET
    # CPLEX parameters by number: for all subproblems, and what overrides them for upper bounds.
    cplex: Mapping[int, float] = field(default_factory=dict)
    cplex_ub: Mapping[int, float] = field(default_factory=dict)
    given: Mapping[str, int] = field(default_factory=dict)  # keyword in upper case: its line

    @property
    def todays_ddsip(self) -> bool:
        return (self.prefix or self.postfix) is not None and self.reference is None

    def error(self, keyword: str, cause: str) -> InputError:
        return InputError(self.path, self.given.get(keyword), cause)


_FIELDS = {each.name.upper(): each for each in fields(Specification) if each.metadata}
KEYWORDS = tuple(_FIELDS)
_BY_STEM = {keyword[:6]: keyword for keyword in KEYWORDS}
_STRUCTURE = frozenset((*KEYWORDS[:11], "STOCCOST", "PORDER", "STARTINFO"))
_NO_LIMIT = 2**31 - 1


def read_specification(file: TextFile, folder: Path, notes: list[str]) -> Specification:
    """File names in the specification are relative to `folder`."""
    lines = _statements(file, notes)
    found: dict[str, tuple[int, str]] = {}
    unknown: list[tuple[int, str, str]] = []
    cplex: dict[int, float] = {}
    cplex_ub: dict[int, float] = {}
    for line, word, rest in lines:
        keyword = _BY_STEM.get(word[:6].upper())
        if keyword:
            found.setdefault(keyword, (line, rest))
        elif word.upper().startswith("CPLEXB"):
            _read_cplex(file, line, lines, cplex, cplex_ub, notes)
        else:
            unknown.append((line, word, rest))
    if "SCENARIOS" not in found:
        what = "SCENARIOS is missing" if found else "this is no specification: it has no keyword"
        raise file.error(file.last_line, what)

    lenient = ("PREFIX" in found or "POSTFIX" in found) and "REFERENCE" not in found
    values, given = {}, {}
    for keyword, (line, rest) in found.items():
        try:
            values[keyword.lower()] = _value(file, line, keyword, rest, folder)
            given[keyword] = line
        except InputError as error:
            # Today's ddsip has search strategies that ddsip.vSD lacks.
            if not lenient or keyword in _STRUCTURE:
                raise
            notes.append(f"{error}; the default is used")
    risk = _risk_model(file, unknown, notes)
    notes += _unknown_notes(file, unknown, lenient)
    return Specification(
        file.path, **values, risk=risk, cplex=cplex, cplex_ub=cplex_ub, given=given
    )


def _statements(file: TextFile, notes: list[str]) -> Iterator[tuple[int, str, str]]:
    ended = False
    for line, text in file.lines():
        words = text.partition("*")[0].split(None, 1)
        if not words or words[0][0] == "#" or words[0].upper() == "BEGIN":
            continue
        if ended:
            notes.append(file.note(line, "the text after END is not read"))
            return
        ended = words[0].upper() == "END"
        if not ended:
            yield line, words[0], words[1].strip() if len(words) > 1 else ""


def _value(file: TextFile, line: int, keyword: str, rest: str, folder: Path) -> Any:
    if not rest:
        raise file.error(line, f"{keyword} has no value")
    metadata, word = _FIELDS[keyword].metadata, rest.split(None, 1)[0]
    if metadata["kind"] is Path:
        return _file_name(rest, folder)
    if metadata["kind"] is str:
        return word
    if metadata["kind"] is tuple:
        return _heuristics(file, line, rest.split())
    try:
        value = number(file, line, word, infinite=True)
    except InputError as error:
        raise file.error(line, f"{keyword}: {error.cause}") from None
    least, most = metadata["range"]
    whole = metadata["kind"] is int
    if keyword == "BRADIR" and value not in (-1, 1):
        raise file.error(line, f"BRADIR must be -1 or 1, not {value:g}")
    if not least <= value <= most or (whole and math.isfinite(value) and value % 1):
        span = f"of at least {least:,}" if most == _INF else f"from {least:,} to {most:,}"
        what = "a whole number" if whole else "a number"
        raise file.error(line, f"{keyword} must be {what} {span}, not {quoted(word)}")
    if not whole:
        return value
    return int(value) if value <= _NO_LIMIT else _INF


def _file_name(rest: str, folder: Path) -> Path:
    """Text may follow a name, and a name may hold spaces: the longest that is a file counts."""
    if in_quotes := re.match(r"""(["'])(.+?)\1""", rest):
        return locate(folder, in_quotes[2])
    ends = [word.end() for word in re.finditer(r"\S+", rest[:1024])]
    paths = [locate(folder, rest[:end]) for end in ends]
    return next((path for path in reversed(paths) if is_file(path)), paths[0])


def _heuristics(file: TextFile, line: int, words: list[str]) -> tuple[int, ...]:
    chosen = [whole_number(file, line, words[0])]
    if chosen == [99]:
        for word in words[1:]:
            if to_float(word) is None:
                break
            chosen.append(whole_number(file, line, word))
    for value in chosen:
        if value not in HEURISTICS:
            raise file.error(line, f"HEURISTIC must be 1 to 10, 12, 13, 14 or 99, not {value}")
    return tuple(chosen[1:] or chosen)


def _read_cplex(
    file: TextFile,
    begin: int,
    lines: Iterator[tuple[int, str, str]],
    common: dict[int, float],
    upper: dict[int, float],
    notes: list[str],
) -> None:
    block = common
    unused: list[str] = []
    for line, word, rest in lines:
        name = word.upper()
        if name.startswith("CPLEXE") and not name.startswith("CPLEXEE"):
            if unused:
                notes.append(file.note(begin, f"not used: {', '.join(unused[:20])}"))
            return
        if name.startswith("CPLEXU"):
            block = upper
        elif name.startswith("CPLEX"):
            block = {}
            unused.append(f"the block {quoted(name)}")
        elif to_float(word) is None:
            raise file.error(line, f"expected a CPLEX parameter or CPLEXEND, found {quoted(word)}")
        elif not rest:
            raise file.error(line, f"CPLEX parameter {quoted(word)} has no value")
        elif to_float(value := rest.split()[0]) is None and value[0] not in "+-.0123456789":
            unused.append(f"CPLEX parameter {quoted(word)}, whose value is text")
        else:
            block.setdefault(
                whole_number(file, line, word), number(file, line, value, infinite=True)
            )
    raise file.error(file.last_line, f"CPLEXBEGIN of line {begin} has no CPLEXEND: is it cut off?")


def _risk_model(
    file: TextFile, unknown: list[tuple[int, str, str]], notes: list[str]
) -> MeanRisk | None:
    """Takes the statements that it uses out of `unknown`."""

    def take(keyword: str) -> tuple[int, str] | None:
        own = [statement for statement in unknown if statement[1][:6].upper() == keyword]
        unknown[:] = [statement for statement in unknown if statement not in own]
        return (own[0][0], own[0][2].split()[0] if own[0][2] else "") if own else None

    line, word = take("RISKMO") or (0, "")
    model = whole_number(file, line, word) if word else 0
    if not model:
        return None
    if abs(model) == _STANDARD_DEVIATION:
        raise file.error(
            line,
            f"the risk model RISKMO {model} (standard deviation) is not linear, and so not "
            "supported: RISKMO 3 is the semideviation",
        )
    if abs(model) > len(MEASURES):
        raise file.error(line, f"RISKMO must be a whole number from -7 to 7, not {model}")
    measure = MEASURES[abs(model) - 1]
    if model < 0 and measure == "semideviation":
        notes.append(file.note(line, "RISKMO -3 is read as 3: a semideviation needs its mean"))
        model = -model
    is_used = {
        "weight": model > 0,
        "level": measure in WITH_LEVEL,
        "target": measure in WITH_TARGET,
    }
    values, lines = {}, {}
    for name, (keyword, default) in _RISK_KEYWORDS.items():
        found = take(keyword) if is_used[name] else None
        if found and not found[1]:
            raise file.error(found[0], f"{keyword} has no value")
        if is_used[name] and not found:
            notes.append(file.note(line, f"{keyword} is not given, and is taken as {default:g}"))
        lines[name] = found[0] if found else line
        values[name] = number(file, *found) if found else default
    risk = MeanRisk(
        measure, values["weight"] if model > 0 else None, values["level"], values["target"]
    )
    if fault := risk.fault():
        raise file.error(lines[fault[0]], f"{_RISK_KEYWORDS[fault[0]][0]} must be {fault[1]}")
    return risk


def _unknown_notes(file: TextFile, unknown: list[tuple[int, str, str]], lenient: bool) -> list[str]:
    notes: list[str] = []
    others: list[tuple[int, str]] = []
    prose: list[int] = []
    for line, word, rest in unknown:
        near = _nearest(word, 0.8 if lenient else 0.7) if len(notes) + len(others) < 100 else None
        if not _is_setting(word, rest, near):
            prose.append(line)
        elif near:
            notes.append(file.note(line, f"unknown keyword {quoted(word)}; did you mean {near}?"))
        else:
            others.append((line, quoted(word)))
    if others:
        names = ", ".join(name for _, name in others[:40]) + (", ..." if len(others) > 40 else "")
        notes.append(file.note(others[0][0], f"keywords that are not used: {names}"))
    if prose:
        remark = f"text that is no setting is skipped, on {counted(len(prose), 'line')}"
        notes.append(file.note(prose[0], f"{remark}; a comment starts with *"))
    return notes


def _is_setting(word: str, rest: str, near: str | None) -> bool:
    """A keyword and its value, and not a sentence or a comment in the style of another language."""
    words = rest.split()
    if not word[0].isalpha() or word.upper() in ("C", "REM"):
        return False
    if words and to_float(words[0]) is None:
        named = near is not None and _FIELDS[near].metadata["kind"] in (Path, str)
        return word.isupper() + named + (len(words) == 1) >= 2
    return word.isupper() or len(words) == 1


def _nearest(word: str, cutoff: float) -> str | None:
    """Six letters identify a keyword, so a slip may be in a shortened one."""
    word = word[:20].upper()
    spellings = {keyword[: max(len(word) + 1, 6)]: keyword for keyword in KEYWORDS}
    matches = difflib.get_close_matches(word, [*KEYWORDS, *spellings], 1, cutoff)
    return spellings.get(matches[0], matches[0]) if matches else None
