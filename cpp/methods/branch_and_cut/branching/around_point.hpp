#pragma once

#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace domsip {

/// Splits an integer link next to a whole point whose integer recourse the cuts underrate, or that
/// leaves many levels open. No whole value is lost, and the point ends in a node with all links
/// fixed, where its cost is proven.
class BranchingAroundPoint : public BranchingRule {
  public:
    enum Scope : std::uint8_t { kOnlyBinary, kBeforeLevels, kAnyLinks };

    explicit BranchingAroundPoint(Scope scope) : scope_(scope) {}

    [[nodiscard]] bool applies(const FocusNode& node) const override {
        if (scope_ == kBeforeLevels)
            return node.point.is_whole() && node.search.risk.has_levels() &&
                   !node.point.known.empty() && node.open_level();
        const bool binary =
            !node.structure.needs_boxes && !node.search.prepared.has_continuous_decision();
        return node.point.is_whole() && node.structure.integer && (binary || scope_ == kAnyLinks);
    }

    Children branch(FocusNode& node) override {
        const Box& box = node.master.box();
        const Vector& x = node.point.x;
        std::optional<Split> best;
        double best_score = -1;
        for (const int j : node.structure.links) {
            if (node.search.program.core.integer[j] == 0 || box.fixed(j) ||
                (scope_ == kBeforeLevels && !node.search.program.core.is_binary(j)))
                continue;
            const bool at_top = x[j] >= box.upper[j];
            const double score = node.pseudo_costs.estimate({j, !at_top, 1});
            if (score <= best_score) continue;
            best_score = score;
            const double below = at_top ? box.upper[j] - 1 : std::max(x[j], box.lower[j]);
            best = Split{j, below, below + 1, at_top};
        }
        return children_of(node, best);
    }

  private:
    Scope scope_;
};

}  // namespace domsip
