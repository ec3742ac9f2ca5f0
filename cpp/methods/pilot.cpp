#include "methods/pilot.hpp"

#include <utility>

#include "methods/branch_and_cut/branch_and_cut.hpp"

namespace domsip {
namespace {

constexpr double kPilotGap = 0.01;
constexpr std::int64_t kPilotWork = 1'500'000'000;

}  // namespace

std::optional<Vector> run_pilot(Search& search, Program sample) {
    const Prepared& whole = search.prepared;
    // It stays in the units of the whole, and nothing goes back to the user.
    const Prepared prepared{.program = std::move(sample),
                            .least_cost = whole.least_cost,
                            .typical_cost = whole.typical_cost,
                            .largest_cost = whole.largest_cost,
                            .column_units = whole.column_units,
                            .scenario_of = {},
                            .tenders = whole.tenders,
                            .kept_decisions = {}};
    Settings settings;
    settings.gap = kPilotGap;
    settings.diagnostics = search.settings.diagnostics;
    const Hooks silent;
    Search inner(prepared, settings, search.stop, silent);

    {
        Heuristics heuristics(inner);
        BranchAndCut(inner, heuristics).run_until(kPilotWork);
    }
    search.workspace.effort += inner.workspace.effort;
    search.workspace.effort.work += inner.errand_work;
    const auto& found = inner.board.incumbent();
    return found ? std::optional(found->x) : std::nullopt;
}

}  // namespace domsip
