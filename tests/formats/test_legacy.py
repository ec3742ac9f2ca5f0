"""The files of ddsip.vSD and of today's ddsip."""

import json
import math

import numpy as np
import pytest

from domsip.errors import InputError
from domsip.formats.load import load, load_asking
from domsip.formats.specification import KEYWORDS
from domsip.formats.start import read_decision
from domsip.program import Slot
from formats.kit import SAMPLES, edit, meaning
from solver import oracle


def test_every_file_of_vsd_is_understood(vsd):
    source = load(vsd)
    program, scenarios = source.program, source.program.scenarios
    assert (source.format, source.notes) == ("ddsip.vSD", ())
    assert (program.first_columns, program.first_rows) == (2, 1)
    assert program.column_names == ["oven_01", "flour_01", "bake", "buy"]
    assert program.objective.tolist() == [3, 1]
    assert program.cost.tolist() == [3, 1, 0.5, 4]
    assert program.integer.tolist() == [True, True, False, False]
    assert scenarios.probability.tolist() == [0.25, 0.5, 0.25]
    assert scenarios.slot.tolist() == [Slot.ROW_LOWER, Slot.MATRIX, Slot.COST]
    assert (scenarios.row.tolist(), scenarios.column.tolist()) == ([1, 2, -1], [-1, 0, 3])
    assert scenarios.values.tolist() == [[4, -4, 3.5], [7.5, -4.5, 4], [11, -3.5, 5]]
    assert (program.targets[0].values.tolist(), program.targets[0].order) == ([18, 40.5], 2)
    assert source.priorities.priority.tolist() == [7, 2, 0, 0]
    assert source.priorities.direction.tolist() == [1, 0, 0, 0]
    assert source.master_order.tolist() == [1, 9]
    assert source.multipliers.tolist() == [0.5, 0]
    assert (source.start.best, source.start.bound) == (15, 2)
    assert source.start.decision.tolist() == [2, 4]
    assert source.specification.cplex == {2020: 1, 2009: 0.25}
    assert source.specification.cplex_ub == {2009: 0}


def test_defaults_are_the_guides(vsd):
    edit(vsd / "sip.in", "NODELIM    500\n", "")
    specification = load(vsd).specification
    defaults = {"nodelim": 1, "timelim": 100, "relative": 0, "vis": 1, "bradir": -1, "nlb": 0}
    defaults |= {"heuristic": (3,), "cbitlim": math.inf, "cbprec": 1e-7, "quantiles": 10}
    assert {name: getattr(specification, name) for name in defaults} == defaults
    assert "NODELIM" not in specification.given
    assert specification.given["MREFSCALE"] == 11


def test_six_letters_identify_each_keyword():
    assert len({keyword[:6] for keyword in KEYWORDS}) == len(KEYWORDS)


@pytest.mark.parametrize(
    ("lines", "name", "value"),
    [
        ("nodeli 7", "nodelim", 7),
        ("NODELIMIT 1e3 nodes at most", "nodelim", 1000),
        ("NODELIM 7*seven\nNODELIM oops", "nodelim", 7),
        ("NODELIM 1e30", "nodelim", math.inf),
        ("*TIMELIM 5\nTIMELIMIT 2.5D+01", "timelim", 25),
        ("HEURISTIC 99", "heuristic", (99,)),
        ("HEURISTIC 99 3 7 rounding, then the best", "heuristic", (3, 7)),
        ("HEURISTIC 4 5", "heuristic", (4,)),
        ("NLB -5", "nlb", -5),
    ],
)
def test_keyword_spellings(vsd, lines, name, value):
    edit(vsd / "sip.in", "NODELIM    500", lines)
    assert getattr(load(vsd).specification, name) == value


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("files2sip", "start.in\n", "", 6, "ends before the start information file"),
        ("files2sip", "rhs.sc", "gone.sc", 4, "no such file: 'gone.sc'"),
        ("sip.in", "FIRSTVAR   2", "FIRSTVAR 3", 3, "make 6, but .* has 5 columns"),
        ("sip.in", "SECCON     4", "SECCON 9", 2, "make 10, but .* has 5 rows"),
        ("sip.in", "2\nSECCON     4\nSECVAR     3", "1\nSECCON 4\nSECVAR 4", 3, "ends in 01"),
        (
            "sip.in",
            "1\nFIRSTVAR   2\nSECCON     4",
            "2\nFIRSTVAR 2\nSECCON 3",
            2,
            "holds the second",
        ),
        ("sip.in", "STOCRHS    1", "STOCRHS 4", 7, "3 second-stage rows"),
        ("sip.in", "SCENARIOS  3", "SCENARIOS 99999999999", 6, "from 1 to 10,000,000"),
        ("sip.in", "STOCMAT    2", "STOCMAT 99999999", 6, "more than the limit"),
        ("sip.in", "SCENARIOS  3\n", "", 21, "SCENARIOS is missing"),
        ("sip.in", "DOMINANCE  2", "DOMINANCE 3", 9, "from 1 to 2"),
        ("sip.in", "NODELIM    500", "NODELIM 2.5", 16, "whole number"),
        ("sip.in", "NODELIM    500", "TIMELIM nan", 16, "NaN"),
        ("sip.in", "NODELIM    500", "BRADIR 0", 16, "-1 or 1"),
        ("sip.in", "NODELIM    500", "HEURISTIC 11", 16, "not 11"),
        ("sip.in", "NODELIM    500", "NODELIM", 16, "no value"),
        ("sip.in", "CPLEXEND\n", "", 21, "no CPLEXEND"),
        ("model.mps", " L  cost", " G  cost", 8, "must be the cost row"),
        ("model.mps", "v         cost      -1", "v cost 1", 19, "negative entry"),
        ("model.mps", "v         cost      -1", "v cost -1 heat 1", 19, "cost row alone"),
        ("model.mps", "buy       demand", "buy invest", 18, "first-stage columns only"),
        ("model.ord", "flour_01", "rye", 3, "'rye' is not in the model"),
        ("rhs.sc", "0.5", "-0.5", 5, "negative"),
        ("rhs.sc", "0.5", "0.4", 8, "sum to 0.9,"),
        ("rhs.sc", "7.5", "NaN", 6, "NaN"),
        ("rhs.sc", "7.5", "7,5", 6, "decimal point"),
        ("rhs.sc", "7.5", "7_5", 6, "not a number"),
        ("rhs.sc", "7.5", "inf", 6, "infinite"),
        ("rhs.sc", "7.5\n", "", 4, "holds 1 number, not 2"),
        ("rhs.sc", "7.5\nscenario3\n0.25", "scenario3\n0.25 7.5", 4, "holds 1 number"),
        ("rhs.sc", "11\n", "", 7, "cut off"),
        ("rhs.sc", "scenario3\n0.25\n11\n", "", 6, "SCENARIOS is 3, but the file holds 2"),
        ("rhs.sc", "11\n", "11\nsce 0 1\n", 10, "holds 4 scenarios"),
        ("rhs.sc", "scenario1", "0.1 3\nscenario1", 1, "numbers before"),
        ("matrix.sc", "2 0", "5 0", 2, "row index 5 is out of range"),
        ("matrix.sc", "2 0", "0 0", 2, "row index 0 is out of range"),
        ("matrix.sc", "2 0", "2 -1", 2, "column index -1 is out of range"),
        ("matrix.sc", "2 0", "4 3", 3, "twice"),
        ("matrix.sc", "2 0\n", "", 1, "4 indices must follow, not 2"),
        ("matrix.sc", "-4.5", "1e999", 7, "not finite"),
        ("order.dat", "1 9", "2 9", 1, "out of range"),
        ("mult", "0.5", "-0.5", 1, "negative"),
        ("mult", "0.5\n", "", 1, "1 multiplier for 2 benchmark points"),
        ("start.in", "4\n", "", 5, "1 value for 2 first-stage columns"),
        ("start.in", "BOUND", "LOWER", 3, "found 'LOWER'"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(vsd, name, old, new, line, cause):
    edit(vsd / name, old, new)
    with pytest.raises(InputError, match=cause) as caught:
        load(vsd)
    assert (caught.value.path, caught.value.line) == (str(vsd / name), line)


@pytest.mark.parametrize(
    ("name", "old", "new", "note"),
    [
        ("sip.in", "NODELIM", "NODLIM", "line 16: unknown keyword 'NODLIM'; did you mean NODELIM?"),
        ("sip.in", "STARTINFO  1", "STARTINFO 0", "line 7: not read"),
        ("sip.in", "DOMINANCE  2", "DOMINANCE 1", "is continuous, but DOMINANCE is 1"),
        ("rhs.sc", "0.5", "0.499", "sum to 0.999 and were rescaled"),
        ("files2sip", "model.ord\n", "", "this is no priority order"),
    ],
)
def test_what_is_adjusted_draws_one_note(vsd, name, old, new, note):
    edit(vsd / name, old, new)
    source = load(vsd)
    assert len(source.notes) == 1
    assert note in source.notes[0]
    assert source.program.scenarios.probability.sum() == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize(("big_m", "warned"), [(22, True), (22.5, False)])
def test_a_binary_last_column_means_order_1_and_its_m_is_checked(vsd, big_m, warned):
    edit(vsd / "sip.in", "DOMINANCE  2\n", "")
    edit(vsd / "model.mps", "cost      -1", f"cost {-big_m}")
    edit(vsd / "model.mps", "ENDATA", " BV bnd v\nENDATA")
    source = load(vsd)
    assert source.program.targets[0].order == 1
    assert any("big M" in note for note in source.notes) == warned


def test_a_priority_order_is_recognised_by_content(vsd):
    edit(vsd / "sip.in", "2020 1\n", "")
    assert meaning(load(vsd)) == meaning(load(SAMPLES / "vsd"))


def test_a_range_moves_with_its_random_right_hand_side(vsd):
    edit(vsd / "model.mps", "BOUNDS", "RANGES\n r demand 2\nBOUNDS")
    data = oracle.realise(load(vsd).program, 1)
    assert (data.row_lower[0], data.row_upper[0]) == (7.5, 9.5)


def test_files_are_asked_for_one_at_a_time(vsd, monkeypatch):
    monkeypatch.chdir(vsd)
    names, roles = iter((vsd / "files2sip").read_text().split()), []
    source = load_asking(lambda role: roles.append(role) or next(names))
    assert " ".join(roles) == "specification model priorities rhs matrix master_order start"
    assert meaning(source) == meaning(load(vsd))


def test_options_override_the_files_and_void_their_claims(vsd):
    (vsd / "other.ref").write_text("1 30\n")
    source = load(vsd, benchmark=vsd / "other.ref", order=1)
    assert (source.program.targets[0].values.tolist(), source.program.targets[0].order) == (
        [61.5],
        1,
    )
    assert (source.start.best, source.start.bound, source.multipliers) == (None, None, None)
    assert any("MREFSCALE 2" in note for note in source.notes)
    program = load(vsd, expected_cost=True).program
    assert (program.expectation_weight, program.objective.tolist()) == (1, [0, 0])


@pytest.mark.parametrize(
    "text",
    [
        "BEST 9\nsolution\n2 4",
        "2\n4\n",
        "2, 4",
        "[2, 4.0]",
        '{"format": 1, "first_stage": {"flour_01": 4, "oven_01": 2}}',
    ],
)
def test_start_files(vsd, text):
    (vsd / "start").write_text(text)
    assert read_decision(vsd / "start", load(vsd).program).tolist() == [2, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("BEST 9", "no SOLUTION"),
        ("2 4 6", "3 values"),
        ("2 nan", "NaN"),
        ("[2, NaN]", "'flour_01' is not a finite number"),
        ('{"first_stage": null}', "no decision"),
        ('{"first_stage": {"oven_01": 2}}', "no value for the first-stage column 'flour_01'"),
        ('{"format": 2, "first_stage": [2, 4]}', "format 1"),
        ('{"first_stage": {', "broken JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_bad_start_files(vsd, text, cause):
    (vsd / "start").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_decision(vsd / "start", load(vsd).program)


def test_todays_ddsip(ddsip):
    source = load(ddsip)
    program = source.program
    assert source.format == "ddsip"
    assert program.column_names == ["F_order", "sell", "scrap"]
    assert (program.row_names, program.first_rows) == (["van", "scene", "stock"], 1)
    assert program.scenarios.probability == pytest.approx([0.25, 0.75])
    assert "first 2 of 3 scenarios" in source.notes[0]
    # Order 8: 1 - 16 + (4 * 3 + 5 / 2) / 4 + 6 * 8 * 3 / 4.
    assert program.objective_sign * oracle.optimum_by_scip(program) == pytest.approx(24.625)


def test_a_benchmark_of_a_maximisation_holds_profits(ddsip):
    (ddsip / "profit.ref").write_text("1 2\n")
    program = load(ddsip, benchmark=ddsip / "profit.ref", order=1).program
    assert (program.outcome_sign, program.targets[0].values.tolist()) == (-1, [-2])
    # Two papers make 1 - 4 + 8 in the worse scenario; one makes 3, and costs least.
    assert program.objective_sign * oracle.optimum_by_scip(program) == pytest.approx(1 - 2)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("ddsip.conf", "RISKMO     0", "RISKMO -7", "line 7: .*standard deviation"),
        ("ddsip.conf", "F_", "G_", "no column .* has the PREFIX 'G_'"),
        ("ddsip.conf", "RISKMO", "FIRSTVAR", "FIRSTVAR is 0, but"),
        ("rhs.sc", "scene", "stage", "line 2: the model has no row 'stage'"),
        ("rhs.sc", "Names\nscene\n", "", "must start with 'Names'"),
        ("cost.sc", "sell", "sell scrap", "STOCCOST asks for 1 name, but 2 follow"),
    ],
)
def test_faults_in_todays_ddsip(ddsip, name, old, new, cause):
    edit(ddsip / name, old, new)
    with pytest.raises(InputError, match=cause):
        load(ddsip)


def test_search_strategies_of_todays_ddsip_fall_back_with_a_note(ddsip):
    edit(ddsip / "ddsip.conf", "RISKMO     0", "BOUSTRATEGY 10")
    source = load(ddsip)
    assert source.specification.boustrat == 0
    assert "the default is used" in source.notes[0]


def test_the_reference_cases_load_and_their_decisions_cost_what_is_expected(shared):
    for case in sorted((shared / "cases").iterdir()):
        expected, source = json.loads((case / "expected.json").read_text()), load(case)
        program, (target,) = source.program, source.program.targets
        assert source.notes == ()
        assert (len(program.scenarios), target.order) == (expected["scenarios"], expected["order"])
        if expected.get("x") and not expected.get("expected_cost"):
            assert np.dot(program.objective, expected["x"]) == pytest.approx(expected["objective"])


@pytest.mark.parametrize(("name", "shape"), [("p1", (200, 384)), ("smalltest", (3, 6))])
def test_the_examples_of_todays_ddsip_load(shared, name, shape):
    assert load(shared / "ddsip-format" / name).program.scenarios.values.shape == shape
