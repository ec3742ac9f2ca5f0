"""What pyproject.toml asks for is what the package and its tests import."""

import ast
import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
REQUIRED = SETTINGS["project"]["dependencies"]
EXTRAS = SETTINGS["project"]["optional-dependencies"]


def names(*requirements):
    return {re.match(r"[\w-]+", each)[0].lower() for group in requirements for each in group}


def imported(folder, statements):
    """The top-level modules from outside Python that the folder's files import."""
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in statements(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"domsip"}


def test_the_package_imports_all_that_it_requires_and_nothing_else():
    assert imported("python", ast.walk) == names(REQUIRED, *EXTRAS.values())


def test_the_wheels_are_tested_with_all_that_the_tests_import():
    wheels = SETTINGS["tool"]["cibuildwheel"]
    installed = names(
        REQUIRED,
        *(SETTINGS["dependency-groups"][group] for group in wheels["test-groups"]),
        *(EXTRAS[extra] for extra in wheels["test-extras"]),
    )
    folders = SETTINGS["tool"]["pytest"]["ini_options"]["pythonpath"]
    own = {path.stem for folder in folders for path in (ROOT / folder).iterdir()}
    # An import inside a test may follow a skip.
    needed = imported("tests", lambda file: file.body) | imported("examples", ast.walk)
    assert needed - own - installed == set()
    files = re.findall(r"\{project\}/(\S+)", wheels["test-command"])
    assert files and [name for name in files if not (ROOT / name).exists()] == []
