"""ddsip's RISKMO and the flags of --risk, against the definitions at every decision."""

import json

import numpy as np
import pytest

import domsip as ds
from domsip.cli.main import main
from formats.kit import edit
from report.depot import PROBABILITY, costs, depot

TARGET, LEVEL, WEIGHT = 17, 0.6, 0.7
# In the order of RISKMO.
RISKS = {
    "excess": lambda f, p, target: p @ np.maximum(f - target, 0),
    "probability": lambda f, p, target: p @ (f > target),
    "semideviation": lambda f, p, _: p @ np.maximum(f - p @ f, 0),
    "worst": lambda f, p, _: f.max(),
    "cvar": lambda f, p, _: min(t + p @ np.maximum(f - t, 0) / (1 - LEVEL) for t in f),
    "quantile": lambda f, p, _: min(t for t in f if p @ (f <= t) >= LEVEL - 1e-12),
}


def least(name, outcomes, probability, target, *, alone):
    risks = np.array([RISKS[name](f, probability, target) for f in outcomes])
    return risks.min() if alone else (np.array(outcomes) @ probability + WEIGHT * risks).min()


@pytest.mark.filterwarnings("ignore::domsip.InputWarning")
@pytest.mark.parametrize("number", [*range(-6, 0), *range(1, 7)])
def test_riskmo_of_a_maximisation(ddsip, number):
    plain = ds.read(ddsip)
    outcomes = [-plain.evaluate([order]).outcomes for order in range(10)]
    settings = f"RISKMODEL {number}\nWEIGHT {WEIGHT}\nPROBLEVEL {LEVEL}\nTARGET 8"
    edit(ddsip / "ddsip.conf", "RISKMO     0", settings)
    name, alone = list(RISKS)[abs(number) - 1], number < 0 and number != -3
    best = least(name, outcomes, np.array([0.25, 0.75]), -8, alone=alone)
    for method in ("auto", "extensive"):
        assert -ds.read(ddsip).solve(method, gap=0).objective == pytest.approx(best)


def test_ddsips_defaults_are_told(ddsip):
    edit(ddsip / "ddsip.conf", "RISKMO     0", "RISKMO 5")
    with pytest.warns(ds.InputWarning) as notes:
        (_, tail) = ds.read(ddsip)._program().terms
    assert (tail.weight, tail.level) == (0.9, 0.1)
    assert any("PROBLE is not given, and is taken as 0.1" in str(note.message) for note in notes)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("RISKMO 3\nWEIGHT 2", "line 8: WEIGHT must be at most 1"),
        ("RISKMO 5\nPROBLE 1", "line 8: PROBLE must be a number between 0 and 1"),
        ("RISKMO 4\nWEIGHT -1", "line 8: WEIGHT must be a number of at least 0"),
        ("RISKMO 1\nTARGET", "line 8: TARGET has no value"),
        ("RISKMO 8", "line 7: RISKMO must be"),
    ],
)
def test_faults_in_a_risk_model(ddsip, settings, cause):
    edit(ddsip / "ddsip.conf", "RISKMO     0", settings)
    with pytest.raises(ds.InputError, match=cause):
        ds.read(ddsip)


@pytest.fixture
def run(tmp_path, capfd):
    depot(ds.Benchmark([99])).write(tmp_path / "depot")

    def run(flags):
        code = main(["solve", str(tmp_path / "depot"), "--quiet", "--json", "-", *flags.split()])
        return code, *capfd.readouterr()

    return run


@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize("name", RISKS)
def test_flags_give_any_files_a_risk_objective(run, name, alone):
    flags = f"--risk {name} {'--risk-only' if alone else f'--risk-weight {WEIGHT}'}"
    flags += f" --risk-level {LEVEL}" * (name in ("cvar", "quantile"))
    flags += f" --risk-target {TARGET}" * (name in ("excess", "probability"))
    code, out, err = run(flags)
    if alone and name == "semideviation":
        assert code and "leaves out the mean" in err
        return
    best = least(name, [costs(stock) for stock in range(11)], PROBABILITY, TARGET, alone=alone)
    assert code == 0 and json.loads(out)["objective"] == pytest.approx(best)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--risk-weight 2", "name a measure"),
        ("--risk excess", "needs a --risk-target"),
        ("--risk worst --risk-level 0.5", "is for cvar and quantile"),
        ("--risk cvar --risk-level 95", "between 0 and 1"),
        ("--risk cvar --expected-cost", "different objectives"),
        ("--risk cvar --method dual", "cannot hold the measure cvar"),
    ],
)
def test_no_flag_is_ignored(run, flags, cause):
    code, _, err = run(flags)
    assert code and cause in err
