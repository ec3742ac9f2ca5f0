"""Today's names, arguments, flags and keywords include those of every release."""

import ast
import functools
import json
from pathlib import Path

import pytest

import domsip as ds
from domsip.formats.specification import KEYWORDS
from released.record import flags
from test_public_api import signature

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
releases = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def parameters(text):
    """The names by position, the default of each name or None, and the kinds of star."""
    found = ast.parse(f"def f{text.replace('<factory>', '...')}: pass").body[0].args
    places = [each.arg for each in found.posonlyargs + found.args]
    defaults = [None] * (len(places) - len(found.defaults)) + found.defaults + found.kw_defaults
    names = places + [each.arg for each in found.kwonlyargs]
    stars = {star for star in ("vararg", "kwarg") if getattr(found, star)}
    by_name = {name: it and ast.unparse(it) for name, it in zip(names, defaults, strict=True)}
    return places, by_name, stars


def takes_every_call(then, now):
    (places, defaults, stars), (new_places, new_defaults, new_stars) = map(parameters, (then, now))
    return (
        (new_places if "vararg" in stars else new_places[: len(places)]) == places
        and stars <= new_stars
        and defaults.keys() <= new_defaults.keys()
        and all(default in (None, new_defaults[name]) for name, default in defaults.items())
        and all(new_defaults[name] for name in new_defaults.keys() - defaults.keys())
    )


def holds(line):
    """Whether a line of the form of `public_api.txt` is still true."""
    line, is_member, value = line.partition(" = ")
    path, is_called, call = line.partition("(")
    *owners, name = path.split(".")
    if [*owners, name][0] not in ds.__all__:
        return False
    owner = functools.reduce(getattr, owners, ds)
    if not hasattr(owner, name):
        return name in getattr(owner, "__dataclass_fields__", ())
    found = getattr(owner, name)
    if is_member:
        return repr(found.value) == value
    if is_called:
        return callable(found) and takes_every_call(f"({call}", signature(found))
    return not owners or not callable(found)


@releases
def test_every_name_takes_what_it_took(release):
    assert [it for it in (release / "api.txt").read_text().splitlines() if not holds(it)] == []


@pytest.mark.parametrize(
    ("now", "compatible"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a=0, b=1, c=2, d=None, *, e=3)", True),
        ("(b, a=1, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, b=1, *, c=3)", False),
        ("(a, b=1)", False),
        ("(a, b=1, *, c=2, d)", False),
    ],
)
def test_a_broken_signature_is_noticed(now, compatible):
    assert takes_every_call("(a, b=1, *, c=2)", now) == compatible


@releases
def test_every_flag_takes_what_it_took(release):
    today = flags()
    for command, arguments in json.loads((release / "flags.json").read_text()).items():
        for name, then in arguments.items():
            now = today[command][name]
            assert (now["takes_value"], now["default"]) == (then["takes_value"], then["default"])
            assert now["choices"] is None or {*(then["choices"] or ["any"])} <= {*now["choices"]}
        required = {name for name, now in today[command].items() if now["required"]}
        assert required <= {name for name, then in arguments.items() if then["required"]}


@releases
def test_every_keyword_is_still_known(release):
    assert set(json.loads((release / "keywords.json").read_text())) <= set(KEYWORDS)
