#pragma once

#include <span>

#include "program/linear_model.hpp"

namespace domsip {

/// One dominance constraint. This class alone defines what "acceptable" means.
///
/// An outcome's *level* is the first benchmark point that it does not exceed, or `size()`.
class Target {
  public:
    /// `weights` are the scenarios' probabilities, which set the tolerance of order 1.
    Target(std::span<const double> values, std::span<const double> probability, int order,
           std::span<const double> weights);

    [[nodiscard]] int order() const { return order_; }
    /// The distinct values of positive probability, ascending.
    [[nodiscard]] const Vector& points() const { return points_; }
    [[nodiscard]] int size() const { return count(points_); }
    /// By how much every outcome is lowered before it is compared.
    [[nodiscard]] double tolerance() const { return tolerance_; }
    /// The part of the tolerance that relaxations use, so that their limit points pass the test.
    [[nodiscard]] double allowance() const { return tolerance_ * 63 / 64; }
    /// The most probability that may lie above point k at order 1.
    [[nodiscard]] double mass_limit(int k) const { return mass_limit_[k]; }
    /// The largest expected excess over point k of any outcomes that dominate, at either order.
    [[nodiscard]] double excess_limit(int k) const { return excess_limit_[k]; }

    [[nodiscard]] int level(double outcome) const;
    /// For order 1: the highest level that each outcome's rank among the others allows.
    [[nodiscard]] std::vector<int> highest_levels(std::span<const double> outcomes,
                                                  std::span<const double> weights) const;
    /// Whether this much probability is too much to lie above point k, at order 1.
    [[nodiscard]] bool is_too_much(double mass, int k) const {
        return mass > mass_limit_[k] * (1 + 1e-13);
    }
    /// The first point at which the outcomes are too risky, or `size()`.
    [[nodiscard]] int first_violation(std::span<const double> outcomes,
                                      std::span<const double> weights) const;
    [[nodiscard]] bool accepts(std::span<const double> outcomes,
                               std::span<const double> weights) const {
        return first_violation(outcomes, weights) == size();
    }
    /// Multiplies all costs by a power of two, which is exact.
    void scale(double factor);

  private:
    int order_;
    double tolerance_ = 0;
    Vector points_;
    Vector mass_limit_;
    Vector excess_limit_;
};

/// At each of `values`: the benchmark's risk less that of the outcomes.
Vector dominance_slack(std::span<const double> outcomes, std::span<const double> weights,
                       std::span<const double> values, std::span<const double> probability,
                       int order);

}  // namespace domsip
