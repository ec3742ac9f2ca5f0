#pragma once

#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// What binary links imply for one sum of recourse columns: `sum <= top`, and less wherever one of
/// them takes a certain value. A unit that was off an hour ago is still on its ramp, for example.
///
/// Any chain of these steps gives a row that holds wherever the links are whole, which is known as
/// a mixing inequality.
struct Mixing {
    static constexpr int kMostSteps = 8;

    struct Step {
        int link;
        double value;  // 0 or 1
        double bound;
    };

    SparseVector sum;
    double top = kInfinity;
    std::vector<Step> steps;  // by bound, each with a link of its own
    int row = -1;             // of the model, if `sum <= top` is all that this row says

    /// The row of the chain that is tightest at `values`, which holds the links from column `own`
    /// on. Writes an entry for each step, and returns the row's upper side.
    double write(std::span<const double> values, int own, std::span<Entry> entries) const;
};

}  // namespace domsip
