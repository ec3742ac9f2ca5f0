#pragma once

#include "linear/branch_and_bound.hpp"
#include "methods/extensive/form/extensive_form.hpp"
#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// Our own branch and cut on the deterministic equivalent, with all scenarios whole in one LP. For
/// a few small scenarios with integer recourse, that is often quicker than boxes and than HiGHS.
class OwnSearch {
  public:
    static bool suits(const Search& search);

    /// Throws what `ExtensiveForm` does.
    OwnSearch(Search& search, Heuristics& heuristics);

    /// Returns whether there is more to do.
    bool run_until(std::int64_t work);
    [[nodiscard]] double bound() const { return answer_.bound + search_.board.objective().offset; }

  private:
    Search& search_;
    Heuristics& heuristics_;
    ExtensiveForm form_;
    LinearModel relaxed_;
    MipLimits limits_;
    MipAnswer answer_;
    BranchAndBound solver_;
};

}  // namespace domsip
