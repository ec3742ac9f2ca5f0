#include "search/polish.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {

bool is_tight(double lower, double upper) {
    if (std::isinf(upper)) return lower >= upper;
    return upper - lower <= 1e-6 * std::max(1.0, std::abs(upper));
}

bool polish(Search& search) {
    if (!search.board.incumbent()) return false;
    const Decision& rough = *search.board.incumbent();
    Reply reply =
        search.pool.solve(rough.x, search.pool.all_scenarios(), kFullEffort, rough.recourse);
    bool proven = true;
    for (int l = 0; l < count(reply.upper); ++l) {
        if (rough.recourse_cost[l] < reply.upper[l]) {
            reply.upper[l] = rough.recourse_cost[l];
            reply.solutions[l] = rough.recourse[l];
        }
        proven = proven && is_tight(reply.lower[l], reply.upper[l]);
    }
    // No outcome went up, so the decision still dominates.
    Decision polished =
        search.board.decision_of(rough.x, search.direct.outcomes(rough.x, reply.upper));
    polished.recourse_cost = std::move(reply.upper);
    polished.recourse = std::move(reply.solutions);
    search.board.replace(std::move(polished));
    return proven;
}

}  // namespace domsip
