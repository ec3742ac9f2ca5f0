#pragma once

#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace domsip {

/// Splits on one scenario and one point of a measure such as order 1: its outcome is at most that
/// point, or it counts as above. Every decision is one or the other, and with all levels chosen the
/// measure is convex.
class LevelBranching : public BranchingRule {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        return node.search.risk.has_levels() && !node.point.is_fractional() &&
               !node.point.known.empty();
    }

    Children branch(FocusNode& node) override {
        Children children;
        std::optional<LevelChoice> choice = node.open_level();
        if (!choice) return children;
        choice->previous = node.state.levels;
        for (const bool above : {false, true}) {
            choice->above = above;
            children.emplace_back(node.child()).state.levels =
                std::make_shared<const LevelChoice>(*choice);
        }
        return children;
    }
};

}  // namespace domsip
