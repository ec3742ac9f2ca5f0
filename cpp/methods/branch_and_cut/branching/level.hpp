#pragma once

#include <cstdint>

#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace domsip {

/// Splits on a set of scenarios at one point of a measure such as order 1. They are too many to lie
/// above the point, so there is a child for each, in which it is the first that does not. With all
/// levels chosen the measure is convex.
///
/// Each child is bounded by a trial solve of the master. The least of those bounds is the quantile
/// cut of Luedtke (doi:10.1007/s10107-013-0684-6) in the direction of the objective. Scenarios
/// whose children are pruned at once count as above the point, even if another rule then splits the
/// node.
class LevelBranching : public BranchingRule {
  public:
    /// With `kIfBetter`, it gives way to an integer that promises a smaller tree.
    enum Scope : std::uint8_t { kIfBetter, kAlways };

    explicit LevelBranching(Scope scope) : scope_(scope) {}

    [[nodiscard]] bool applies(const FocusNode& node) const override;
    Children branch(FocusNode& node) override;

  private:
    Scope scope_;
    std::int64_t wasted_ = 0;  // the work of the trials after which it gave way
};

}  // namespace domsip
