"""A run that a limit from a file ends says where that limit is, and the advice works."""

import json
import math
import pickle
import time

import pytest

import domsip as ds
from domsip.cli.main import main
from dual.workshop import optimum, write

limits = pytest.mark.parametrize(
    ("keyword", "name"), [("NODELIM", "node_limit"), ("TIMELIM", "time_limit")]
)


@limits
@pytest.mark.parametrize("method", ["auto", "dual"])
def test_from_python(tmp_path, keyword, name, method):
    write(tmp_path, f"RELATIVE 0; {keyword} 0")
    problem = pickle.loads(pickle.dumps(ds.read(tmp_path)))
    result = problem.solve(method)
    (note,) = result.notes
    assert result.status == name and keyword in str(result)
    assert f"{keyword} 0 in {tmp_path / 'sip.in'}, line 2" in note and f"{name}=math.inf" in note
    assert ("meant for the dual" in note) == ((keyword, method) == ("NODELIM", "auto"))
    lifted, own = (problem.solve(method, **{name: limit}) for limit in (math.inf, 0))
    assert (lifted.objective, lifted.notes, own.status, own.notes) == (optimum(2), (), name, ())


def test_a_time_limit_that_ends_the_polishing(tmp_path):
    write(tmp_path, "TIMELIM 0.5")
    result = ds.read(tmp_path).solve(callback=lambda now: now.phase == "polish" and time.sleep(0.5))
    assert result.polished or "was stopped by TIMELIM 0.5" in result.notes[-1]


@limits
def test_domsip_solve(tmp_path, capfd, keyword, name):
    def solve(*flags):
        assert main(["solve", str(tmp_path), "--quiet", "--json", "-", *flags]) == 0
        out, err = capfd.readouterr()
        return json.loads(out)["status"], err

    write(tmp_path, f"{keyword} 0")
    flag = "--" + name.replace("_", "-")
    status, err = solve()
    assert status == name and "sip.in, line 1" in err and f"{flag} inf" in err
    assert (solve(flag, "inf"), solve(flag, "0")) == (("optimal", ""), (name, ""))


@limits
def test_ddsip_vsd(run, keyword, name):
    out = run(f"{keyword} 0", "--method", "auto").out
    assert name in out and f"{keyword} 0 in sip.in, line 1" in out and f"{keyword} inf" in out
    screen = run(f"{keyword} inf", "--method", "auto")
    assert screen["Status"] == 5 and keyword not in screen.out


def test_the_default_of_ddsip_vsd(command, tmp_path):
    write(tmp_path, "VIS 0", order=1)
    screen = command("--method", "auto")
    assert screen["Status"] == 1 and "NODELIM is 1 unless sip.in sets it" in screen.out
