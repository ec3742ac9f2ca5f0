#include "program/dominance.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr double kOutcomeTolerance = 1e-7;      // times the largest benchmark value
constexpr double kProbabilityTolerance = 1e-6;  // files hold 0.333333
constexpr double kRoundOff = 1e-13;

int first_not_below(const Vector& points, double value) {
    if (std::isnan(value)) return count(points);
    return static_cast<int>(std::ranges::lower_bound(points, value) - points.begin());
}

Vector sorted_distinct(Vector values) {
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

struct Tail {
    Vector mass;    // P[f > point]
    Vector excess;  // E[(f - point)+]
};

// One pass over the outcomes and one over the points. Only positive terms are ever added.
Tail tail_of(std::span<const double> outcomes, std::span<const double> weights, double lowered,
             const Vector& points) {
    Tail tail{Vector(points.size()), Vector(points.size())};
    for (int l = 0; l < count(outcomes); ++l) {
        const double outcome = outcomes[l] - lowered;
        const int below = first_not_below(points, outcome) - 1;
        if (below < 0 || weights[l] == 0) continue;
        tail.mass[below] += weights[l];
        tail.excess[below] += weights[l] * (outcome - points[below]);
    }
    for (int k = count(points) - 2; k >= 0; --k) {
        tail.excess[k] += tail.excess[k + 1] + (tail.mass[k + 1] * (points[k + 1] - points[k]));
        tail.mass[k] += tail.mass[k + 1];
    }
    return tail;
}

}  // namespace

Target::Target(std::span<const double> values, std::span<const double> probability, int order,
               std::span<const double> weights)
    : order_(order) {
    for (int k = 0; k < count(values); ++k) {
        if (probability[k] > 0) points_.push_back(values[k]);
    }
    points_ = sorted_distinct(points_);
    tolerance_ = kOutcomeTolerance * std::max(std::abs(points_.front()), std::abs(points_.back()));
    Tail tail = tail_of(values, probability, 0, points_);
    mass_limit_ = std::move(tail.mass);
    excess_limit_ = std::move(tail.excess);
    if (order == 2) return;

    double lightest = 1;
    for (const double weight : weights)
        lightest = weight > 0 ? std::min(lightest, weight) : lightest;
    const double leeway = std::min(kProbabilityTolerance, lightest / 2);
    // If all weights are multiples of a grain, so is every mass: the limits can be rounded down.
    const double grain = common_divisor(weights);
    for (double& limit : mass_limit_) {
        limit += leeway;
        if (grain > 0) limit = std::min(limit, grain * std::floor(limit / grain) * (1 + 1e-10));
    }
    for (int k = size() - 2; k >= 0; --k) {
        excess_limit_[k] = excess_limit_[k + 1] + (mass_limit_[k] * (points_[k + 1] - points_[k]));
    }
}

int Target::level(double outcome) const { return first_not_below(points_, outcome - tolerance_); }

std::vector<int> Target::highest_levels(std::span<const double> outcomes,
                                        std::span<const double> weights) const {
    std::vector<int> levels(outcomes.size());
    int level = size() - 1;
    double mass = 0;
    for (const int l : descending(outcomes)) {
        mass += weights[l];
        while (level > 0 && is_too_much(mass, level - 1)) --level;
        levels[l] = level;
    }
    return levels;
}

int Target::first_violation(std::span<const double> outcomes,
                            std::span<const double> weights) const {
    const Tail tail = tail_of(outcomes, weights, tolerance_, points_);
    const Vector& risk = order_ == 1 ? tail.mass : tail.excess;
    const Vector& limit = order_ == 1 ? mass_limit_ : excess_limit_;
    for (int k = 0; k < size(); ++k) {
        if (!(risk[k] <= limit[k] * (1 + kRoundOff))) return k;
    }
    return size();
}

void Target::scale(double factor) {
    tolerance_ *= factor;
    for (double& point : points_) point *= factor;
    for (double& limit : excess_limit_) limit *= factor;
}

Vector dominance_slack(std::span<const double> outcomes, std::span<const double> weights,
                       std::span<const double> values, std::span<const double> probability,
                       int order) {
    const Vector points = sorted_distinct(Vector(values.begin(), values.end()));
    const double lowered = order == 1 ? Target(values, probability, order, weights).tolerance() : 0;
    const Tail ours = tail_of(outcomes, weights, lowered, points);
    const Tail theirs = tail_of(values, probability, 0, points);
    Vector slack;
    for (const double value : values) {
        const int k = first_not_below(points, value);
        slack.push_back(order == 1 ? theirs.mass[k] - ours.mass[k]
                                   : theirs.excess[k] - ours.excess[k]);
    }
    return slack;
}

}  // namespace domsip
