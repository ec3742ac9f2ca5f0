#pragma once

#include "linear/branch_and_bound.hpp"
#include "linear/elimination.hpp"
#include "methods/extensive/form/extensive_form.hpp"
#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// Our own branch and cut on the deterministic equivalent, with all scenarios whole in one LP. For
/// small scenarios with integer recourse, that is often quicker than boxes and than HiGHS. For a
/// handful of large ones, it finds decisions where a master of many integers is slow to learn.
class OwnSearch {
  public:
    static bool suits(const Search& search);

    /// Throws what `ExtensiveForm` does.
    OwnSearch(Search& search, Heuristics& heuristics);

    /// Returns whether there is more to do.
    bool run_until(std::int64_t work);
    [[nodiscard]] double bound() const { return answer_.bound + search_.board.objective().offset; }

    /// Whether the best decision is its own, and it has not been failing for long since.
    [[nodiscard]] bool is_gaining() const {
        return found_ == search_.board.value() && work_ < 4 * found_at_;
    }

  private:
    Search& search_;
    Heuristics& heuristics_;
    ExtensiveForm form_;
    LinearModel relaxed_;
    Elimination elimination_;
    MipLimits limits_;
    MipAnswer answer_;
    BranchAndBound solver_;
    std::int64_t work_ = 0;
    double seen_ = kInfinity;    // the best objective after its last turn
    double found_ = -kInfinity;  // the last that it found itself
    std::int64_t found_at_ = 0;
};

}  // namespace domsip
