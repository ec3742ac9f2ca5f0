#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "methods/branch_and_cut/node/focus_node.hpp"

namespace domsip {

/// What solves have learnt of one recourse. It holds for every program that differs from theirs
/// only in the objective and in what is asked of the outcomes.
class Lessons {
  public:
    explicit Lessons(Prepared prepared) : prepared_(std::move(prepared)) {}

    [[nodiscard]] bool hold_for(const Prepared& prepared) const;
    [[nodiscard]] double cost_scale() const { return prepared_.cost_scale; }

    /// Before the method runs: lends the scenario loop's bases and caches and what tests have
    /// proved, and offers the decisions, each with its recourse.
    void lend(Search& search);
    void take_back(Search& search);

    /// The same for the tree: stored duals and minorants, and the cuts that still hold.
    void lend(FocusNode& tree);
    void take_back(FocusNode& tree);

  private:
    /// The cuts of one solve, and what they rest on.
    struct CutSet {
        std::vector<RiskTerm> terms;
        std::vector<int> sums;
        std::vector<Requirement> requirements;  // without their terms
        std::vector<CouplingRow> coupling;
        Cuts cuts;
    };

    static CutSet cut_set_of(const Search& search);
    static bool has_same_columns(const CutSet& one, const CutSet& other);
    static bool asks_as_much(const CutSet& now, const CutSet& before);
    static std::optional<double> shift_between(const CutSet& now, const CutSet& before);

    Prepared prepared_;
    std::vector<Decision> decisions_;
    std::vector<Pool::Stock> scenarios_;  // of each view
    Acceptance::Stock tests_;
    std::optional<Relaxation::Stock> relaxation_;
    std::optional<PseudoCosts> pseudo_costs_;
    std::deque<CutSet> cut_sets_;  // the newest first
};

/// Passes from one solve of a sequence to the next. Preparation goes by the benchmarks too, so
/// lessons are only used where its result is the very same.
class Memory {
  public:
    /// That of the newest lessons, or 0.
    [[nodiscard]] double cost_scale() const;
    Lessons& lessons_for(const Prepared& prepared);

  private:
    std::deque<Lessons> lessons_;
};

}  // namespace domsip
