#include "search/polish.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {

bool is_tight(double lower, double upper, double share) {
    if (std::isinf(upper)) return lower >= upper;
    return upper - lower <= share * std::max(kOutcomeSize, std::abs(upper));
}

bool polish(Search& search) {
    if (!search.board.incumbent()) return false;
    Decision best = *search.board.incumbent();
    std::vector<int> open;
    std::vector<SparseVector> starts;
    for (int l = 0; l < count(best.recourse); ++l) {
        const double cost = best.recourse_cost[l];
        if (cost == -kInfinity || cost - best.recourse_bound[l] <=
                                      10 * tolerance::kClosedGap * std::max(1.0, std::abs(cost)))
            continue;
        open.push_back(l);
        starts.push_back(best.recourse[l]);
    }
    Reply reply = search.pool.solve(best.x, open, kFullEffort, std::move(starts));
    bool proven = true;
    for (int at = 0; at < count(open); ++at) {
        const int l = open[at];
        if (reply.upper[at] < best.recourse_cost[l]) {
            best.recourse_cost[l] = reply.upper[at];
            best.recourse[l] = std::move(reply.solutions[at]);
        }
        proven =
            proven && is_tight(reply.lower[at], best.recourse_cost[l], tolerance::kExplainedGap);
    }
    // No outcome went up, so the decision still dominates.
    best.objective =
        search.board.objective_of(best.x, search.direct.outcomes(best.x, best.recourse_cost));
    search.board.replace(std::move(best));
    return proven;
}

}  // namespace domsip
