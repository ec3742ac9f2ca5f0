#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "program/linear_model.hpp"
#include "program/tolerances.hpp"

namespace domsip {

struct Tail {
    Vector mass;    // P[f > point]
    Vector excess;  // E[(f - point)+]
};

/// At each of these ascending points.
Tail tail_of(std::span<const double> outcomes, std::span<const double> weights,
             const Vector& points);

/// A limit with this share of its tolerance, which rests on its own size or on `least_size`.
inline double raised(double limit, double share, double least_size) {
    if (!std::isfinite(limit)) return limit;
    return limit + (share * tolerance::kDominance * std::max(std::abs(limit), least_size));
}

/// A negative share lowers even a limit that has no tolerance.
inline double least_size_for(double share) {
    return share < 0 ? tolerance::kSafetyMargin / tolerance::kDominance : 0;
}

/// What a benchmark permits once each point is raised by some share of its tolerance.
struct Limits {
    Vector points;
    /// The largest expected excess over each point of any outcomes that dominate, at either order.
    Vector excess;

    /// The most that outcomes of this total probability may add to the mean, as point k sees it.
    [[nodiscard]] double tail(int k, double mass) const { return excess[k] + (points[k] * mass); }
};

/// One dominance constraint. This class alone defines what "acceptable" means: the outcomes
/// dominate the benchmark exactly, once each of its points is raised by its own tolerance.
///
/// An outcome's *level* is the first raised point that it does not exceed, or `size()`.
class Benchmark {
  public:
    /// `weights` are the scenarios' probabilities, which set the tolerance of order 1. At that
    /// order the worst value may be infinite.
    Benchmark(std::span<const double> values, std::span<const double> probability, int order,
              std::span<const double> weights);

    [[nodiscard]] int order() const { return order_; }
    /// The distinct values of positive probability, ascending.
    [[nodiscard]] const Vector& points() const { return points_; }
    [[nodiscard]] int size() const { return count(points_); }
    /// Whether the worst point is finite, and so caps every outcome.
    [[nodiscard]] bool is_capped() const { return std::isfinite(points_.back()); }
    /// What the acceptance test permits.
    [[nodiscard]] const Limits& tolerated() const { return tolerated_; }
    /// What relaxations permit, which is a little less.
    [[nodiscard]] const Limits& granted() const { return granted_; }
    /// With this share of the tolerance, which may be negative.
    [[nodiscard]] Limits limits(double share) const;
    /// The most probability that may lie above point k at order 1.
    [[nodiscard]] double mass_limit(int k) const { return mass_limit_[k]; }

    [[nodiscard]] int level(double outcome) const;
    /// For order 1: the highest level that each outcome's rank among the others allows, if `spare`
    /// more probability might lie above each point.
    [[nodiscard]] std::vector<int> highest_levels(std::span<const double> outcomes,
                                                  std::span<const double> weights,
                                                  double spare = 0) const;
    /// Whether this much probability is too much to lie above point k, at order 1.
    [[nodiscard]] bool is_too_much(double mass, int k) const {
        return mass > mass_limit_[k] * (1 + tolerance::kCancellation);
    }
    /// The first point at which the outcomes are too risky, or `size()`.
    [[nodiscard]] int first_violation(std::span<const double> outcomes,
                                      std::span<const double> weights) const;
    [[nodiscard]] int first_violation(std::span<const double> outcomes,
                                      std::span<const double> weights, const Limits& limits) const;
    /// With this share of the tolerance. All of it is the acceptance test.
    [[nodiscard]] bool accepts(std::span<const double> outcomes, std::span<const double> weights,
                               double share) const {
        return size() == (share == 1 ? first_violation(outcomes, weights)
                                     : first_violation(outcomes, weights, limits(share)));
    }
    /// The size from which a point at zero takes its tolerance, or 0 if there is no such point.
    [[nodiscard]] double size_at_zero(std::span<const double> outcomes,
                                      std::span<const double> weights) const;

    /// Outcomes that it grants, lowered by this much, are granted by the other. It is infinite
    /// unless the two can be compared point by point.
    [[nodiscard]] double lead_over(const Benchmark& other) const;

    /// Multiplies all costs by a power of two, which is exact. Ordinary outcomes are then of this
    /// size, so that larger ones, such as windfalls, no longer count for a point at zero.
    void scale(double factor, double outcome_size);
    /// For order 1: makes one point at `most` of all that lie above it.
    void lower_to(double most);

  private:
    [[nodiscard]] Limits limits_at(Vector points) const;
    void set_limits();

    int order_;
    Vector points_;
    Vector mass_limit_;
    double nearest_ = kInfinity;  // the least magnitude of a point
    double outcome_size_ = kInfinity;
    Limits tolerated_;
    Limits granted_;
};

/// At each of `values`, raised by this share of its tolerance: the benchmark's risk less that of
/// the outcomes.
Vector dominance_slack(std::span<const double> outcomes, std::span<const double> weights,
                       std::span<const double> values, std::span<const double> probability,
                       int order, double share);

}  // namespace domsip
