import io
import re

import pytest

import domsip as ds
from domsip.report.console import Console
from domsip.solve.options import Options
from domsip.solve.solution import Progress
from report.depot import depot

COLOUR = re.compile(r"\x1b\[(?:\d+;)*(?:3\d|9\d)(?:;\d+)*m")
ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def terminal_of_80_columns(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setenv("COLUMNS", "80")


def shown(stream, problem=None, events=None, **options):
    problem = problem or depot()
    busy = Progress("check", 1.5, 1234567, 56789, -1.2345678e-05, -1.3345678e-05, 54321, 100000)
    with Console(problem._program(), Options(**options), stream) as console:
        for progress in events or [busy]:
            console.update(progress)
        console.summary(problem.solve())
    stream.seek(0)
    return stream.read()


def test_the_library_is_silent_unless_asked(capfd):
    depot().solve()
    assert capfd.readouterr() == ("", "")
    depot().solve(verbose=True)
    assert re.search(r"First stage +1 variable.*Status +optimal", capfd.readouterr().out, re.DOTALL)


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_progress_fits_80_columns(stream):
    text = ESCAPE.sub("", shown(stream()))
    assert max(map(len, text.splitlines())) <= 80
    for figure in ("54321/100000", "1234567", "-1.234568e-05", "-1.334568e-05", "8.1%"):
        assert figure in text.replace(",", "")


def test_plain_lines_where_there_is_no_terminal(monkeypatch):
    assert "\x1b" not in shown(io.StringIO())
    monkeypatch.setenv("TERM", "dumb")
    assert "\x1b" not in shown(Terminal())


def test_no_color_is_respected(monkeypatch):
    assert COLOUR.search(shown(Terminal()))
    monkeypatch.setenv("NO_COLOR", "1")
    assert not COLOUR.search(shown(Terminal()))


def test_plain_lines_thin_out_but_show_a_better_decision():
    events = [Progress("search", t, t, 0, 9 if t < 1801 else 8, 1, 0, 0) for t in range(3600)]
    lines = [line for line in shown(io.StringIO(), events=events).splitlines() if "search" in line]
    assert 100 < len(lines) < 200
    assert any(line.split()[0] == "1801.00" for line in lines)


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_names_stay_text(stream):
    text = shown(stream(), depot(name="[red]a[/b]:smile:\x1b[2J"))
    assert r"[red]a[/b]:smile:\x1b[2J" in text


def test_a_name_survives_an_ascii_stream():
    assert r"caf\xe9" in shown(io.TextIOWrapper(io.BytesIO(), "ascii"), depot(name="café"))


def test_explaining_keeps_to_the_runs_time_limit():
    assert "by 15" in shown(io.StringIO(), depot(ds.Benchmark([1])))
    assert "not known" in shown(io.StringIO(), depot(ds.Benchmark([1])), time_limit=0)


@pytest.mark.parametrize("error", [KeyError("mine"), SystemExit(3)])
def test_a_callbacks_exception_leaves_the_terminal_usable(error, monkeypatch):
    def callback(progress):
        raise error

    terminal, problem = Terminal(), depot()
    monkeypatch.setattr("sys.stdout", terminal)
    with pytest.raises(type(error)) as caught:
        problem.solve(verbose=True, callback=callback)
    assert caught.value is error
    assert terminal.getvalue().rfind("\x1b[?25h") > terminal.getvalue().rfind("\x1b[?25l") > 0
    assert problem.solve().objective == 10


@pytest.mark.parametrize("kind", [io.StringIO, Terminal])
@pytest.mark.parametrize("last", ["", "best", "Status"])
def test_a_stream_that_fails_does_not_cost_the_result(kind, last, monkeypatch):
    class Failing(kind):
        def write(self, text):
            super().write(text)
            if last in self.getvalue():
                raise OSError("the terminal is gone") if self.isatty() else BrokenPipeError
            return len(text)

    seen = []
    monkeypatch.setattr("sys.stdout", Failing())
    assert depot().solve(verbose=True, callback=seen.append).objective == 10
    assert seen
