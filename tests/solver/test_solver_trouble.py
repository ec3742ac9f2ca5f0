"""A run of HiGHS that fails may cost the proof, but must never change what is claimed."""

from dataclasses import replace

import pytest

from domsip.errors import ModelError
from domsip.solve.options import Diagnostics
from solver import checks

METHODS = ["auto", "dual", "extensive"]
# Model statuses of HiGHS's C interface.
FAILURES = {"error": 4, "ambiguous": 9, "time limit": 13, "iteration limit": 14, "unknown": 15}
FALSE_CLAIMS = {"infeasible": 8, "unbounded": 10}
STATUSES = FAILURES | FALSE_CLAIMS
SEEDS_EACH = 8


def status_in_trouble(truth, seed, method, status, period):
    case, optimum = truth(seed)
    diagnostics = Diagnostics(
        highs_only=True,
        eager_prices=seed % 2 > 0,
        eager_rival=seed % 3 == 0,
        sabotage_period=period,
        sabotage_status=status,
    )
    options = checks.options_for(case, method, node_limit=10, diagnostics=diagnostics)
    try:
        solution, faults = checks.solve_and_check(case, optimum, options)
    except ModelError:
        # The dual method refuses some programs, but trouble must not be why.
        with pytest.raises(ModelError, match="dual method cannot bound"):
            checks.solve_and_check(case, optimum, replace(options, diagnostics=Diagnostics()))
        return "refused"
    faults = [fault for fault in faults if fault != "not polished"]  # polishing may fail too
    assert not faults, f"seed {seed}, period {period}"
    return solution.status


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", STATUSES)
def test_a_failure_now_and_then_leaves_every_claim_true(truth, name, method):
    first = SEEDS_EACH * list(STATUSES).index(name)
    statuses = [
        status_in_trouble(truth, seed, method, STATUSES[name], (2, 3, 4, 7, 11)[seed % 5])
        for seed in range(first, first + SEEDS_EACH)
    ]
    assert set(statuses) & set(checks.PROVED), "a failed run is tried again"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FAILURES)
def test_nothing_false_is_claimed_if_every_run_fails(truth, name, method):
    statuses = [status_in_trouble(truth, seed, method, FAILURES[name], 1) for seed in range(12)]
    assert "stalled" in statuses
    assert "time_limit" not in statuses, "HiGHS's limits are not the user's"
