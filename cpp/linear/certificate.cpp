#include "linear/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace domsip {

namespace {

constexpr int kDustRounds = 3;

bool within(double value, double lower, double upper, double leeway) {
    return value >= lower - leeway && value <= upper + leeway;
}

}  // namespace

bool is_feasible(const LinearModel& model, std::span<const double> x, Leeway leeway) {
    for (int j = 0; j < model.columns(); ++j) {
        const double slip = std::max(leeway.absolute, leeway.relative * std::abs(x[j]));
        if (!within(x[j], model.box.lower[j], model.box.upper[j], slip)) return false;
    }
    return meets_rows(model, model.rows(), x, leeway);
}

bool meets_rows(const LinearModel& model, int rows, std::span<const double> x, Leeway leeway) {
    for (int i = 0; i < rows; ++i) {
        const double activity = dot(model.matrix[i], x);
        if (within(activity, model.row_lower[i], model.row_upper[i], 0)) continue;
        double slip = 0;
        double largest_entry = 0;
        for (const auto& [j, a] : model.matrix[i]) {
            // Integers and data are exact. A big-M among them must not widen the tolerance.
            const bool exact = model.integer[j] != 0 || model.box.fixed(j);
            slip = std::max(slip,
                            std::abs(a * x[j]) * (exact ? tolerance::kRoundOff : leeway.relative));
            largest_entry = std::max(largest_entry, std::abs(a));
        }
        slip += leeway.absolute *
                (largest_entry > tolerance::kDustSize ? std::min(largest_entry, 1.0) : 1.0);
        if (!within(activity, model.row_lower[i], model.row_upper[i], slip)) return false;
    }
    return true;
}

bool is_ray(const LinearModel& model, Vector& direction) {
    snap(model, direction);
    const auto holds = [&] {
        for (int i = 0; i < model.rows(); ++i) {
            double size = 0;
            for (const auto& [j, a] : model.matrix[i]) size += std::abs(a * direction[j]);
            if (!within(dot(model.matrix[i], direction), model.row_lower[i], model.row_upper[i],
                        tolerance::kRay * size)) {
                return false;
            }
        }
        return true;
    };
    if (holds()) return true;
    for (double& step : direction) step = std::abs(step) <= tolerance::kSameValue ? 0 : step;
    return holds();
}

bool descends(std::span<const double> cost, std::span<const double> direction) {
    double size = 0;
    for (int j = 0; j < count(cost); ++j) size += std::abs(cost[j] * direction[j]);
    return dot(cost, direction) < -tolerance::kDescent * size;
}

void snap(const LinearModel& model, std::span<double> x) {
    for (int j = 0; j < model.columns(); ++j) {
        const double value = model.integer[j] != 0 ? std::round(x[j]) : x[j];
        x[j] = model.box.nearest(j, value) + 0.0;
    }
}

void Certificate::price_rows(const LinearModel& model, double least_entry) {
    bound = 0;
    size = 0;
    for (int i = 0; i < model.rows(); ++i) {
        const double y = multipliers[i];
        if (y == 0) continue;
        const double side = y > 0 ? model.row_lower[i] : model.row_upper[i];
        if (std::isinf(side)) {
            multipliers[i] = 0;
            continue;
        }
        bound += y * side;
        size += std::abs(y * side);
        const double least_term = std::abs(y) * least_entry;
        for (const auto& [j, a] : model.matrix[i]) {
            const double term = y * a;
            reduced[j] -= term;
            magnitude_[j] += std::abs(term) + least_term;
        }
    }
}

// Returns false if some column had to be priced at a far bound that `x` is not at.
bool Certificate::price_columns(const LinearModel& model, std::span<const double> x,
                                double forgiven) {
    unpriced_.clear();
    const int columns = model.columns();
    for (int j = 0; j < columns; ++j) {
        const double d = reduced[j];
        double at = d >= 0 ? model.box.lower[j] : model.box.upper[j];
        if (at == 0 && std::abs(d) > tolerance::kCancellation * magnitude_[j]) continue;
        const double terms = magnitude_[j] + std::abs(d);
        if (std::abs(at) > tolerance::kLargeTerm && !model.box.fixed(j)) {
            const double near = x.empty() || std::abs(x[j]) > tolerance::kFar ? 0 : x[j];
            if (std::abs(d) <= forgiven * terms) {
                at = model.box.nearest(j, near);
                bound -= std::abs(d) * (1 + std::abs(at));
            } else if (x.empty() || x[j] != at) {
                unpriced_.push_back(j);
            }
        }
        bound += d * at;
        // A reduced cost that is all round-off might have had either sign.
        const bool signless = std::abs(d) <= tolerance::kCancellation * terms && !x.empty();
        size += terms * std::abs(signless ? x[j] : at);
    }
    bound = std::isnan(bound) ? -kInfinity : bound - (tolerance::kRoundOff * size);
    return unpriced_.empty();
}

// Any multipliers prove a bound. So those that spoil it, and all that are as small, can be dropped:
// if they were more than dust, the bound will show it. Returns whether any are left.
bool Certificate::drop_dust(const LinearModel& model) {
    double dust = 0;
    double largest = 0;
    for (int i = 0; i < model.rows(); ++i) {
        const double y = std::abs(multipliers[i]);
        largest = std::max(largest, y);
        const auto spoils = [&](const Entry& a) {
            return std::ranges::binary_search(unpriced_, a.index);
        };
        if (y > dust && std::ranges::any_of(model.matrix[i], spoils)) dust = y;
    }
    if (dust == 0) return false;
    const double dropped = 16 * dust < tolerance::kReducedCost * largest ? 16 * dust : dust;
    for (double& y : multipliers) y = std::abs(y) <= dropped ? 0 : y;
    return true;
}

void Certificate::price(const LinearModel& model, std::span<const double> cost,
                        std::span<const double> x, double forgiven) {
    const auto attempt = [&] {
        reduced.assign(cost.begin(), cost.end());
        reduced.resize(model.columns());
        magnitude_.assign(model.columns(), 0);
        price_rows(model, forgives_dust ? tolerance::kSumRoundOff / forgiven : 0);
        return price_columns(model, x, forgiven);
    };
    if (attempt()) return;
    Vector best = multipliers;
    double best_bound = bound;
    for (int round = 0; round < kDustRounds && drop_dust(model); ++round) {
        const bool priced = attempt();
        if (priced && bound >= best_bound) return;
        if (bound > best_bound) std::tie(best, best_bound) = std::pair(multipliers, bound);
        if (priced) break;
    }
    multipliers = std::move(best);
    attempt();
}

void Certificate::prove_bound(const LinearModel& model, std::span<const double> given,
                              std::span<const double> x) {
    multipliers.assign(given.begin(), given.end());
    price(model, model.cost, x, tolerance::kReducedCost);
}

bool Certificate::prove_infeasible(const LinearModel& model, std::span<const double> ray) {
    double largest_multiplier = 0;
    double largest_term = 0;
    for (int i = 0; i < model.rows(); ++i) {
        if (ray[i] == 0) continue;
        largest_multiplier = std::max(largest_multiplier, std::abs(ray[i]));
        for (const Entry& a : model.matrix[i]) {
            largest_term = std::max(largest_term, std::abs(ray[i] * a.value));
        }
    }
    if (largest_multiplier == 0) return false;
    // The scale makes `bound` a violation in the units of a row.
    const double scale = largest_term > tolerance::kDustSize * largest_multiplier
                             ? std::min(largest_multiplier, largest_term)
                             : largest_multiplier;
    multipliers.assign(ray.begin(), ray.end());
    for (double& y : multipliers) y /= scale;
    price(model, {}, {}, tolerance::kRayReducedCost);
    return bound > tolerance::kSameValue + (tolerance::kRoundOff * size);
}

}  // namespace domsip
