"""A program written against a release keeps working, and what a release stored opens whole.

Each folder here holds what `record.py` saw of one release. A failure is a broken promise: mend the
code, and never the folder.
"""

import gc
import json
import pickle
import runpy
import shutil
from collections import defaultdict
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType

import pytest

import domsip as ds
from released.record import answer, dumps, facts, loads, run_command

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
# What a better solver, or better wording, may change when a program runs again.
FREE = {
    *("seconds", "polish_seconds", "history", "nodes", "method", "bound", "gap", "progress"),
    *("message", "note", "notes", "cause", "plan"),
}

pytestmark = pytest.mark.filterwarnings("ignore::domsip.InputWarning")


@cache
def recorded(release, kind):
    return json.loads((release / f"{kind}.json").read_text())


def each(kind):
    cases = [(release, name) for release in RELEASES for name in recorded(release, kind)]
    ids = [f"{release.name}-{name}" for release, name in cases]
    return pytest.mark.parametrize(("release", "name"), cases, ids=ids)


def losses(then, now, free=(), path=""):
    """Where today's facts fall short of the recorded ones. They may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        parts = [(key, then[key], now.get(key, "absent")) for key in then]
        parts = [part for part in parts if part[0] not in free or part[0] not in now]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        parts = list(zip(range(len(then)), then, now, strict=True))
    else:
        same = pytest.approx(then, 1e-5, 1e-4, nan_ok=True) if isinstance(then, float) else then
        return [] if now == same else [f"{path}: {then!r} became {now!r}"]
    return [loss for key, *pair in parts for loss in losses(*pair, free, f"{path}/{key}")]


def instances(root):
    """The objects of domsip within an object, by class."""
    found, seen, queue = defaultdict(list), set(), [root]
    for thing in queue:
        if id(thing) not in seen and not isinstance(thing, type | ModuleType | FunctionType):
            seen.add(id(thing))
            queue += gc.get_referents(thing)
            if type(thing).__module__.startswith("domsip."):
                found[type(thing)].append(thing)
    return found


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def foreign(release, name):
    if name != "bridged":
        return []
    pytest.importorskip("cvxpy")
    return runpy.run_path(str(release / "program.py"))["cvxpy_parts"]()


@pytest.fixture
def fresh(release, name, foreign):
    """What the release's program makes today."""
    return runpy.run_path(str(release / "program.py"))[name](*foreign)


@pytest.fixture
def opened(release, name, foreign):
    return loads((release / f"{name}.pickle").read_bytes(), foreign)


@each("pickles")
def test_the_program_gives_the_same_answers(release, name, fresh):
    assert losses(recorded(release, "pickles")[name]["stored"], facts(fresh), FREE) == []


@each("pickles")
def test_a_pickle_tells_all_that_it_told(release, name, opened, foreign):
    stored = recorded(release, "pickles")[name]["stored"]
    assert losses(stored, facts(opened)) == []
    assert losses(stored, facts(loads(dumps(opened, foreign), foreign))) == []
    for thing in opened.values():
        assert repr(thing) and str(thing) and getattr(thing, "_repr_html_", lambda: True)()


@each("pickles")
def test_a_pickle_lacks_nothing_that_a_new_object_has(opened, fresh, foreign):
    """A new attribute needs a default in its class, or a `__setstate__` that supplies it."""
    old, lacking = instances(opened), set()
    for kind, things in instances(loads(dumps(fresh, foreign), foreign)).items():
        names = set.intersection(*(set(getattr(thing, "__dict__", ())) for thing in things))
        lacking |= {
            f"{kind.__name__}.{name}" for name in names for it in old[kind] if not hasattr(it, name)
        }
    assert lacking == set()


@each("pickles")
def test_pickled_problems_are_solved_and_written(release, name, opened):
    answers = recorded(release, "pickles")[name]["answers"]
    assert losses(answers, {key: answer(opened[key]) for key in answers}) == []
    for key, right in answers.items():
        opened[key].write("again.mps")
        assert losses(right, answer(ds.read("again.mps")), {"outcomes"}) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_pickled_parts_work_with_each_other_and_with_new_ones(release):
    kept = pickle.loads((release / "bakery.pickle").read_bytes())
    problem, result, ovens = kept["problem"], kept["result"], kept["ovens"]
    assert kept["infeasible"].explain().shift == pytest.approx(kept["explanation"].shift)
    for decision in (result, release / "files" / "bakery.json"):
        assert problem.evaluate(decision).outcomes == pytest.approx(result.outcomes)
    by_dual = problem.solve("dual", dual=kept["settings"], start=kept["evaluation"])
    assert by_dual.objective == pytest.approx(result.objective)

    spare = ds.Variable(name="spare", nonneg=True)
    first = ds.FirstStage([ovens, spare], kept["first"].cost, [spare >= ovens[0] + 2])
    day = ds.Scenario(kept["day"].cost + ds.pos(kept["orders"] - 99), [kept["enough"]])
    assert ds.Problem(ds.Minimize(spare), first, day, kept["rule"]).solve().objective == 2

    kept["wage"].value = 0.0
    assert problem.solve().objective == 0
    assert ovens.value.tolist() == [0, 0]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_pickled_result_is_drawn(release):
    pytest.importorskip("matplotlib")
    assert pickle.loads((release / "bakery.pickle").read_bytes())["result"].plot().axes


@each("files")
def test_a_written_problem_has_the_same_answer(release, name):
    right = recorded(release, "files")[name]
    assert losses(right, answer(ds.read(release / "files" / name))) == []


@each("commands")
def test_a_command_line_has_the_same_effect(release, name):
    shutil.copytree(release / "files", ".", dirs_exist_ok=True)
    assert losses(recorded(release, "commands")[name], run_command(name), FREE) == []


def test_a_loss_is_noticed():
    then = {"kept": [1.0, None], "seconds": 1.0}
    assert losses(then, {"kept": [1.0, None], "seconds": 2.0, "new": 1}, FREE) == []
    assert len(losses(then, {"kept": [1.1, 0.0]}, FREE)) == 3
