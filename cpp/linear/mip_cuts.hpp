#pragma once

#include <vector>

#include "linear/cuts/rounding.hpp"
#include "linear/lp.hpp"

namespace domsip {

/// Rounds of cuts at the root of a MIP. They keep every solution within the model's bounds.
class MipCuts {
  public:
    explicit MipCuts(Workspace& workspace) : workspace_(workspace) {}

    /// Whether the model's numbers are close enough to each other for rounding to be safe.
    [[nodiscard]] bool suits(const LinearModel& model) const;
    /// Appends rows to the LP, until the bound tails off or reaches `cutoff`. It keeps none unless
    /// they close a fair share of the way there. Returns whether it has kept any.
    bool strengthen(Lp& lp, double cutoff, bool thorough);
    /// At an optimal point of a node: appends the cuts that were dropped and are broken again, and
    /// with `afresh` new ones that hold throughout `root`. Returns whether there were any.
    bool separate(Lp& lp, const Box& root, bool afresh);
    /// Once the LP has gained many rows, moves the cuts that do not bind to the pool.
    void tidy(Lp& lp);

  private:
    void round_paths(const LinearModel& model);
    bool extend_path(const LinearModel& model);
    void round_tableau(Lp& lp);
    bool try_sum(bool both_signs, double sign = 1);
    int add_best(LinearModel& model);
    void drop_cuts(Lp& lp, bool all);

    Workspace& workspace_;
    VariableBounds bounds_;
    Rounding rounding_;
    int own_rows_ = 0;
    SparseRows by_column_;  // of the model's own rows
    Vector point_;
    std::vector<int> path_;
    std::vector<RowCut> found_;
    std::vector<RowCut> pool_;
    int tidy_at_ = 0;
};

}  // namespace domsip
