#pragma once

#include "methods/heuristics/restriction.hpp"

namespace domsip {

/// Moves a final incumbent that leans on the dominance tolerance to where it does not. The new
/// decision is tested like any other, and may be worse only if the gap stays closed.
class Centring : public Heuristic {
  public:
    [[nodiscard]] bool applies(const Hint& hint) const override {
        return hint.occasion == Occasion::kEnd && hint.search.prepared.has_continuous_decision() &&
               std::isfinite(hint.search.board.value());
    }

    void run(const Hint& hint) override {
        Search& search = hint.search;
        Scoreboard& board = search.board;
        const Decision& best = *board.incumbent();
        if (search.risk.accepts(best.x, search.direct.outcomes(best.x, best.recourse_cost), 0.1))
            return;
        const auto found = solve_restriction(hint, best.x, best.recourse, 0);
        if (!found || found->shortfall > 0) return;
        std::optional<Decision> centred = search.acceptance.examine(found->x);
        if (!centred) return;
        const double objective = centred->objective;
        if (objective <= board.value() || objective - board.bound() <= board.allowed_gap(objective))
            board.replace(std::move(*centred));
    }
};

}  // namespace domsip
