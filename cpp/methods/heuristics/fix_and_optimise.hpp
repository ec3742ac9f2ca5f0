#pragma once

#include "methods/heuristics/restriction.hpp"

namespace domsip {

/// Optimises the continuous decisions with everything discrete fixed. The new point has better
/// recourse, or ranks, than those it was optimised for, so it goes on from there while that gains.
class FixAndOptimise : public Heuristic {
  public:
    [[nodiscard]] bool applies(const Hint& hint) const override {
        // A dive on the indicators gets there in far fewer passes.
        if (hint.master != nullptr && hint.master->prices_indicators()) return false;
        return hint.occasion == Occasion::kWholePoint &&
               hint.search.prepared.has_continuous_decision() &&
               (hint.recourse || !hint.search.pool.structure().integer);
    }

    void run(const Hint& hint) override {
        Search& search = hint.search;
        const bool integer = search.pool.structure().integer;
        Vector x = hint.x;
        auto recourse = hint.recourse ? hint.recourse() : std::vector<SparseVector>{};
        double least_shortfall = kInfinity;
        double best = kInfinity;
        for (int restart = 0; restart < kRestarts; ++restart) {
            const std::optional<Restricted> found = solve_restriction(hint, x, recourse, 0);
            if (!found) return;
            x = found->x;
            if (found->shortfall == 0) search.acceptance.offer(x);
            Reply there = search.pool.solve(x, search.pool.all_scenarios(),
                                            integer ? 1 : kFullEffort, recourse);
            const double objective =
                search.board.objective_of(x, search.direct.outcomes(x, there.upper));
            const bool closer = found->shortfall < 0.98 * least_shortfall;
            const bool better =
                found->shortfall == 0 && objective < best - search.board.allowed_gap(objective);
            if (!closer && !better) return;
            least_shortfall = found->shortfall;
            best = objective;
            if (integer) recourse = std::move(there.solutions);
        }
    }

  private:
    static constexpr int kRestarts = 20;
};

}  // namespace domsip
