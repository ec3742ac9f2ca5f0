import json
from pathlib import Path

import highspy
import pytest


def test_check_describes_without_solving(run):
    code, out, err = run("check depot --order 1")
    assert (code, err) == (0, "")
    assert "4; random: 1 right-hand side" in out and "order 1, 3 points from 15 to 30" in out
    assert "Status" not in out


def test_check_names_the_file_and_line(run):
    Path("b").write_text("0.5 1\n0.5 nan\n")
    code, out, err = run("check depot --benchmark b")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("domsip: error: b, line 2: ")


def test_convert_keeps_the_answer_and_lists_its_files(run):
    code, out, err = run("convert depot copy --order 1")
    assert code == 0 and "settings" in err
    assert sorted(map(Path, out.split())) == sorted(Path("copy").iterdir())
    assert json.loads(run("solve copy --json -")[1])["objective"] == 14


@pytest.mark.parametrize("output", ["e.mps", "e.lp"])
def test_another_solver_reads_the_equivalent(run, output):
    assert run(f"convert depot {output}")[0] == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(output)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(10)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [("depot", "not replaced"), ("e.txt", "format"), ("e --format xml", "format must be one of")],
)
def test_convert_refuses(run, rest, cause):
    code, _, err = run(f"convert depot {rest}")
    assert code == 2 and cause in err
