#include "program/linear_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace domsip {

double dot(std::span<const double> left, std::span<const double> right) {
    return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

SparseVector nonzeros(std::span<const double> dense) {
    SparseVector sparse;
    for (int j = 0; j < count(dense); ++j) {
        if (dense[j] != 0) sparse.push_back({j, dense[j]});
    }
    return sparse;
}

std::vector<int> largest(std::span<const double> values, double floor, int most) {
    std::vector<int> found;
    for (int k = 0; k < count(values); ++k) {
        if (values[k] > floor) found.push_back(k);
    }
    const int kept = std::min(most, count(found));
    std::ranges::partial_sort(found, found.begin() + kept, {},
                              [&](int k) { return std::pair(-values[k], k); });
    found.resize(kept);
    return found;
}

std::vector<int> descending(std::span<const double> values, int most) {
    std::vector<std::pair<double, int>> keyed(values.size());
    for (int k = 0; k < count(values); ++k) keyed[k] = {-values[k], k};
    if (most < count(keyed)) {
        std::ranges::nth_element(keyed, keyed.begin() + most);
        keyed.resize(most);
    }
    std::ranges::sort(keyed);
    std::vector<int> order(keyed.size());
    for (int rank = 0; rank < count(keyed); ++rank) order[rank] = keyed[rank].second;
    return order;
}

double quantile(Vector values, double share) {
    const auto at = values.begin() + static_cast<int>(share * (count(values) - 1));
    std::ranges::nth_element(values, at);
    return *at;
}

void SparseRows::transpose_into(int columns, SparseRows& transposed) const {
    auto& next = transposed.start;
    next.assign(columns + 2, 0);
    for (const auto& entry : entries) ++next[entry.index + 2];
    std::partial_sum(next.begin(), next.end(), next.begin());
    transposed.entries.resize(entries.size());
    for (int row = 0; row < size(); ++row) {
        for (const auto& [column, value] : (*this)[row]) {
            transposed.entries[next[column + 1]++] = {row, value};
        }
    }
    next.pop_back();
}

bool LinearModel::has_integers() const { return std::ranges::find(integer, 1) != integer.end(); }

int LinearModel::add_column(double column_cost, double lower, double upper, bool is_integer) {
    cost.push_back(column_cost);
    box.lower.push_back(lower);
    box.upper.push_back(upper);
    integer.push_back(is_integer ? 1 : 0);
    return columns() - 1;
}

void LinearModel::add_row(std::span<const Entry> entries, double lower, double upper) {
    matrix.entries.insert(matrix.entries.end(), entries.begin(), entries.end());
    close_row(lower, upper);
}

void LinearModel::close_row(double lower, double upper) {
    matrix.close_row();
    row_lower.push_back(lower);
    row_upper.push_back(upper);
}

void LinearModel::keep_first_rows(int kept) {
    matrix.start.resize(kept + 1);
    matrix.entries.resize(matrix.start.back());
    row_lower.resize(kept);
    row_upper.resize(kept);
}

void LinearModel::clear() {
    keep_first_rows(0);
    cost.clear();
    box.lower.clear();
    box.upper.clear();
    integer.clear();
}

namespace {

std::pair<double, double> magnitudes_of(std::span<const double> values) {
    double least = kInfinity;
    double most = 0;
    for (const double value : values) {
        if (value == 0) continue;
        least = std::min(least, std::abs(value));
        most = std::max(most, std::abs(value));
    }
    if (most == 0) return {1, 1};
    const double dust = std::min(tolerance::kDustShare * most, tolerance::kDustSize);
    if (least >= dust) return {least, most};
    least = most;
    for (const double value : values) {
        if (std::abs(value) >= dust) least = std::min(least, std::abs(value));
    }
    return {least, most};
}

}  // namespace

double least_magnitude(std::span<const double> values) { return magnitudes_of(values).first; }

double typical_magnitude(std::span<const double> values) {
    auto [least, most] = magnitudes_of(values);
    if (most > tolerance::kOutlier * least) {
        most = least;
        for (const double value : values) {
            if (std::abs(value) <= tolerance::kOutlier * least)
                most = std::max(most, std::abs(value));
        }
    }
    return std::ldexp(1.0, (std::ilogb(least) + std::ilogb(most)) / 2);
}

double common_divisor(std::span<const double> values) {
    double most = 0;
    for (const double value : values) most = std::max(most, std::abs(value));
    double divisor = most;
    for (const double value : values) {
        double rest = std::abs(value);
        while (rest > tolerance::kGridShare * most) {
            divisor = std::exchange(rest, std::abs(std::remainder(divisor, rest)));
        }
        if (divisor <= tolerance::kFinestGrid * most) return 0;
        divisor = most / std::round(most / divisor);
    }
    const auto divides = [&](double value) {
        return std::abs(std::remainder(value, divisor)) <=
               tolerance::kSumRoundOff * std::abs(value);
    };
    return std::ranges::all_of(values, divides) ? divisor : 0;
}

double round_up(double bound, double step) {
    if (step == 0 || !std::isfinite(bound)) return bound;
    const double steps = bound / step;
    const double doubt = tolerance::kGridSteps + (tolerance::kGridShare * std::abs(steps));
    return std::max(bound, step * std::ceil(steps - doubt));
}

double least_that_lifts_to(double needed, double step) {
    if (step == 0 || std::isinf(needed)) return needed;
    const double steps = needed / step;
    const double doubt = tolerance::kGridSteps + (tolerance::kGridShare * std::abs(steps));
    return std::min(needed, step * (std::ceil(steps - tolerance::kWholeBound) - 1 + (10 * doubt)));
}

}  // namespace domsip
