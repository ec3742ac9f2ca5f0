#include "linear/sparse/compact_lp.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "program/tolerances.hpp"

namespace domsip {
namespace {

// Clearing the mantissa is many times quicker than a logarithm.
double power_of_two_below(double size) {
    constexpr std::uint64_t kExponent = 0x7ff0000000000000;
    if (size <= tolerance::kDustSize) return 1;
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) & kExponent);
}

Place mirrored(Place place) {
    if (place == Place::kLower) return Place::kUpper;
    return place == Place::kUpper ? Place::kLower : place;
}

}  // namespace

void CompactLp::build(int parameters) {
    const int n = model_.columns();
    kept_.clear();
    left_out_.clear();
    place_of_.resize(n);
    for (int j = 0; j < n; ++j) {
        const bool fixed = parameters < 0 ? model_.box.fixed(j) : j >= n - parameters;
        place_of_[j] = fixed ? -1 : count(kept_);
        (fixed ? left_out_ : kept_).push_back(j);
    }
    columns_ = count(kept_);
    model_rows_ = model_.rows();

    SparseRows& rows = lp_.rows;
    rows.start.assign(1, 0);
    rows.entries.clear();
    bound_rows_.clear();
    fixed_entries_.clear();
    for (int i = 0; i < model_rows_; ++i) {
        for (int at = model_.matrix.start[i]; at < model_.matrix.start[i + 1]; ++at) {
            const auto [j, a] = model_.matrix.entries[at];
            if (place_of_[j] < 0) {
                fixed_entries_.push_back({i, at});
            } else if (a != 0) {
                rows.entries.push_back({place_of_[j], a});
            }
        }
        const int length = count(rows.entries) - rows.start.back();
        if (length == 0) {
            bound_rows_.push_back({i, -1, 0});
        } else if (length == 1 && std::abs(rows.entries.back().value) > tolerance::kDustSize) {
            bound_rows_.push_back({i, rows.entries.back().index, 1 / rows.entries.back().value});
            rows.entries.pop_back();
        } else {
            rows.close_row();
            kept_.push_back(n + i);
        }
    }
    scale();
    rows.transpose_into(columns_, lp_.columns);
    lp_.lower.resize(kept_.size());
    lp_.upper.resize(kept_.size());
    lower_source_.assign(columns_, -1);
    upper_source_.assign(columns_, -1);
    model_cost_.clear();
}

// Each row's largest entry is brought near 1, and then each column's.
void CompactLp::scale() {
    SparseRows& rows = lp_.rows;
    units_.assign(kept_.size(), 0);
    lp_.leeway.assign(kept_.size(), 1);  // for a column, its largest entry until the end
    for (int i = 0; i < rows.size(); ++i) {
        const std::span row(rows.entries.data() + rows.start[i], rows[i].size());
        double largest = 0;
        for (const Entry& a : row) largest = std::max(largest, std::abs(a.value));
        const double unit = power_of_two_below(largest);
        const double inverse = 1 / unit;
        for (auto& [j, a] : row) {
            lp_.leeway[j] = std::max(lp_.leeway[j], std::abs(a));
            a *= inverse;
            units_[j] = std::max(units_[j], std::abs(a));
        }
        const double size = largest > tolerance::kDustSize ? largest : 1;
        units_[columns_ + i] = -unit;
        lp_.leeway[columns_ + i] =
            std::max(leeway_ * std::min(size, 1.0), tolerance::kRoundOff * size) * inverse;
    }
    for (int j = 0; j < columns_; ++j) units_[j] = 1 / power_of_two_below(units_[j]);
    for (auto& [j, a] : rows.entries) a *= units_[j];
    for (auto& [row, j, inverse] : bound_rows_) {
        if (j < 0) continue;
        lp_.leeway[j] = std::max(lp_.leeway[j], 1 / std::abs(inverse));
        inverse /= units_[j];
    }
    // Moving a column into its bounds must not break a row.
    has_large_entries_ = false;
    for (int j = 0; j < columns_; ++j) {
        const double largest = lp_.leeway[j];
        has_large_entries_ |= largest > tolerance::kLarge;
        const double least = largest > tolerance::kLarge ? 0 : tolerance::kLeastLeeway;
        lp_.leeway[j] = std::max(leeway_ / largest, least) / units_[j];
    }
}

bool CompactLp::fits() const {
    return model_rows_ == model_.rows() &&
           std::ranges::all_of(left_out_, [&](int j) { return model_.box.fixed(j); });
}

bool CompactLp::read_costs() {
    if (model_cost_ == model_.cost && !model_cost_.empty()) return false;
    model_cost_ = model_.cost;
    lp_.cost.assign(kept_.size(), 0);
    for (int j = 0; j < columns_; ++j) lp_.cost[j] = model_cost_[kept_[j]] * units_[j];
    lp_.cost_unit = typical_magnitude(lp_.cost);
    return true;
}

// At a tie the row gives the bound, since its multiplier then says what the fixed columns cost.
void CompactLp::apply_bound_row(int k) {
    const auto [i, j, inverse] = bound_rows_[k];
    double lower = (model_.row_lower[i] - fixed_activity_[i]) * inverse;
    double upper = (model_.row_upper[i] - fixed_activity_[i]) * inverse;
    if (inverse < 0) std::swap(lower, upper);
    if (lower >= lp_.lower[j] && lower > -kInfinity) {
        lp_.lower[j] = lower;
        lower_source_[j] = k;
    }
    if (upper <= lp_.upper[j] && upper < kInfinity) {
        lp_.upper[j] = upper;
        upper_source_[j] = k;
    }
}

// Of the fixed terms, and of the side if it is finite.
double CompactLp::size_of_fixed(int row) const {
    const double side = std::min(std::abs(model_.row_lower[row]), std::abs(model_.row_upper[row]));
    double size = std::isinf(side) ? 0 : side;
    for (const auto& [j, a] : model_.matrix[row])
        size += place_of_[j] < 0 ? std::abs(a * model_.box.lower[j]) : 0;
    return size;
}

bool CompactLp::read_bounds(Vector& ray) {
    const Box& box = model_.box;
    offset_ = 0;
    for (const int j : left_out_) offset_ += model_.cost[j] * box.lower[j];
    fixed_activity_.assign(model_rows_, 0);
    for (const auto [i, at] : fixed_entries_) {
        const auto [j, a] = model_.matrix.entries[at];
        fixed_activity_[i] += a * box.lower[j];
    }
    for (int j = 0; j < columns_; ++j) {
        const double inverse = 1 / units_[j];
        lp_.lower[j] = box.lower[kept_[j]] * inverse;
        lp_.upper[j] = box.upper[kept_[j]] * inverse;
        lower_source_[j] = upper_source_[j] = -1;
    }
    for (int v = columns_; v < count(kept_); ++v) {
        const int i = kept_[v] - model_.columns();
        const double inverse = 1 / units_[v];
        lp_.lower[v] = (model_.row_upper[i] - fixed_activity_[i]) * inverse;
        lp_.upper[v] = (model_.row_lower[i] - fixed_activity_[i]) * inverse;
    }
    for (int k = 0; k < count(bound_rows_); ++k) {
        const auto [i, j, inverse] = bound_rows_[k];
        if (j >= 0) {
            apply_bound_row(k);
            continue;
        }
        const double below = model_.row_lower[i] - fixed_activity_[i];
        const double missed = std::max(below, fixed_activity_[i] - model_.row_upper[i]);
        if (missed <= leeway_ || missed <= leeway_ + (tolerance::kForgivenMiss * size_of_fixed(i)))
            continue;
        ray.assign(model_rows_, 0);
        ray[i] = below > 0 ? 1 : -1;
        return false;
    }
    for (int j = 0; j < columns_; ++j) {
        if (lp_.lower[j] <= lp_.upper[j]) continue;
        double slip = lp_.leeway[j];
        for (const int k : {lower_source_[j], upper_source_[j]}) {
            if (k >= 0)
                slip += tolerance::kForgivenMiss * size_of_fixed(bound_rows_[k].row) *
                        std::abs(bound_rows_[k].inverse);
        }
        if (lp_.lower[j] <= lp_.upper[j] + slip) {
            lp_.lower[j] = lp_.upper[j] = upper_source_[j] < 0 ? lp_.upper[j] : lp_.lower[j];
            continue;
        }
        ray.assign(model_rows_, 0);
        for (const auto& [k, sign] : {Entry{lower_source_[j], 1}, Entry{upper_source_[j], -1}}) {
            if (k >= 0) ray[bound_rows_[k].row] += sign * bound_rows_[k].inverse;
        }
        return false;
    }
    return true;
}

void CompactLp::compact(const Basis& whole, Basis& places) const {
    const int n = model_.columns();
    const auto place_of = [&](int v) {
        if (v < count(whole)) return whole[v];
        return v < n ? Place::kLower : Place::kBasic;
    };
    places.resize(kept_.size());
    for (int v = 0; v < count(kept_); ++v)
        places[v] = v < columns_ ? place_of(kept_[v]) : mirrored(place_of(kept_[v]));
    for (const auto& [i, j, inverse] : bound_rows_) {
        const Place place = place_of(n + i);
        if (j >= 0 && place != Place::kBasic) places[j] = inverse > 0 ? place : mirrored(place);
    }
}

void CompactLp::expand(const Basis& places, Basis& whole) const {
    const int n = count(place_of_);
    whole.assign(n + model_rows_, Place::kBasic);
    for (const int j : left_out_) whole[j] = Place::kLower;
    for (int v = columns_; v < count(kept_); ++v) whole[kept_[v]] = mirrored(places[v]);
    for (int j = 0; j < columns_; ++j) {
        const Place place = places[j];
        int k = -1;
        if (place == Place::kLower) k = lower_source_[j];
        if (place == Place::kUpper) k = upper_source_[j];
        if (k < 0) {
            whole[kept_[j]] = place;
        } else {
            whole[n + bound_rows_[k].row] = bound_rows_[k].inverse > 0 ? place : mirrored(place);
        }
    }
}

void CompactLp::expand_point(const Vector& values, Vector& point) const {
    point = model_.box.lower;
    for (int j = 0; j < columns_; ++j) point[kept_[j]] = values[j] * units_[j];
}

void CompactLp::expand_row_weights(const Vector& weights, int variable, Vector& multipliers) const {
    multipliers.assign(model_rows_, 0);
    for (int v = columns_; v < count(kept_); ++v)
        multipliers[kept_[v] - model_.columns()] =
            -weights[v - columns_] * units_[variable] / units_[v];
}

void CompactLp::expand_multipliers(const Vector& reduced, Vector& multipliers) const {
    multipliers.assign(model_rows_, 0);
    const int n = model_.columns();
    for (int v = columns_; v < count(kept_); ++v)
        multipliers[kept_[v] - n] = reduced[v] / units_[v];
    for (int j = 0; j < columns_ && !bound_rows_.empty(); ++j) {
        const int k = reduced[j] > 0 ? lower_source_[j] : upper_source_[j];
        if (k >= 0) multipliers[bound_rows_[k].row] = reduced[j] * bound_rows_[k].inverse;
    }
}

}  // namespace domsip
