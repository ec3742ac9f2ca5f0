#pragma once

#include <vector>

#include "search/search.hpp"

namespace domsip {

/// Solves the scenarios' LPs, and saves the rest of a dear pass once some have no recourse.
///
/// After such a pass, and in the first, they are solved in parts that double in size, beginning
/// with those that failed last.
class Screening {
  public:
    Screening(Search& search, View& view)
        : search_(search), view_(view), order_(view.pool.all_scenarios()) {}

    /// The scenarios that it left out have a lower bound of -inf.
    Reply relax(const Vector& x, bool exact);
    /// Whether the last call left none out.
    [[nodiscard]] bool was_complete() const { return was_complete_; }
    /// What a complete pass costs, as far as is known.
    [[nodiscard]] std::int64_t pass_work() const { return pass_work_; }

    /// Heeded only while nothing is known.
    void guess_pass_work(std::int64_t work) { pass_work_ = pass_work_ > 0 ? pass_work_ : work; }

  private:
    [[nodiscard]] bool is_dear(std::int64_t work) const;
    Reply relax_in_parts(const Vector& x);

    Search& search_;
    View& view_;
    std::vector<int> order_;
    bool is_wary_ = view_.pool.has_large_block();
    bool was_complete_ = true;
    std::int64_t pass_work_ = 0;
};

}  // namespace domsip
