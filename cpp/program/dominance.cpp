#include "program/dominance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace domsip {
namespace {

int first_not_below(const Vector& points, double value) {
    if (std::isnan(value)) return count(points);
    return static_cast<int>(std::ranges::lower_bound(points, value) - points.begin());
}

Vector sorted_distinct(Vector values) {
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

Vector all_raised(std::span<const double> points, double share, double least_size) {
    Vector result(points.begin(), points.end());
    for (double& point : result) point = raised(point, share, least_size);
    return result;
}

}  // namespace

// One pass over the outcomes and one over the points. Only positive terms are ever added.
Tail tail_of(std::span<const double> outcomes, std::span<const double> weights,
             const Vector& points) {
    Tail tail{Vector(points.size()), Vector(points.size())};
    for (int l = 0; l < count(outcomes); ++l) {
        const int below = first_not_below(points, outcomes[l]) - 1;
        if (below < 0 || weights[l] == 0) continue;
        tail.mass[below] += weights[l];
        tail.excess[below] += weights[l] * (outcomes[l] - points[below]);
    }
    for (int k = count(points) - 2; k >= 0; --k) {
        if (tail.mass[k + 1] == 0) continue;
        tail.excess[k] += tail.excess[k + 1] + (tail.mass[k + 1] * (points[k + 1] - points[k]));
        tail.mass[k] += tail.mass[k + 1];
    }
    return tail;
}

Benchmark::Benchmark(std::span<const double> values, std::span<const double> probability, int order,
                     std::span<const double> weights)
    : order_(order) {
    for (int k = 0; k < count(values); ++k) {
        if (probability[k] > 0) points_.push_back(values[k]);
    }
    points_ = sorted_distinct(points_);
    mass_limit_ = tail_of(values, probability, points_).mass;
    if (order == 1) {
        double lightest = 1;
        for (const double weight : weights)
            lightest = weight > 0 ? std::min(lightest, weight) : lightest;
        const double leeway = std::min(tolerance::kProbability, lightest / 2);
        // If all weights are multiples of a grain, so is every mass: the limits can be rounded
        // down.
        const double grain = common_divisor(weights);
        for (double& limit : mass_limit_) {
            limit += leeway;
            if (grain == 0) continue;
            const double rounded = grain * std::floor(limit / grain);
            limit = std::min(limit, rounded * (1 + tolerance::kMassRoundOff));
        }
    }
    set_limits();
}

void Benchmark::set_limits() {
    nearest_ = kInfinity;
    for (const double point : points_) nearest_ = std::min(nearest_, std::abs(point));
    tolerated_ = limits(1);
    granted_ = limits(tolerance::kGranted);
}

Limits Benchmark::limits(double share) const {
    return limits_at(all_raised(points_, share, least_size_for(share)));
}

Limits Benchmark::limits_at(Vector points) const {
    Vector excess(points.size());
    for (int k = size() - 2; k >= 0; --k) {
        const double step = mass_limit_[k] > 0 ? mass_limit_[k] * (points[k + 1] - points[k]) : 0;
        excess[k] = excess[k + 1] + step;
    }
    return {std::move(points), std::move(excess)};
}

int Benchmark::level(double outcome) const { return first_not_below(tolerated_.points, outcome); }

std::vector<int> Benchmark::highest_levels(std::span<const double> outcomes,
                                           std::span<const double> weights, double spare) const {
    std::vector<int> levels(outcomes.size());
    int level = size() - 1;
    double mass = -spare;
    for (const int l : descending(outcomes)) {
        mass += weights[l];
        while (level > 0 && is_too_much(mass, level - 1)) --level;
        levels[l] = level;
    }
    return levels;
}

int Benchmark::first_violation(std::span<const double> outcomes,
                               std::span<const double> weights) const {
    const int k = first_violation(outcomes, weights, tolerated_);
    const double least_size = k < size() ? size_at_zero(outcomes, weights) : 0;
    if (least_size == 0) return k;
    return first_violation(outcomes, weights, limits_at(all_raised(points_, 1, least_size)));
}

int Benchmark::first_violation(std::span<const double> outcomes, std::span<const double> weights,
                               const Limits& limits) const {
    const Tail tail = tail_of(outcomes, weights, limits.points);
    const Vector& risk = order_ == 1 ? tail.mass : tail.excess;
    const Vector& limit = order_ == 1 ? mass_limit_ : limits.excess;
    for (int k = 0; k < size(); ++k) {
        if (!(risk[k] <= limit[k] * (1 + tolerance::kCancellation))) return k;
    }
    return size();
}

// The median magnitude of the outcomes, but no more than that of any other point. Outcomes above
// every finite point may be as large as they like, so they do not count.
double Benchmark::size_at_zero(std::span<const double> outcomes,
                               std::span<const double> weights) const {
    if (size() == 1 && !is_capped()) return 0;
    const double highest = tolerated_.points[size() - (is_capped() ? 1 : 2)];
    if (nearest_ > tolerance::kZeroPoint * std::max(highest, -std::ranges::min(outcomes)) &&
        nearest_ > 0) {
        return 0;
    }
    Vector sizes;
    for (int l = 0; l < count(outcomes); ++l) {
        const double f = outcomes[l];
        if (weights[l] > 0 && f != 0 && f <= highest && f > -kInfinity)
            sizes.push_back(std::abs(f));
    }
    if (sizes.empty()) return 0;
    const double usual = std::min(quantile(std::move(sizes), 0.5), outcome_size_);
    const double zero = tolerance::kZeroPoint * usual;
    double result = nearest_ <= zero ? usual : 0;
    for (const double point : points_) {
        if (std::abs(point) > zero) result = std::min(result, std::abs(point));
    }
    return result;
}

double Benchmark::lead_over(const Benchmark& other) const {
    if (order_ != other.order_ || size() != other.size()) return kInfinity;
    double lead = -kInfinity;
    for (int k = 0; k < size(); ++k) {
        if (mass_limit_[k] > other.mass_limit_[k]) return kInfinity;
        const double others = other.granted_.points[k];
        if (others < kInfinity) lead = std::max(lead, granted_.points[k] - others);
    }
    return lead;
}

void Benchmark::scale(double factor, double outcome_size) {
    outcome_size_ = outcome_size;
    for (double& point : points_) point *= factor;
    set_limits();
}

void Benchmark::lower_to(double most) {
    const int k = first_not_below(points_, most);
    if (k == size()) return;
    points_[k] = most;
    mass_limit_[k] = mass_limit_.back();
    points_.resize(k + 1);
    mass_limit_.resize(k + 1);
    set_limits();
}

Vector dominance_slack(std::span<const double> outcomes, std::span<const double> weights,
                       std::span<const double> values, std::span<const double> probability,
                       int order, double share) {
    double least_size =
        Benchmark(values, probability, order, weights).size_at_zero(outcomes, weights);
    if (share < 0) least_size = std::max(least_size, std::sqrt(std::numeric_limits<double>::min()));
    const Vector moved = all_raised(values, share, least_size);
    const Vector points = sorted_distinct(moved);
    const Tail ours = tail_of(outcomes, weights, points);
    const Tail theirs = tail_of(moved, probability, points);
    Vector slack;
    for (const double value : moved) {
        const int k = first_not_below(points, value);
        slack.push_back(order == 1 ? theirs.mass[k] - ours.mass[k]
                                   : theirs.excess[k] - ours.excess[k]);
    }
    return slack;
}

}  // namespace domsip
