#include "methods/branch_and_cut/branch_and_cut.hpp"

#include <utility>

namespace domsip {
namespace {

constexpr std::int64_t kOpenNodesInMemory = 400'000;

// Shares of all the work, once there is an incumbent. Until then each gets half.
constexpr double kShareOfDiving = 0.1;
constexpr double kShareOfHeuristics = 0.15;

bool is_within_share(const Search& search, std::int64_t work, double share) {
    return static_cast<double>(work) <=
           (search.board.incumbent() ? share : 0.5) * static_cast<double>(search.work());
}

}  // namespace

BranchAndCut::BranchAndCut(Search& search, Heuristics& heuristics)
    : search_(search),
      heuristics_(heuristics),
      tree_(search),
      node_(search, tree_),
      loop_(node_, heuristics),
      rules_(branching_rules(search)) {
    tree_.add({node_.master.root_box(), {std::make_shared<Master::Snapshot>(), nullptr, {}}});
}

bool BranchAndCut::run_until(std::int64_t work) {
    const auto call = search_.statistics.call(PartKind::kMethod, "branch_and_cut");
    while (tree_.has_work()) {
        const std::int64_t before = search_.work();
        if (search_.work_with_errand() >= work) return true;
        const NodeOrder order = next_order();
        branched_ = false;
        process(tree_.take(order), work - search_.errand_work);
        if (search_.reports_nodes()) search_.hooks.on_node(tree_.describe(node_));
        if (order == NodeOrder::kNewest) dive_work_ += search_.work() - before;
    }
    // A heuristic may still hold a decision.
    if (!search_.board.gap_closed()) heuristics_.run({search_, Occasion::kPause, node_.point.x});
    return false;
}

// The least bound proves most, and diving finds decisions, each at the price of a few passes.
NodeOrder BranchAndCut::next_order() const {
    const bool dive =
        branched_ &&
        is_within_share(search_, dive_work_ + (3 * node_.relaxation.pass_work()), kShareOfDiving);
    return dive || tree_.size() > kOpenNodesInMemory ? NodeOrder::kNewest : NodeOrder::kLeastBound;
}

void BranchAndCut::process(Node<NodeState> node, std::int64_t turn_ends) {
    if (!node_.load(std::move(node))) {
        node_.bound = kInfinity;
        ++search_.statistics.running().prunes;
        return;
    }

    const CutLoop::End end = loop_.run(turn_ends);
    if (end == CutLoop::End::kClosed) return tree_.close(node_.bound);
    // Now, since branching may spoil the master's basis.
    node_.state.master = std::make_shared<const Master::Snapshot>(node_.master.snapshot());
    if (end == CutLoop::End::kPostponed) return put_back();
    if (node_.point.is_whole()) return settle_whole_point();
    if (node_.point.is_fractional()) run_heuristics(Occasion::kFractionalPoint);
    if (!branch()) put_back();
}

// The point is whole, and no cut excludes it. Either it is the node's best, or the node is split.
void BranchAndCut::settle_whole_point() {
    const MasterPoint& point = node_.point;
    const bool hopeless = point.support != nullptr &&
                          !search_.risk.accepts(point.x, search_.direct.outcomes(
                                                             point.x, point.support->reply.upper));
    const Verdict verdict = hopeless ? Verdict::kRejected : node_.offer_point();
    if (verdict == Verdict::kRejected) run_heuristics(Occasion::kWholePoint);

    if (!node_.is_pruned()) {
        if (search_.stop.requested() || (verdict == Verdict::kUndecided && node_.can_try_harder()))
            return put_back(1);
        const auto levels = node_.state.levels;  // a rule may settle some without a split
        if (branch()) return;
        if (!point.cuts.empty() || node_.state.levels != levels) return put_back();
        const Box box = node_.child().box;
        if (verdict == Verdict::kRejected && !hopeless && box.lower == box.upper)
            node_.bound = kInfinity;
        if (verdict == Verdict::kRejected || verdict == Verdict::kUndecided)
            heuristics_.run({search_, Occasion::kNearMiss, point.x, nullptr, &node_.master});
    }
    ++search_.statistics.part(PartKind::kHeuristic, "master_point").prunes;
    tree_.close(node_.bound);
}

void BranchAndCut::run_heuristics(Occasion occasion) {
    if (!is_within_share(search_, heuristic_work_, kShareOfHeuristics)) return;
    const std::int64_t before = search_.work();
    Hint hint{search_, occasion, node_.point.x, nullptr, &node_.master};
    if (node_.point.support != nullptr) {
        hint.recourse = [&] {
            return search_.pool.support(hint.x, node_.master.box(), 1, true).solutions;
        };
    }
    hint.pause = [&] {
        // The errand would take a stricter solve for the node's own.
        if (node_.master.point() != node_.point.solution) return;
        heuristics_.run({search_, Occasion::kPause, hint.x, nullptr, &node_.master});
    };
    heuristics_.run(hint);
    heuristic_work_ += search_.work() - before;
}

bool BranchAndCut::branch() {
    return branched_ = rules_.until(node_, [&](BranchingRule& rule) {
        Children children = rule.branch(node_);
        // A single child is the same node, with less in it.
        if (count(children) > 1) search_.statistics.running().children += count(children);
        for (Node<NodeState>& child : children) tree_.add(std::move(child));
        return !children.empty();
    });
}

void BranchAndCut::put_back(int more_repeats) {
    Node<NodeState> same = node_.child();
    same.depth = node_.depth;
    same.state.repeats += more_repeats;
    tree_.add(std::move(same));
}

}  // namespace domsip
