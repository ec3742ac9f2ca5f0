#pragma once

#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// The lead's cost where each scenario keeps the levels that the node gives it on the sides. The
/// sides' least outcomes show what can be reached, and this shows at what cost. Its minorants hold
/// only below the node. Where they leave no cut, its recourse shows which levels to branch on.
class CappedRecourse : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        const Decomposition& structure = node.structure;
        return !node.search.risk.sides.empty() && node.point.is_whole() &&
               (!structure.integer || structure.needs_boxes || node.links_are_fixed()) &&
               (node.point.known.empty() || !node.open_level());
    }

    bool separate(FocusNode& node) override {
        node.offer_point();
        if (node.is_pruned()) return false;
        Search& search = node.search;
        const int view = count(search.views) - 1;
        Pool& pool = search.views[view].pool;
        const Vector& x = node.point.x;
        if (search.acceptance.joint().cap(node.levels) || node.point.known.empty()) {
            capped_ = {x, pool.relax(x), true, view};
            if (node.separate(capped_)) return true;
        }
        const auto is_fixed = [&](int j) { return node.master.box().fixed(j); };
        const bool proves =
            node.structure.integer && std::ranges::all_of(pool.structure().links, is_fixed);
        const Reply best = pool.solve(x, pool.all_scenarios(),
                                      node.structure.integer && !proves ? 1 : kFullEffort, {});
        search.acceptance.offer(x, best.upper, best.solutions);
        if (proves) {
            capped_ = {x, {}, true, view};
            capped_.reply.lower = best.lower;
            if (node.separate(capped_)) return true;
        }
        if (all_finite(best.upper))
            node.point.chosen = stacked_outcomes(search.program, x, best.solutions);
        return false;
    }

  private:
    Minorants capped_;
};

}  // namespace domsip
