#pragma once

#include <cstdint>
#include <optional>

#include "methods/branch_and_cut/branch_and_cut.hpp"
#include "methods/extensive/own_search.hpp"

namespace domsip {

/// How many times smaller the gap of one bound is than another's, up to a limit.
double lead_of(double bound, double other, double value);

/// Whether the gap is closed or a limit is reached. Round-off explains a gap only once the search
/// in question no longer `goes_on`.
bool is_over(Search& search, bool goes_on);

/// What `auto` runs on its own thread: the tree, and on a small equivalent our own search of that
/// too. The one with the smaller gap gets more of the work.
class Team {
  public:
    Team(Search& search, Heuristics& heuristics)
        : search_(search), heuristics_(heuristics), tree_(search, heuristics) {}

    /// Does nothing if the program does not suit it.
    void add_own_search();
    /// See `BranchAndCut::run_until`.
    bool run_until(std::int64_t work);

    /// Whether its own search has yet to show what it can do. Its root is weaker than that of
    /// HiGHS, and its nodes are much quicker.
    [[nodiscard]] bool is_on_trial() const;
    BranchAndCut& tree() { return tree_; }
    [[nodiscard]] double bound() const {
        return std::max(tree_.bound(), own_ ? own_->bound() : -kInfinity);
    }

  private:
    [[nodiscard]] double own_share() const;

    Search& search_;
    Heuristics& heuristics_;
    BranchAndCut tree_;
    std::optional<OwnSearch> own_;
    bool tree_goes_on_ = true;
    bool own_goes_on_ = false;
    double own_credit_ = 0;
};

}  // namespace domsip
