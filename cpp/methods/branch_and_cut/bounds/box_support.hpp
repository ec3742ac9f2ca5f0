#pragma once

#include "methods/branch_and_cut/bounds/bound_source.hpp"
#include "methods/branch_and_cut/bounds/box_tightening.hpp"

namespace domsip {

/// Lagrangean cuts for integer recourse: for a chosen slope, each scenario is solved with its links
/// free in the node's box. That optimum is the highest intercept that holds throughout the box, and
/// the minorant becomes exact as the box shrinks.
///
/// For recourse that is a step function, see Ahmed, Tawarmalani and Sahinidis,
/// doi:10.1007/s10107-003-0475-6.
class BoxSupport : public BoundSource {
  public:
    void enter_node() override { calls_ = 0; }

    [[nodiscard]] bool applies(const FocusNode& node) const override {
        const Decomposition& structure = node.structure;
        if (node.point.is_fractional())
            return structure.needs_boxes && structure.piecewise_constant;
        return structure.integer && !node.links_are_fixed() &&
               (structure.needs_boxes || node.links_are_fixed(true));
    }

    bool separate(FocusNode& node) override {
        const Decomposition& structure = node.structure;
        // The test comes first where it is cheaper: if only linear blocks can still move, or if
        // large ones need only reach their goals.
        const bool has_goals = !structure.piecewise_constant &&
                               node.search.pool.has_large_block() &&
                               !node.search.risk.in_objective();
        if (!structure.needs_boxes || has_goals) {
            node.offer_point();
            if (node.is_pruned()) return false;
        }
        if (calls_++ == 0 || (!structure.piecewise_constant && !node.tails_off())) {
            if (!BoxTightening(node.search, node.master).shrink()) {
                node.bound = std::max(node.bound, node.search.board.value());
                return false;
            }
            if (!node.solve_master(false)) return true;  // the next round closes the node
            if (node.point.is_fractional() && !structure.piecewise_constant) return false;
        }
        const Vector& x = node.point.x;
        support_ = {x, node.search.pool.support(x, node.master.box(), kSlopeTries), true};
        node.point.support = &support_;
        return node.separate(support_) &&
               (calls_ == 1 || !structure.needs_boxes || !node.tails_off());
    }

  private:
    static constexpr int kSlopeTries = 3;

    int calls_ = 0;  // at this node
    Minorants support_;
};

}  // namespace domsip
