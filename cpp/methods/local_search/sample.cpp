#include "methods/local_search/sample.hpp"

#include "linear/mip.hpp"
#include "methods/extensive/form/extensive_form.hpp"

namespace domsip {
namespace {

constexpr int kSampleNodes = 200;

Program sample_of(const Program& whole, const std::vector<int>& scenarios) {
    Program part{whole.first_columns,
                 whole.first_rows,
                 whole.core,
                 whole.cost_offset,
                 {Vector(whole.first_columns), 0, 1},
                 {{}, whole.scenarios.changes, {}},
                 {},
                 {},
                 whole.quantities,
                 {},
                 whole.forgives_dust,
                 whole.may_strengthen};
    for (const int l : scenarios) {
        part.scenarios.probability.push_back(1.0 / count(scenarios));
        part.scenarios.values.insert(part.scenarios.values.end(), whole.scenarios[l].begin(),
                                     whole.scenarios[l].end());
    }
    return part;
}

std::optional<Vector> solve_equivalent(Search& search, const Program& part) {
    const ExtensiveForm form(part, part.objective, false, search.stop);
    if (search.stop.requested()) return std::nullopt;
    MipLimits limits;
    limits.relative_gap = 1e-3;
    ++search.workspace.effort.mip_solves;
    if (!search.settings.diagnostics.highs_only) {
        limits.nodes = kSampleNodes;
        MipAnswer own;
        BranchAndBound(search.workspace).solve(form.model, limits, own);
        if (!own.solution.empty()) return own.solution;
    }
    limits.feasibility = tolerance::kHighsDefault;
    limits.highs = {{"mip_max_nodes", "100"}};
    Vector x = run_highs_mip(search.workspace, form.model, limits, {}).primal;
    if (x.empty()) return std::nullopt;
    return x;
}

}  // namespace

// With integer recourse, the equivalent has solutions much sooner than the tree does.
std::optional<Vector> solve_sample(Search& search, const std::vector<int>& scenarios) {
    if (search.stop.requested()) return std::nullopt;
    Program part = sample_of(search.program, scenarios);
    std::optional<Vector> x =
        has_pilot(search) ? search.pilot(search, std::move(part)) : solve_equivalent(search, part);
    if (x) search.acceptance.clean(*x);
    return x;
}

}  // namespace domsip
