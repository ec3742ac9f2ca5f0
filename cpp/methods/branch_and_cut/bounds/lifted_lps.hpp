#pragma once

#include "linear/presolve.hpp"
#include "methods/branch_and_cut/bounds/backoff.hpp"
#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Strengthened Benders cuts, after Zou, Ahmed and Sun (doi:10.1007/s10107-018-1249-5). Each
/// scenario's LP gives a slope, and the MIP with its links free gives the highest intercept. Unlike
/// a box's minorants, they hold throughout the tree.
class LiftedLps : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        const Decomposition& structure = node.structure;
        const Search& search = node.search;
        // On small scenarios, a few boxes cost no more.
        const bool is_due = search.pool.has_large_block() || search.board.nodes > kNodesWithout ||
                            search.settings.diagnostics.eager_prices;
        return structure.needs_boxes && !structure.piecewise_constant && is_due &&
               node.point.is_whole() && !node.point.stuck;
    }

    bool separate(FocusNode& node) override {
        if (backoff_.skips()) return false;
        Search& search = node.search;
        Box box = node.master.root_box();
        if (!propagate(node.master.frame(), box)) return false;
        const Vector& x = node.point.x;
        lifted_ = {x, search.pool.lift(x, box)};
        node.relaxation.remember(lifted_);
        const bool found = node.separate(lifted_);
        backoff_.note(found && !node.tails_off());
        return found;
    }

  private:
    static constexpr int kNodesWithout = 20;

    Minorants lifted_;
    Backoff backoff_{8};
};

}  // namespace domsip
