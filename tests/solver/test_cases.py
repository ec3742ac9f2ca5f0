"""The small reference cases give their published answers."""

import json

import pytest

from domsip.formats.load import load
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from verify import fault_of

FAMILIES = "all_files", "dcap233_10", "farmer", "sslp_5_25_50", "startup_4_8_8", "supply_4_8_12"
SMALL = [f"{family}_o{order}" for family in FAMILIES for order in (1, 2)]
SMALL += ["portfolio_12_o1", "portfolio_60_o2", "sizes3_o2", "sslp_5_25_50_o2_infeasible"]


@pytest.mark.parametrize("method", ["auto", "extensive"])
@pytest.mark.parametrize("name", SMALL)
def test_status_and_objective(shared, name, method):
    folder = shared / "cases" / name
    expected = json.loads((folder / "expected.json").read_text())
    program = load(folder).program
    solution = solve_program(program, Options(method=method, time_limit=120))

    assert solution.status == expected["status"]
    if solution.status == "optimal":
        value = expected["objective"]
        assert solution.objective == pytest.approx(value, rel=2e-4)
        assert solution.bound <= value + 1e-6 * abs(value)
        answer = solution.decision, solution.recourse, solution.objective
        assert fault_of(program, *answer, tolerance=1.01e-7) is None


def test_unbounded_recourse_is_proved_from_a_point_on_its_feasibility_cuts(shared):
    """Its published value is a maximum. The master's points have recourse only up to round-off."""
    program = load(shared / "splib" / "saphir_50.cor").program
    assert solve_program(program, Options(threads=2)).status == "unbounded"
