#pragma once

#include "methods/heuristics/restriction.hpp"

namespace domsip {

/// Moves a final incumbent that leans on a tolerance to where it does not. The new decision is
/// tested like any other, and may be worse only if the gap stays closed.
class Centring : public Heuristic {
  public:
    [[nodiscard]] bool applies(const Hint& hint) const override {
        return hint.occasion == Occasion::kEnd && hint.search.prepared.has_continuous_decision() &&
               std::isfinite(hint.search.board.value());
    }

    void run(const Hint& hint) override {
        meet_limits_exactly(hint);
        settle_on_bounds(hint.search);
    }

  private:
    static void meet_limits_exactly(const Hint& hint) {
        Search& search = hint.search;
        const Decision& best = *search.board.incumbent();
        if (search.risk.accepts(best.x, search.direct.outcomes(best.x, best.recourse_cost), 0.1))
            return;
        const auto found = solve_restriction(hint, best.x, best.recourse, 0);
        if (found && found->shortfall <= 0) move_to(search, found->x);
    }

    // A value a hair off its bound may have recourse only within the tolerance, and then has none
    // in the units of an evaluation.
    static void settle_on_bounds(Search& search) {
        const Box& box = search.program.core.box;
        Vector x = search.board.incumbent()->x;
        bool has_moved = false;
        for (int j = 0; j < search.prepared.decision_size(); ++j) {
            for (const double bound : {box.lower[j], box.upper[j]}) {
                const double distance = std::abs(x[j] - bound);
                if (distance <= tolerance::kSameValue || distance > tolerance::kJump) continue;
                x[j] = bound;
                has_moved = true;
            }
        }
        if (has_moved) move_to(search, x);
    }

    static void move_to(Search& search, const Vector& x) {
        Scoreboard& board = search.board;
        std::optional<Decision> centred = search.acceptance.examine(x);
        if (!centred) return;
        const double objective = centred->objective;
        if (objective <= board.value() || objective - board.bound() <= board.allowed_gap(objective))
            board.replace(std::move(*centred));
    }
};

}  // namespace domsip
