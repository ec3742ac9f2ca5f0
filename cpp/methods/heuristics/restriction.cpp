#include "methods/heuristics/restriction.hpp"

#include <algorithm>
#include <cmath>

#include "master/separator.hpp"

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

}  // namespace

std::optional<Restricted> solve_restriction(const Hint& hint, const Vector& x,
                                            const std::vector<SparseVector>& recourse,
                                            double leniency, double inset) {
    constexpr int kRounds = 300;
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
        // The reach keeps the master bounded before it has cuts.
        const double reach = program.core.integer[j] != 0 ? 0 : 1e3 * std::max(1.0, std::abs(x[j]));
        box.lower[j] = std::max(box.lower[j], x[j] - reach);
        box.upper[j] = std::min(box.upper[j], x[j] + reach);
    }
    master.load(box, {});
    Levels levels(search.risk, program.scenarios.probability);
    Separator separator(search, levels, leniency);
    Minorants minorants{x, search.pool.relax(x, fixed), false};
    levels.assign_by_rank(x, search.direct.outcomes(x, minorants.reply.lower));
    Vector point = x;
    point.resize(master.columns(), -1e9);
    point[master.elastic_column()] = 0;
    master.add(inside(separator.separate(minorants, point, box)));

    bool elastic = false;
    for (int round = 0; round < kRounds && !search.stop.requested(); ++round) {
        const LpStatus status = master.solve(kInfinity);
        if (status == LpStatus::kInfeasible && !elastic && search.risk.has_levels()) {
            master.set_elastic(elastic = true);
            continue;
        }
        if (status != LpStatus::kOptimal) break;
        const bool stuck = round > 0 && point == master.point();
        point = master.point();
        minorants.x.assign(point.begin(), point.begin() + program.first_columns);
        minorants.reply = search.pool.relax(minorants.x, fixed);
        const Cuts cuts = separator.separate(minorants, point, box);
        if (cuts.empty() || stuck) return Restricted{minorants.x, point[master.elastic_column()]};
        master.add(inside(cuts));
    }
    return std::nullopt;
}

}  // namespace domsip
