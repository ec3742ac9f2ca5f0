import pytest

from domsip.cli.main import main
from report.depot import depot


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs the command in a folder that holds the problem `depot`: the code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    depot(name="stock01").write("depot")

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as error:
            code = error.code
        return code, *capfd.readouterr()

    return run
