#include "methods/recession.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "methods/branch_and_cut.hpp"

namespace domsip {
namespace {

void recede(double& bound) { bound = std::isinf(bound) ? bound : 0; }

// The directions of the relaxation, in a unit box, as a program of their own.
Program recession_of(Program program) {
    LinearModel& core = program.core;
    for (Vector* bounds : {&core.box.lower, &core.box.upper, &core.row_lower, &core.row_upper}) {
        std::ranges::for_each(*bounds, recede);
    }
    for (int j = 0; j < program.first_columns; ++j) {
        core.box.lower[j] = std::max(core.box.lower[j], -1.0);
        core.box.upper[j] = std::min(core.box.upper[j], 1.0);
    }
    std::ranges::fill(core.integer, 0);
    program.cost_offset = program.objective.offset = 0;
    Scenarios& scenarios = program.scenarios;
    for (std::size_t at = 0; at < scenarios.values.size(); ++at) {
        const Slot slot = scenarios.changes[at % scenarios.changes.size()].slot;
        if (slot != Slot::kMatrix && slot != Slot::kCost) recede(scenarios.values[at]);
    }
    if (!program.targets.empty()) program.targets = {Target(Vector{0}, Vector{1}, 2, {})};
    return program;
}

bool is_plainly_bounded(const Program& program) {
    for (int j = 0; j < program.first_columns; ++j) {
        const double g = program.objective.linear[j];
        if (g != 0 && std::isinf(g > 0 ? program.core.box.lower[j] : program.core.box.upper[j]))
            return false;
    }
    return program.objective.expectation == 0;
}

}  // namespace

std::optional<bool> has_descent_ray(Search& search) {
    if (is_plainly_bounded(search.program)) return false;
    const Prepared directions = prepare(recession_of(search.program), false);
    const Objective& objective = directions.program.objective;
    double unit = objective.expectation * typical_magnitude(directions.program.core.cost);
    if (unit == 0 || !nonzeros(objective.linear).empty())
        unit = std::max(unit, typical_magnitude(objective.linear));

    Settings settings;
    settings.gap = 0.5;
    settings.absolute_gap = 1e-7 * unit;
    settings.threads = search.settings.threads;
    settings.diagnostics = search.settings.diagnostics;
    const Hooks silent;
    Search inner(directions, settings, search.stop, silent);
    // Standing still is always feasible, and shows recourse that is unbounded by itself.
    if (inner.acceptance.offer(Vector(directions.program.first_columns)) != Verdict::kAccepted)
        return std::nullopt;
    if (inner.board.value() > -kInfinity)
        BranchAndCut(inner).run_until(std::numeric_limits<std::int64_t>::max());
    search.workspace.effort += inner.workspace.effort;
    if (inner.board.value() < -settings.absolute_gap) return true;
    if (inner.board.bound() >= -3 * settings.absolute_gap) return false;
    return std::nullopt;
}

}  // namespace domsip
