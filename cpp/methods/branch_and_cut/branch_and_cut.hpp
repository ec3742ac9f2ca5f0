#pragma once

#include <cstdint>

#include "methods/branch_and_cut/branching/branching_rule.hpp"
#include "methods/branch_and_cut/cut_loop.hpp"
#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// Branch and bound on the first stage, bounded by a master in which cuts stand for the scenarios.
/// Every node is split, put back, or closed with its proven bound, so the least of those bounds
/// holds for the whole problem.
class BranchAndCut {
  public:
    /// If the program's relaxation is unbounded, so is the bound.
    BranchAndCut(Search& search, Heuristics& heuristics);

    /// Explores until the work of the search and its errand reaches `work`. Returns whether there
    /// is more to do.
    bool run_until(std::int64_t work);
    [[nodiscard]] const Master& master() const { return node_.master; }
    FocusNode& focus() { return node_; }
    [[nodiscard]] double bound() const { return tree_.bound(); }

  private:
    [[nodiscard]] NodeOrder next_order() const;
    void process(Node<NodeState> node, std::int64_t turn_ends);
    void settle_whole_point();
    void run_heuristics(Occasion occasion);
    bool branch();
    void put_back(int more_repeats = 0);

    Search& search_;
    Heuristics& heuristics_;
    Tree<NodeState> tree_;
    FocusNode node_;
    CutLoop loop_;
    Plugins<BranchingRule> rules_;
    bool branched_ = false;
    std::int64_t heuristic_work_ = 0;
    std::int64_t dive_work_ = 0;
};

}  // namespace domsip
