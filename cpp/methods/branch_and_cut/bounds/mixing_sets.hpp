#pragma once

#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "methods/branch_and_cut/node/focus_node.hpp"

namespace domsip {

/// What the scenarios ask of the first stage at a point of order 1, in some directions.
///
/// A scenario that does not count as above the point needs direction'x >= its *height*. Only the
/// highest few can all lie above, so the next height is a *floor* for every decision: that is the
/// quantile cut. With indicators z, any descending chain of heights h gives a mixing inequality,
///
///     direction'x + (h1 - h2) z1 + (h2 - h3) z2 + ... + (hn - floor) zn >= h1.
///
/// See Luedtke, doi:10.1007/s10107-013-0684-6.
class MixingSets {
  public:
    /// First-stage columns and their weights. Any direction is as valid as another, so it is
    /// rounded, and those that are alike are one.
    using Direction = std::vector<std::pair<int, float>>;
    static Direction direction_of(const SparseVector& slope);

    [[nodiscard]] bool empty() const { return sets_.empty(); }

    /// Finds the heights in this direction of the first of these scenarios that have none yet.
    /// Returns whether that changes a set.
    bool extend(Search& search, int term, int point, const Direction& direction,
                std::span<const int> scenarios);
    [[nodiscard]] bool is_violated(const FocusNode& node) const;
    /// Adds the cuts that the node's point breaks most. Returns whether there were any.
    bool separate(FocusNode& node) const;

  private:
    struct Set {
        int term;
        int point;
        SparseVector direction;
        std::vector<bool> is_known;  // each scenario's height
        SparseVector heights{};      // of the scenarios above the floor, descending
        double floor = -kInfinity;
    };
    /// The positions in a set's heights that give its deepest cut.
    struct Chain {
        std::vector<int> steps;
        double depth;  // 0 if the point meets it
    };

    static Chain deepest_chain(const FocusNode& node, const Set& set);
    static CutPointer cut_of(const FocusNode& node, const Set& set, const Chain& chain);

    std::vector<Set> sets_;
    std::map<std::tuple<int, int, Direction>, int> places_;
};

}  // namespace domsip
