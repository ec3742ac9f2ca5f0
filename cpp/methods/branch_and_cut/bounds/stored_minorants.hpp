#pragma once

#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Each scenario's best minorant from earlier passes, where scenarios cannot share their duals.
class StoredMinorants : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        return node.relaxation.can_recall(node.master.solve_work()) && !node.point.stuck &&
               node.wants_lps();
    }

    bool separate(FocusNode& node) override {
        return node.separate(node.relaxation.recall(node.point.x));
    }
};

}  // namespace domsip
