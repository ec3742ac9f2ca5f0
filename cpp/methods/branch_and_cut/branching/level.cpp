#include "methods/branch_and_cut/branching/level.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace domsip {
namespace {

constexpr int kMostChildren = 256;
// Trials after which it gives way get a tenth of the work.
constexpr std::int64_t kWorkPerWaste = 10;

// A tree over the integers would have to undo each that is fractional, or else each binary that
// is 1.
int affordable_children(const FocusNode& node) {
    const Vector& x = node.point.x;
    int fractional = 0;
    int ones = 0;
    for (int j = 0; j < count(x); ++j) {
        fractional += node.fraction_of(x, j, tolerance::kIntegrality) > 0 ? 1 : 0;
        if (node.search.program.core.is_binary(j) && !node.master.box().fixed(j) && x[j] == 1)
            ++ones;
    }
    if (node.point.is_fractional()) return std::min(fractional / 2, kMostChildren);
    return ones > 0 ? std::min(ones / 4, kMostChildren) : kMostChildren;
}

}  // namespace

bool LevelBranching::applies(const FocusNode& node) const {
    if (!node.search.risk.has_levels()) return false;
    if (!node.point.is_fractional()) return !node.point.known.empty();
    return scope_ == kIfBetter && !node.structure.needs_boxes &&
           kWorkPerWaste * wasted_ <= node.search.work();
}

Children LevelBranching::branch(FocusNode& node) {
    Search& search = node.search;
    const std::int64_t before = search.work();
    if (node.point.is_fractional()) node.look_at_point();
    const std::optional<LevelSet> set = node.open_level();
    if (!set) {
        wasted_ += search.work() - before;
        return {};
    }
    const int affordable = scope_ == kIfBetter ? affordable_children(node) : kMostChildren;

    // The first child caps a scenario, and each later one has the scenarios before it above.
    std::vector<std::pair<double, int>> trials;  // a bound and its scenario
    const double cutoff = search.board.cutoff();
    int open = 0;
    for (const int l : set->scenarios) {
        if (open > affordable || open == kMostChildren ||
            (!trials.empty() && search.stop.requested()))
            break;
        const CutPointer cap = node.cap(set->term, l, set->point);
        const double bound = std::max(
            node.bound, cap ? node.master.try_cut(*node.state.master, cap, cutoff) : -kInfinity);
        trials.emplace_back(bound, l);
        if (bound >= cutoff) continue;
        ++open;
        if (!cap) break;
    }
    std::ranges::stable_sort(trials, std::greater{}, &std::pair<double, int>::first);
    const auto scenarios = std::make_shared<std::vector<int>>();
    for (const auto& [bound, l] : trials) scenarios->push_back(l);
    const auto choice = [&, previous = node.state.levels](int above, bool caps_next) {
        return std::make_shared<const LevelChoice>(
            LevelChoice{set->term, set->point, scenarios, above, caps_next, previous});
    };
    const int pruned = count(trials) - open;

    if (pruned > 0) {
        node.give_up(trials[pruned - 1].first);
        node.state.levels = choice(pruned, false);
    }
    if (open > affordable) {
        node.levels.load(node.state.levels.get());
        if (node.point.is_fractional()) wasted_ += search.work() - before;
        return {};
    }
    Children children;
    for (int at = pruned; at < count(trials); ++at) {
        Node<NodeState>& child = children.emplace_back(node.child());
        child.state.levels = choice(at, true);
        // The trial's cut is not kept, so a master that was unbounded must be bounded anew.
        if (node.bound > -kInfinity) child.bound = trials[at].first;
    }
    // If they are too many, this one is found empty when it is taken up.
    Node<NodeState> rest = node.child();
    rest.state.levels = choice(count(trials), false);
    if (children.empty() || node.levels.load(rest.state.levels.get()))
        children.push_back(std::move(rest));
    return children;
}

}  // namespace domsip
