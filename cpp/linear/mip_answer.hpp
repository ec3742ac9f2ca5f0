#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "highs/highs.hpp"
#include "program/linear_model.hpp"

namespace domsip {

/// What is known of a MIP's optimum: bound <= optimum <= value. A solver's failure leaves the two
/// apart. Infeasible is a bound of +inf, and unbounded a value of -inf.
struct MipAnswer {
    double bound = -kInfinity;
    double value = kInfinity;
    Vector solution;  // checked; of cost `value`, or merely feasible if that is -inf
};

/// When a MIP is solved well enough.
struct MipLimits {
    double relative_gap = 0;
    double absolute_gap = 0;
    /// Solutions that cost this much or more are of no interest.
    double cutoff = kInfinity;
    /// A solution that costs no more than this ends the search.
    double goal = -kInfinity;
    /// How many nodes our own branch and bound may take.
    std::int64_t nodes = 20'000;
    /// Whether HiGHS takes over after that. Large models go to HiGHS in any case.
    bool finish = true;
    HighsOptions highs;

    /// The least bound that ends the search, given a solution of this value.
    [[nodiscard]] double sufficient_bound(double value) const {
        if (value <= goal) return -kInfinity;
        if (std::isinf(value)) return cutoff;
        const double gap = std::max(absolute_gap, std::max(relative_gap, 1e-11) * std::abs(value));
        return std::min(value - gap, cutoff);
    }
};

}  // namespace domsip
