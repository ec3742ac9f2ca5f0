#pragma once

#include "methods/heuristics/restriction.hpp"

namespace domsip {

/// Moves a point that misses by a hair to the acceptable side, by solving its restriction with
/// several margins until one passes the test.
class Repair : public Heuristic {
  public:
    [[nodiscard]] bool applies(const Hint& hint) const override {
        return hint.occasion == Occasion::kNearMiss &&
               hint.search.prepared.has_continuous_decision();
    }

    void run(const Hint& hint) override {
        Pool& pool = hint.search.pool;
        auto recourse = hint.recourse ? hint.recourse() : std::vector<SparseVector>{};
        if (recourse.empty() && pool.structure().integer)
            recourse = pool.solve(hint.x, pool.all_scenarios(), 1, {}).solutions;
        const auto offer = [&](double leniency, double inset) {
            const auto found = solve_restriction(hint, hint.x, recourse, leniency, inset);
            return found && found->shortfall <= 0 ? hint.search.acceptance.offer(found->x)
                                                  : Verdict::kRejected;
        };
        // The last margin is for outcomes that a penalty makes steep, and so noisy.
        for (const double leniency : {0.0, 0.9, -1.0, -1000.0}) {
            Verdict verdict = offer(leniency, 0);
            // On a feasibility cut, some scenario may have recourse only up to round-off.
            if (verdict == Verdict::kUndecided) verdict = offer(leniency, tolerance::kSafetyMargin);
            if (verdict == Verdict::kAccepted || verdict == Verdict::kNoBetter) return;
        }
    }
};

}  // namespace domsip
