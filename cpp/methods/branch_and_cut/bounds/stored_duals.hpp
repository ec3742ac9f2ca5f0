#pragma once

#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Minorants from the dual solutions met so far, with no LP solved. Where scenarios differ only in
/// right-hand sides, one's dual solution is feasible for all, so weak duality bounds each.
class StoredDuals : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        return node.relaxation.can_estimate() && node.wants_lps();
    }

    bool separate(FocusNode& node) override {
        return node.separate(node.relaxation.estimate(node.point.x, false));
    }
};

}  // namespace domsip
