#pragma once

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
            if (passes_to_skip_-- > 0) return false;
            const bool found = pass(false);
            idle_passes_ = found ? 0 : std::min(idle_passes_ + 1, 8);
            passes_to_skip_ = (1 << idle_passes_) - 1;
            return found;
        }

        if (node.point.is_fractional()) return pass(false);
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
    // Beside boxes, passes that find nothing become rarer.
    int passes_to_skip_ = 0;
    int idle_passes_ = 0;
};

}  // namespace domsip
