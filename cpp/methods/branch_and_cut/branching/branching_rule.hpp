#pragma once

#include "methods/branch_and_cut/node/focus_node.hpp"
#include "search/plugins.hpp"

namespace domsip {

/// Nodes that together cover their parent. The last is explored first.
using Children = std::vector<Node<NodeState>>;

/// A way to split a node once its cuts no longer pay. The point may be of any `MasterPoint::Kind`.
class BranchingRule {
  public:
    virtual ~BranchingRule() = default;
    [[nodiscard]] virtual bool applies(const FocusNode& node) const = 0;
    /// Returns none to let the next rule try.
    virtual Children branch(FocusNode& node) = 0;
};

/// This is where rules are registered.
Plugins<BranchingRule> branching_rules(Search& search);

/// Two parts of a column's range: up to `down`, and from `up`.
struct Split {
    int column;
    double down;
    double up;
    bool up_first;
};

inline Children children_of(const FocusNode& node, const std::optional<Split>& split) {
    Children children;
    if (!split) return children;
    const MasterPoint& point = node.point;
    const double value = (point.solution.empty() ? point.z : point.solution)[split->column];
    for (const bool up : {!split->up_first, split->up_first}) {
        Node<NodeState>& child = children.emplace_back(node.child());
        if (split->column < node.master.columns()) {
            (up ? child.box.lower : child.box.upper)[split->column] = up ? split->up : split->down;
        } else {
            const auto [term, at, scenario] = node.indicators.at(split->column);
            child.state.levels = std::make_shared<const LevelChoice>(
                LevelChoice{term, at, std::make_shared<std::vector<int>>(1, scenario), up ? 1 : 0,
                            !up, node.state.levels});
        }
        const double distance = up ? split->up - value : value - split->down;
        if (distance > tolerance::kIntegrality) child.state.step = {split->column, up, distance};
    }
    return children;
}

}  // namespace domsip
