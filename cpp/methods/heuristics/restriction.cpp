#include "methods/heuristics/restriction.hpp"

#include <algorithm>
#include <cmath>

#include "master/relaxation.hpp"

namespace domsip {
namespace {

// Feasibility cuts are those on the first stage alone.
Cuts moved_in(Cuts cuts, int first_columns, double inset) {
    for (CutPointer& cut : cuts) {
        if (inset == 0 || cut->entries.empty() || cut->entries.back().index >= first_columns)
            continue;
        Cut moved = *cut;
        for (const Entry& a : moved.entries) moved.limit -= inset * std::abs(a.value);
        cut = std::make_shared<const Cut>(std::move(moved));
    }
    return cuts;
}

// Each column may move by its `reach`, which keeps the master bounded before it has cuts.
std::optional<Restricted> solve_within(const Hint& hint, const Vector& x, const Vector& reach,
                                       const std::vector<SparseVector>& recourse, double leniency,
                                       double inset) {
    constexpr int kMostPasses = 300;
    constexpr int kRoundsPerPass = 20;
    Search& search = hint.search;
    const Program& program = search.program;
    const std::vector<SparseVector> fixed =
        search.pool.structure().integer ? recourse : std::vector<SparseVector>{};
    Master master(search);
    const auto inside = [&](Cuts cuts) {
        return moved_in(std::move(cuts), program.first_columns, inset);
    };
    if (hint.master != nullptr) master.set_pool(inside(hint.master->pool()));
    Box box = master.root_box();
    for (int j = 0; j < program.first_columns; ++j) {
        box.lower[j] = std::max(box.lower[j], x[j] - reach[j]);
        box.upper[j] = std::min(box.upper[j], x[j] + reach[j]);
    }
    master.load(box, {});
    Levels levels(search.risk, program.scenarios.probability);
    Separator separator(search, levels, leniency);
    // Each cap is a cut of its own, so a pass yields far more than the few that are taken from it.
    const bool reuses_passes =
        (search.risk.has_levels() || !search.risk.sides.empty()) && fixed.empty();
    Relaxation relaxation(search);
    const auto pass_at = [&](const Vector& at) {
        if (hint.pause) hint.pause();
        return reuses_passes ? relaxation.pass(at, true)
                             : Minorants{at, search.pool.relax(at, fixed)};
    };
    const Minorants minorants = pass_at(x);
    levels.assign_by_rank(x, outcomes_at(search, minorants, x));
    Vector point = x;
    point.resize(master.columns(), -1e9);
    point[master.elastic_column()] = 0;
    master.add(inside(separator.separate(minorants, point, box)));

    bool elastic = false;
    for (int passes = 0, round = 0; passes < kMostPasses && !search.stop.requested(); ++round) {
        const LpStatus status = master.solve(kInfinity);
        if (status == LpStatus::kInfeasible && !elastic && search.risk.has_levels()) {
            master.set_elastic(elastic = true);
            continue;
        }
        if (status != LpStatus::kOptimal) break;
        const bool stuck = round > 0 && point == master.point();
        point = master.point();
        const Vector at(point.begin(), point.begin() + program.first_columns);
        Cuts cuts;
        if (!stuck && round < kRoundsPerPass * passes) {
            if (relaxation.can_estimate())
                cuts = separator.separate(relaxation.estimate(at), point, box);
            if (relaxation.can_recall(0))
                cuts = separator.separate(relaxation.recall(at), point, box);
        }
        if (cuts.empty()) {
            cuts = separator.separate(pass_at(at), point, box);
            ++passes;
        }
        if (cuts.empty() || stuck) return Restricted{at, point[master.elastic_column()]};
        master.add(inside(cuts));
    }
    return std::nullopt;
}

}  // namespace

std::optional<Restricted> solve_restriction(const Hint& hint, const Vector& x,
                                            const std::vector<SparseVector>& recourse,
                                            double leniency, double inset) {
    Vector reach;
    for (int j = 0; j < hint.search.program.first_columns; ++j) {
        const bool is_integer = hint.search.program.core.integer[j] != 0;
        reach.push_back(is_integer ? 0 : 1e3 * std::max(1.0, std::abs(x[j])));
    }
    return solve_within(hint, x, reach, recourse, leniency, inset);
}

Vector with_best_anchors(Search& search, Vector x) {
    const auto& coupled = search.prepared.coupled;
    if (!coupled || coupled->anchors.empty()) return x;
    search.acceptance.clean(x);
    Vector reach(x.size());
    for (const Coupled::Anchor& anchor : coupled->anchors) reach[anchor.column] = tolerance::kFar;
    const auto found = solve_within({search, Occasion::kNearMiss, x}, x, reach, {}, 0, 0);
    return found ? found->x : x;
}

}  // namespace domsip
