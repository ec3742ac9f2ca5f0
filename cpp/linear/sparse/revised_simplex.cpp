#include "linear/sparse/revised_simplex.hpp"

#include <algorithm>
#include <cmath>

#include "program/tolerances.hpp"

namespace domsip {

void RevisedSimplex::load(const Basis& places) {
    n_ = lp_->columns.size();
    m_ = lp_->rows.size();
    place_ = places;
    for (Vector* vector : {&value_, &reduced_, &freedom_}) vector->resize(n_ + m_);
    weight_.assign(n_ + m_, 1);
    for (Scattered* vector : {&inverse_row_, &pivot_column_, &scratch_}) vector->reset(m_);
    pivot_row_.reset(n_ + m_);
    factored_ = false;
}

void RevisedSimplex::refactor() {
    basic_.clear();
    for (int v = 0; v < n_ + m_; ++v) {
        if (place_[v] != Place::kBasic) continue;
        basic_.push_back(v);
        place_[v] = Place::kLower;  // in case it turns out to be singular
    }
    factor_.build(lp_->rows, lp_->columns, basic_);
    for (const int v : basic_) place_[v] = Place::kBasic;
    factored_ = true;
    priced_ = false;
}

void RevisedSimplex::compute_reduced_costs() {
    Scattered& y = scratch_;
    for (int i = 0; i < m_; ++i) y.value[i] = cost_[basic_[i]];
    y.find_places();
    factor_.solve_transposed(y);
    reduced_ = cost_;
    for (const int i : y.places()) {
        const double multiplier = y.value[i];
        reduced_[n_ + i] -= multiplier;
        for (const auto& [j, a] : lp_->rows[i]) reduced_[j] -= multiplier * a;
        work_ += count(lp_->rows[i]);
    }
    for (const int v : basic_) reduced_[v] = 0;
    priced_ = true;
}

void RevisedSimplex::put(int variable, Place place) {
    const double lower = lp_->lower[variable];
    const double upper = lp_->upper[variable];
    place_[variable] = place;
    const double freedom = lower < upper ? 1 : 0;
    freedom_[variable] = place == Place::kLower ? freedom : -freedom;
    value_[variable] = place == Place::kLower ? lower : upper;
}

// Puts each non-basic variable on the bound that its reduced cost asks for. If it has no such
// bound, or only a far one, its cost is shifted instead.
void RevisedSimplex::place_nonbasics() {
    const double noise = tolerance::kHarris * lp_->cost_unit;
    free_.clear();
    for (int v = 0; v < n_ + m_; ++v) {
        freedom_[v] = 0;
        if (place_[v] == Place::kBasic) continue;
        const double d = reduced_[v];
        const bool has_lower = lp_->lower[v] >= -tolerance::kFar;
        const bool has_upper = lp_->upper[v] <= tolerance::kFar;
        const bool wants_up = std::abs(d) <= noise ? place_[v] == Place::kUpper : d < 0;
        if (wants_up ? has_upper : has_lower) {
            put(v, wants_up ? Place::kUpper : Place::kLower);
            continue;
        }
        if (std::abs(d) > noise) {
            cost_[v] -= d;
            reduced_[v] = 0;
            shifted_ = true;
        }
        if (has_lower || has_upper) {
            put(v, has_upper ? Place::kUpper : Place::kLower);
        } else {
            place_[v] = Place::kZero;
            value_[v] = 0;
            free_.push_back(v);
        }
    }
    work_ += 4 * (n_ + m_);
}

void RevisedSimplex::compute_values() {
    Scattered& x = scratch_;
    objective_ = 0;
    for (const int v : basic_) value_[v] = 0;
    for (int i = 0; i < m_; ++i) {
        x.value[i] = value_[n_ + i];
        objective_ += reduced_[n_ + i] * value_[n_ + i];
    }
    for (int j = 0; j < n_; ++j) {
        const double value = value_[j];
        if (value == 0) continue;
        objective_ += reduced_[j] * value;
        for (const auto& [i, a] : lp_->columns[j]) x.value[i] += value * a;
        work_ += count(lp_->columns[j]);
    }
    x.find_places();
    factor_.solve(x);
    double largest = 0;
    for (const int i : x.places())
        largest = std::max(largest, basic_[i] < n_ ? std::abs(x.value[i]) : 0);
    noise_ = precise_ ? 0 : std::min(tolerance::kRoundOff * largest, tolerance::kSliver);
    squared_violation_.resize(m_);
    is_listed_.resize(m_);
    violated_.clear();
    for (int i = 0; i < m_; ++i) {
        value_[basic_[i]] = -x.value[i];
        const double missed = violation(basic_[i]);
        squared_violation_[i] = missed * missed;
        is_listed_[i] = missed > 0 ? 1 : 0;
        if (missed > 0) violated_.push_back(i);
    }
    work_ += (2 * n_) + (8 * m_);
    if (precise_) refine_values();
}

// Values that were large on the way have lost digits, which the rows' residuals give back.
void RevisedSimplex::refine_values() {
    Scattered& residual = scratch_;
    for (int i = 0; i < m_; ++i) {
        ExactSum sum;
        sum += value_[n_ + i];
        for (const auto& [j, a] : lp_->rows[i]) sum += a * value_[j];
        residual.value[i] = sum.value() / tolerance::kFactorDust;  // or it would pass for dust
    }
    residual.find_places();
    factor_.solve(residual);
    move_basics(residual, tolerance::kFactorDust);
    work_ += 4 * count(lp_->rows.entries);
}

double RevisedSimplex::violation(int variable) const {
    const double value = value_[variable];
    const double missed = std::max(lp_->lower[variable] - value, value - lp_->upper[variable]);
    return missed > leeway_[variable] + noise_ + (tolerance::kSumRoundOff * std::abs(value))
               ? missed
               : 0;
}

void RevisedSimplex::add_column(int variable, double factor, Scattered& sum) const {
    if (variable >= n_) return sum.add(variable - n_, factor);
    for (const auto& [i, a] : lp_->columns[variable]) sum.add(i, factor * a);
}

const Vector& RevisedSimplex::inverse_row_of(int variable) {
    inverse_row_.clear();
    inverse_row_.add(static_cast<int>(std::ranges::find(basic_, variable) - basic_.begin()), 1);
    factor_.solve_transposed(inverse_row_);
    return inverse_row_.value;
}

// Raising a non-basic variable by 1 lowers the row's basic variable by its entry.
void RevisedSimplex::compute_pivot_row(int row) {
    inverse_row_.clear();
    inverse_row_.add(row, 1);
    factor_.solve_transposed(inverse_row_, true);

    const SparseRows& rows = lp_->rows;
    int entries = 0;
    for (const int i : inverse_row_.places()) entries += count(rows[i]);
    pivot_row_.clear();
    const bool dense = entries > n_;
    for (const int i : inverse_row_.places()) {
        const double weight = inverse_row_.value[i];
        pivot_row_.add(n_ + i, weight);
        if (dense) {
            for (const auto& [j, a] : rows[i]) pivot_row_.value[j] += weight * a;
        } else {
            for (const auto& [j, a] : rows[i]) pivot_row_.add(j, weight * a);
        }
    }
    for (int j = 0; j < n_ && dense; ++j) {
        pivot_row_.index[pivot_row_.size] = j;
        pivot_row_.size += pivot_row_.value[j] != 0 ? 1 : 0;
    }
    work_ += 150 + entries + (6 * pivot_row_.size);
}

void RevisedSimplex::compute_pivot_column(int variable) {
    pivot_column_.clear();
    add_column(variable, 1, pivot_column_);
    factor_.solve(pivot_column_, true);
}

bool RevisedSimplex::pivot_is_accurate(int row, int entering) const {
    const double pivot = pivot_column_.value[row];
    return std::abs(pivot - pivot_row_.value[entering]) <
           tolerance::kPivotAgreement / 100 * std::abs(pivot) * (factor_.updates() == 0 ? 1e4 : 1);
}

void RevisedSimplex::move_basics(const Scattered& direction, double step) {
    for (const int i : direction.places()) {
        value_[basic_[i]] -= step * direction.value[i];
        const double missed = violation(basic_[i]);
        squared_violation_[i] = missed * missed;
        if (missed > 0 && is_listed_[i] == 0) {
            is_listed_[i] = 1;
            violated_.push_back(i);
        }
    }
    work_ += 6 * direction.size;
}

// Needs the pivot's row and column.
void RevisedSimplex::exchange(int row, int entering, Place leaves_to) {
    const int leaving = basic_[row];
    const double pivot = pivot_column_.value[row];
    const double bound = (leaves_to == Place::kLower ? lp_->lower : lp_->upper)[leaving];
    const double step = (value_[leaving] - bound) / pivot;
    objective_ += reduced_[entering] * step;

    const double dual_step = reduced_[entering] / pivot_row_.value[entering];
    if (dual_step != 0) {
        for (const int v : pivot_row_.places()) {
            reduced_[v] -= place_[v] == Place::kBasic ? 0 : dual_step * pivot_row_.value[v];
        }
    }
    reduced_[entering] = 0;
    reduced_[leaving] = -dual_step;

    if (place_[entering] == Place::kZero) std::erase(free_, entering);
    put(leaving, leaves_to);
    basic_[row] = entering;
    place_[entering] = Place::kBasic;
    freedom_[entering] = 0;
    pivot_column_.value[row] = -1;  // which moves the entering variable with the others
    move_basics(pivot_column_, step);
    factor_.update(row, pivot);
    ++pivots_;
}

bool RevisedSimplex::must_stop() {
    return pivots_ > 2000 + (10 * (m_ + n_)) || (pivots_ % 64 == 63 && stop_->requested());
}

SimplexClaim RevisedSimplex::solve(double cutoff, int most_pivots, bool precise) {
    pivots_ = 0;
    most_pivots_ = most_pivots;
    precise_ = precise;
    leeway_ = lp_->leeway;
    if (!factored_) refactor();
    if (!priced_ || shifted_) {
        cost_ = lp_->cost;
        shifted_ = false;
        compute_reduced_costs();
    }
    place_nonbasics();
    compute_values();
    return iterate(cutoff);
}

SimplexClaim RevisedSimplex::forgive(double cutoff) {
    const int variable = basic_[ray_row_];
    if (violation(variable) > tolerance::kSliver + (100 * noise_)) return SimplexClaim::kLost;
    leeway_[variable] = 2 * violation(variable);
    squared_violation_[ray_row_] = 0;
    return iterate(cutoff);
}

SimplexClaim RevisedSimplex::iterate(double cutoff) {
    constexpr int kRounds = 6;
    for (int round = 0; round < kRounds; ++round) {
        SimplexClaim claim = iterate_dual(cutoff);
        if (claim != SimplexClaim::kOptimal && claim != SimplexClaim::kCutoff) return claim;
        if (std::exchange(shifted_, false)) {
            cost_ = lp_->cost;
            compute_reduced_costs();
        }

        if (claim == SimplexClaim::kOptimal && choose_improving() >= 0) claim = iterate_primal();

        if (claim == SimplexClaim::kOptimal && precise_ && pivots_ > 0) refine_values();
        if (claim != SimplexClaim::kOptimal || choose_leaving_row() < 0) return claim;
        cutoff = kInfinity;
    }

    return SimplexClaim::kLost;
}

}  // namespace domsip
