#pragma once

#include "methods/branch_and_cut/bounds/backoff.hpp"
#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Benders' minorants: each scenario's LP relaxation at the point, with its subgradient. That LP's
/// value is convex in the links and never above the recourse cost, so they hold everywhere.
class ScenarioLps : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        if (!node.wants_lps()) return false;
        if (node.structure.needs_boxes) return true;
        const bool affordable = node.relaxation.is_affordable();
        if (node.point.is_fractional()) return affordable && !node.relaxation.can_estimate();
        // Branching on a level can take the place of a pass.
        return affordable || node.point.known.empty() ||
               !node.search.prepared.has_continuous_decision() || !node.open_level();
    }

    bool separate(FocusNode& node) override {
        const auto pass = [&](bool exact) {
            return node.separate(node.relaxation.pass(node.point.x, exact));
        };
        if (node.structure.needs_boxes) {
            if (beside_boxes_.skips()) return false;
            const bool found = pass(false);
            beside_boxes_.note(found);
            return found;
        }

        if (node.point.is_fractional()) {
            if (node.depth == 0 || node.search.risk.constrains()) return pass(false);
            if (beside_branching_.skips()) return false;
            const bool found = pass(false);
            beside_branching_.note(gains_much(node));
            return found;
        }
        if (node.structure.integer) {
            // Integer recourse that the samples cannot fault is likely to pass its test, which
            // starts with the same LPs as a pass.
            const bool likely = !node.point.known.empty() && !node.search.risk.in_objective() &&
                                node.relaxation.can_sample();
            return !likely && pass(false);
        }
        if (pass(false)) return true;
        node.offer_point();
        return !node.is_pruned() && !node.relaxation.has_passed(node.point.x, true) &&
               node.search.risk.accepts(node.point.x, node.separator.outcomes()) && pass(true);
    }

  private:
    // Whether the last minorants put the point's objective a tenth of the way to the incumbent's.
    static bool gains_much(const FocusNode& node) {
        const Scoreboard& board = node.search.board;
        const double gain =
            board.objective_of(node.point.x, node.separator.outcomes()) - node.bound;
        return !board.incumbent() || 10 * gain > board.value() - node.bound;
    }

    Backoff beside_boxes_{8};
    Backoff beside_branching_{5};
};

}  // namespace domsip
