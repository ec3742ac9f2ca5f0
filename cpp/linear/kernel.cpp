#include "linear/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

void add_multiple(double factor, const double* from, double* to, int size) {
    for (int b = 0; b < size; ++b) to[b] += factor * from[b];
}

}  // namespace

void Kernel::reset(const SparseRows& matrix, int columns, double dust) {
    dust_ = dust;
    rows_ = &matrix;
    columns_ = columns;
    basic_.clear();
    tight_.clear();
    slot_.clear();
    extend();
}

void Kernel::extend() {
    rows_->transpose_into(columns_, by_column_);
    slot_.resize(columns_ + rows_->size(), -1);
}

void Kernel::reserve(std::size_t needed) {
    if (needed <= stride_) return;
    const std::size_t stride = (needed + (needed / 2) + 8) | 1U;  // odd, to spread over the cache
    Vector inverse(stride * stride);
    for (int a = 0; a < size(); ++a) std::copy_n(column(a), size(), inverse.data() + (a * stride));
    inverse_ = std::move(inverse);
    stride_ = stride;
}

void Kernel::follow(std::span<const Entry> moves, Direction& direction) const {
    Vector& rows = direction.rows;
    rows.assign(rows_->size(), 0);
    direction.columns.assign(size(), 0);
    for (const auto& [variable, step] : moves) {
        if (variable >= columns_) {
            rows[variable - columns_] -= step;
            continue;
        }
        for (const auto& [i, a] : by_column_[variable]) rows[i] += a * step;
    }
    for (int a = 0; a < size(); ++a) {
        const double residual = rows[tight_[a]];
        if (residual != 0) add_multiple(-residual, column(a), direction.columns.data(), size());
    }
    for (int b = 0; b < size(); ++b) {
        double& step = direction.columns[b];
        if (std::abs(step) <= dust_) {
            step = 0;
            continue;
        }
        for (const auto& [i, a] : by_column_[basic_[b]]) rows[i] += a * step;
    }
}

void Kernel::weights_of(int basic, Vector& weights) const {
    weights.assign(size(), 0);
    const auto add_row = [&](int b, double factor) {
        for (int a = 0; a < size(); ++a) weights[a] += factor * column(a)[b];
    };
    if (basic < columns_) {
        add_row(slot_[basic], 1);
    } else {
        for (const auto& [j, value] : (*rows_)[basic - columns_]) {
            if (slot_[j] >= 0) add_row(slot_[j], value);
        }
    }
    for (double& weight : weights) weight = std::abs(weight) <= dust_ ? 0 : weight;
}

void Kernel::price(std::span<const double> cost, Vector& weights) const {
    weights.assign(size(), 0);
    for (int b = 0; b < size(); ++b) {
        const double c = cost[basic_[b]];
        if (c == 0) continue;
        for (int a = 0; a < size(); ++a) weights[a] += c * column(a)[b];
    }
}

void Kernel::drop(std::vector<int>& list, int slot, int offset) {
    const int gone = list[slot];
    list[slot] = list.back();
    slot_[offset + list[slot]] = slot;
    slot_[offset + gone] = -1;
    list.pop_back();
}

// A dictionary pivot. A row that leaves adds a column to the inverse and a column that enters
// adds a row; the opposite moves take one away.
void Kernel::exchange(int leaving, int entering, const Vector& weights,
                      const Direction& direction) {
    const int k = size();
    reserve(k + 1);
    const double inverse_pivot = 1 / change_of(leaving, direction);
    const double* steps = direction.columns.data();
    for (int a = 0; a < k; ++a) {
        const double factor = -weights[a] * inverse_pivot;
        if (factor != 0) add_multiple(factor, steps, column(a), k);
        column(a)[k] = factor;
    }
    if (leaving >= columns_) {
        for (int b = 0; b < k; ++b) column(k)[b] = steps[b] * inverse_pivot;
        column(k)[k] = inverse_pivot;
        slot_[leaving] = k;
        tight_.push_back(leaving - columns_);
    }
    if (entering < columns_) {
        slot_[entering] = k;
        basic_.push_back(entering);
    } else {
        const int slot = slot_[entering];
        const int last = count(tight_) - 1;
        if (slot != last) std::copy_n(column(last), k, column(slot));
        drop(tight_, slot, columns_);
    }
    if (leaving < columns_) {
        const int slot = slot_[leaving];
        const int last = count(basic_) - 1;
        for (int a = 0; a < count(tight_); ++a) column(a)[slot] = column(a)[last];
        drop(basic_, slot, 0);
    }
}

}  // namespace domsip
