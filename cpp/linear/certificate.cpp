#include "linear/certificate.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {

namespace {

constexpr double kFarBound = 1e6;

bool within(double value, double lower, double upper, double leeway) {
    return value >= lower - leeway && value <= upper + leeway;
}

}  // namespace

bool is_feasible(const LinearModel& model, std::span<const double> x, double tolerance) {
    for (int j = 0; j < model.columns(); ++j) {
        const double size = std::max(1.0, std::abs(x[j]));
        if (!within(x[j], model.box.lower[j], model.box.upper[j], tolerance * size)) return false;
    }
    return meets_rows(model, model.rows(), x, tolerance);
}

bool meets_rows(const LinearModel& model, int rows, std::span<const double> x, double tolerance) {
    for (int i = 0; i < rows; ++i) {
        double activity = 0;
        double largest_term = 0;
        double largest_entry = 0;
        for (const auto& [j, a] : model.matrix[i]) {
            activity += a * x[j];
            // Integers and data are exact. A big-M among them must not widen the tolerance.
            const bool exact = model.integer[j] != 0 || model.box.fixed(j);
            largest_term = std::max(largest_term, std::abs(a * x[j]) * (exact ? 1e-6 : 1));
            largest_entry = std::max(largest_entry, std::abs(a));
        }
        const double unit = largest_entry > 0 ? std::min(largest_entry, 1.0) : 1.0;
        const double size = std::max(largest_term, unit);
        if (!within(activity, model.row_lower[i], model.row_upper[i], tolerance * size))
            return false;
    }
    return true;
}

void snap(const LinearModel& model, std::span<double> x) {
    for (int j = 0; j < model.columns(); ++j) {
        const double value = model.integer[j] != 0 ? std::round(x[j]) : x[j];
        x[j] = std::max(model.box.lower[j], std::min(value, model.box.upper[j])) + 0.0;
    }
}

void Certificate::price_rows(const LinearModel& model, std::span<const double> multipliers,
                             double scale) {
    bound = 0;
    size = 0;
    for (int i = 0; i < model.rows(); ++i) {
        const double y = scale * multipliers[i];
        const double side = y > 0 ? model.row_lower[i] : model.row_upper[i];
        if (y == 0 || std::isinf(side)) continue;
        bound += y * side;
        size += std::abs(y * side);
        for (const auto& [j, a] : model.matrix[i]) reduced[j] -= y * a;
    }
}

void Certificate::price_columns(const LinearModel& model, std::span<const double> x, double noise) {
    for (int j = 0; j < model.columns(); ++j) {
        const double d = reduced[j];
        if (d == 0) continue;
        double at = d > 0 ? model.box.lower[j] : model.box.upper[j];
        // Round-off times a far bound, or a far point, would be no small error.
        if (std::abs(at) > kFarBound && std::abs(d) <= noise) {
            const double near = x.empty() || std::abs(x[j]) > kFarBound ? 0 : x[j];
            at = std::max(model.box.lower[j], std::min(near, model.box.upper[j]));
        }
        bound += d * at;
        size += std::abs(d * at);
    }
    bound = std::isnan(bound) ? -kInfinity : bound - (1e-15 * size);
}

void Certificate::prove_bound(const LinearModel& model, std::span<const double> multipliers,
                              std::span<const double> x, double noise) {
    reduced = model.cost;
    price_rows(model, multipliers, 1);
    price_columns(model, x, noise);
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
    const double scale =
        1 / (largest_term > 0 ? std::min(largest_multiplier, largest_term) : largest_multiplier);
    reduced.assign(model.columns(), 0);
    price_rows(model, ray, scale);
    price_columns(model, {}, 1e-11 * scale * largest_term);
    return bound > 1e-10 + (1e-13 * size);
}

}  // namespace domsip
