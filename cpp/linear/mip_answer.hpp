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
    /// Whether HiGHS takes over after that. A large model gets fewer nodes, and goes to HiGHS
    /// if that makes a difference or if they find no solution.
    bool finish = true;
    /// Whether our own search expects a large tree, and so spends more on each of its first nodes.
    bool thorough = false;
    /// What HiGHS is asked to keep to, as far as round-off lets it.
    double feasibility = tolerance::kHighsRecourse;
    HighsOptions highs;

    /// The least bound that ends the search, given a solution of this value.
    [[nodiscard]] double sufficient_bound(double value) const {
        if (value <= goal) return -kInfinity;
        if (std::isinf(value)) return cutoff;
        const double gap = std::max(
            absolute_gap, std::max(relative_gap, tolerance::kClosedGap / 10) * std::abs(value));
        return std::min(value - gap, cutoff);
    }
};

/// Whether the answer meets the limits, but for this share of its bound or of a unit of cost.
inline bool is_solved(const LinearModel& model, const MipLimits& limits, const MipAnswer& answer,
                      double share) {
    const double size = std::isinf(answer.bound) ? 0 : std::abs(answer.bound);
    const double round_off = share * std::max(size, typical_magnitude(model.cost));
    return answer.bound + round_off >= limits.sufficient_bound(answer.value);
}

}  // namespace domsip
