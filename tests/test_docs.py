"""The manual's Python blocks run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*).*\n((?:.*\n)*?)\1```$", re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def script_of(page):
    """The page's Python blocks in order, each on its own lines, so a traceback shows the page's."""
    text, script = page.read_text(encoding="utf-8"), ""
    for block in BLOCK.finditer(text):
        if block[2] == "python":
            script += "\n" * (text.count("\n", 0, block.start(3)) - script.count("\n"))
            script += textwrap.dedent(block[3])
    return script


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=name_of)
def test_python_blocks_run(page, tmp_path):
    launcher = "import sys; exec(compile(sys.stdin.read(), sys.argv.pop(), 'exec'))"
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", launcher, page],
        input=script_of(page),
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    links = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
