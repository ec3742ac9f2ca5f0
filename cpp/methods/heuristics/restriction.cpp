#include "methods/heuristics/restriction.hpp"

#include <algorithm>
#include <cmath>

#include "master/separator.hpp"

namespace domsip {

std::optional<Restricted> solve_restriction(const Hint& hint, const Vector& x,
                                            const std::vector<SparseVector>& recourse,
                                            double leniency) {
    constexpr int kRounds = 300;
    Search& search = hint.search;
    const Program& program = search.program;
    const std::vector<SparseVector> fixed =
        search.pool.structure().integer ? recourse : std::vector<SparseVector>{};
    Master master(search);
    if (hint.master != nullptr) master.share_pool(*hint.master);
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
    master.add(separator.separate(minorants, point, box));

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
        master.add(cuts);
    }
    return std::nullopt;
}

}  // namespace domsip
