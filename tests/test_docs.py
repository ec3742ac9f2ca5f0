"""The manual's Python blocks run, the output that it shows is real, and its links lead on."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import manual

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CODE = ("python", "sh")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def shown_outputs(page):
    """Each block of code that has its output right below it, and that output."""
    return [
        (code, output)
        for code, output in itertools.pairwise(manual.blocks_of(page))
        if code.language in CODE and output.language not in CODE and output.attached
    ]


def runs(page):
    return shown_outputs(page) or any(it.language == "python" for it in manual.blocks_of(page))


def output_of(command, folder):
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1", "PATH": path},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if runs(page)], ids=name_of)
def test_code_runs_and_prints_what_is_shown(page, tmp_path):
    output_of([sys.executable, "-P", manual.__file__, page, "printed.json"], tmp_path)
    printed, calls = json.loads((tmp_path / "printed.json").read_text())
    for code, output in shown_outputs(page):
        real = output_of(code.text, tmp_path) if code.language == "sh" else printed[str(code.line)]
        # JSON is one line, which a page wraps.
        shown = output.text.replace("\n", "") if output.language == "json" else output.text
        assert manual.agrees(shown, real), f"line {output.line} should show:\n{real}"
    lines = page.read_text(encoding="utf-8").splitlines()
    for line, (text, shape) in calls.items():
        comment = lines[int(line) - 1].partition("  # ")[2]
        assert not comment or manual.agrees(comment, text) or comment.startswith(shape), (
            f"line {line}: a comment after print reads as its output or its shape, and those are "
            f"{text!r} and {shape}. Put a remark on a line of its own."
        )


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_output_is_shown_without_its_code(page):
    checked = [output for _, output in shown_outputs(page)]
    blocks = [it for it in manual.blocks_of(page) if it.language not in (*CODE, "cpp")]
    loose = [it.line for it in blocks if it not in checked]
    assert loose == [] or page.name == "formats.md"  # which shows input files


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_cpp_examples_compile():
    examples = [it.text for page in PAGES for it in manual.blocks_of(page) if it.language == "cpp"]
    assert examples
    for example in examples:
        command = ["g++", "-std=c++20", "-fsyntax-only", "-I", ROOT / "cpp", "-x", "c++", "-"]
        done = subprocess.run(command, input=example, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("shown", "real", "agrees"),
    [
        ("Raising its values by 3", "Raising its values by 4", False),
        ("Objective 100000", "Objective 100001", False),
        ("Objective 1448.718", "Objective   1448.79", True),
        ("Objective 1448.718", "Objective 1449.1", False),
        ("Status optimal", "Status stalled", False),
        ("Status optimal", "Status optimal\nNote more", False),
        ("Status optimal\n...", "Status optimal\nNote more", True),
        ("Time 0.01 s", "Time 2.50 s (0.10 s polishing)", True),
        ("dual: 1 node, 9 LP and 0 MIP", "dual: 7 nodes, 2,600 LP and 1 MIP", True),
        ("Bound 5 (gap 0%)", "Bound 5 (gap 3%)", False),
    ],
)
def test_only_what_may_vary_is_overlooked(shown, real, agrees):
    assert manual.agrees(shown, real) == agrees


def prose_of(page):
    return manual.FENCED.sub("", page.read_text(encoding="utf-8"))


def links_of(page):
    """The file and the heading of each link within the project. Either may be empty."""
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    return re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)", prose)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    links = [(page.parent / (file or page.name), heading) for file, heading in links_of(page)]
    assert [to for to, _ in links if not to.exists()] == []
    assert [(to, at) for to, at in links if at and at not in anchors_of(to)] == []
