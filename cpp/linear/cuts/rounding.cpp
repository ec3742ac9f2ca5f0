#include "linear/cuts/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace domsip {
namespace {

constexpr int kMostDivisors = 6;
constexpr int kMostFlips = 12;

bool is_inside(double value, double range) {
    return value > tolerance::kSliver && value < range - tolerance::kSliver;
}

// The rounding function, for a side with this fractional part.
double rounded(double entry, double fraction) {
    const double whole = std::floor(entry);
    return whole + (std::max(0.0, entry - whole - fraction) / (1 - fraction));
}

}  // namespace

void Rounding::Term::flip(double& side) {
    side -= entry * range;
    from.constant += direction * range;
    direction = -direction;
    entry = -entry;
    value = range - value;
}

void Rounding::look_at(const LinearModel& model, const VariableBounds& bounds,
                       const Vector& point) {
    model_ = &model;
    bounds_ = &bounds;
    point_ = &point;
    activity_.resize(model.rows());
    is_whole_row_.resize(model.rows());

    for (int i = 0; i < model.rows(); ++i) {
        activity_[i] = dot(model.matrix[i], point);
        const bool whole = std::ranges::all_of(model.matrix[i], [&](const Entry& a) {
            return model.integer[a.index] != 0 && is_whole(a.value);
        });
        is_whole_row_[i] =
            whole && is_whole(model.row_lower[i]) && is_whole(model.row_upper[i]) ? 1 : 0;
    }
    for (Scattered* vector : {&sum_, &magnitude_, &scratch_}) vector->reset(model.columns());
    work_ += 4 * count(model.matrix.entries);
}

void Rounding::clear_sum() {
    sum_.clear();
    magnitude_.clear();
    multipliers_.clear();
}

void Rounding::add_to_sum(int row, double multiplier) {
    multipliers_.push_back({row, multiplier});
    for (const auto& [j, a] : model_->matrix[row]) {
        sum_.add(j, multiplier * a);
        magnitude_.add(j, std::abs(multiplier * a));
    }
    work_ += 6 * count(model_->matrix[row]);
}

double Rounding::freedom(int column) const {
    const Vector& x = *point_;
    return std::min(x[column] - bounds_->lower(column).at(x),
                    bounds_->upper(column).at(x) - x[column]);
}

double Rounding::slack(int row) const {
    return std::min(activity_[row] - model_->row_lower[row],
                    model_->row_upper[row] - activity_[row]);
}

// It is counted from its nearer bound. At a tie, from the one that lets the cut do without it.
bool Rounding::add_term(std::vector<Term>& terms, int variable, double entry, double value,
                        const VariableBound& lower, const VariableBound& upper) {
    const double above = value - lower.at(*point_);
    const double below = upper.at(*point_) - value;
    if (std::isinf(above) && std::isinf(below)) return false;
    const bool from_upper =
        std::abs(above - below) <= tolerance::kSliver ? entry < 0 : below < above;
    const VariableBound& from = from_upper ? upper : lower;
    side_ -= entry * from.constant;
    size_ += std::abs(entry * from.constant);
    if (from.integer >= 0) scratch_.add(from.integer, entry * from.factor);
    const bool plain = lower.integer < 0 && upper.integer < 0;
    if (plain && lower.constant == upper.constant) return true;
    const double direction = from_upper ? -1 : 1;
    terms.push_back({variable, from, direction, direction * entry,
                     std::max(0.0, std::min(above, below)),
                     plain ? upper.constant - lower.constant : kInfinity});
    return true;
}

// The sum of the rows, less the same sum of their activities, is zero.
bool Rounding::make_terms(double sign) {
    const LinearModel& model = *model_;
    const Vector& x = *point_;
    integers_.clear();
    continuous_.clear();
    scratch_.clear();
    side_ = size_ = 0;
    work_ += 100 + (25 * (sum_.size + count(multipliers_)));
    for (const int j : sum_.places()) {
        const double entry = sign * sum_.value[j];
        size_ += magnitude_.value[j] * std::abs(x[j]);
        if (std::abs(entry) <= tolerance::kCancellation * magnitude_.value[j]) continue;
        if (model.integer[j] != 0) {
            scratch_.add(j, entry);
        } else if (!add_term(continuous_, j, entry, x[j], bounds_->lower(j), bounds_->upper(j))) {
            return false;
        }
    }
    for (const auto& [i, multiplier] : multipliers_) {
        if (!add_term(is_whole_row_[i] != 0 ? integers_ : continuous_, model.columns() + i,
                      -sign * multiplier, activity_[i], {-1, 0, model.row_lower[i]},
                      {-1, 0, model.row_upper[i]}))
            return false;
    }
    return std::ranges::all_of(scratch_.places(), [&](int j) {
        return add_term(integers_, j, scratch_.value[j], x[j], bounds_->lower(j),
                        bounds_->upper(j));
    });
}

double Rounding::depth_for(double divisor) const {
    const double side = side_ / divisor;
    const double fraction = side - std::floor(side);
    if (fraction < tolerance::kLeastFraction || fraction > 1 - tolerance::kLeastFraction ||
        std::abs(side) > tolerance::kLargeTerm)
        return 0;
    double excess = -std::floor(side);
    double length = 0;
    for (const Term& term : integers_) {
        const double entry = rounded(term.entry / divisor, fraction);
        excess += entry * term.value;
        length += entry * entry;
    }
    const double factor = 1 / (divisor * (1 - fraction));
    for (const Term& term : continuous_) {
        const double entry = std::min(term.entry, 0.0) * factor;
        excess += entry * term.value;
        length += entry * entry;
    }
    return length > 0 ? excess / std::sqrt(length) : 0;
}

// Returns 0 if no cut is deep enough.
double Rounding::choose_divisor() {
    divisors_.clear();
    for (const Term& term : integers_) {
        const double size = std::abs(term.entry);
        const auto is_same = [&](double other) { return std::abs(other - size) <= size / 1000; };
        if (is_inside(term.value, term.range) && size > tolerance::kLeastDivisor &&
            count(divisors_) < kMostDivisors && std::ranges::none_of(divisors_, is_same))
            divisors_.push_back(size);
    }
    double best = 0;
    double depth = -kInfinity;
    const auto improves = [&](double divisor) {
        work_ += 10 + (6 * count(integers_)) + (2 * count(continuous_));
        const double found = depth_for(divisor);
        if (found == 0 || found <= depth) return false;
        depth = found;
        best = divisor;
        return true;
    };
    for (const double divisor : divisors_) improves(divisor);
    if (depth <= 0 && !divisors_.empty()) {
        // A flow that the cut would do without may still belong to a cover.
        bool has_flipped = false;
        for (Term& term : continuous_) {
            if (term.entry <= 0 || std::isinf(term.range) || !is_inside(term.value, term.range))
                continue;
            term.flip(side_);
            size_ += std::abs(term.entry * term.range);
            has_flipped = true;
        }
        if (has_flipped) {
            best = 0;
            depth = -kInfinity;
            for (const double divisor : divisors_) improves(divisor);
        }
    }
    if (best == 0) return 0;
    if (depth > 0) {
        const double first = best;
        for (const double part : {2, 4, 8}) improves(first / part);
    }
    int flips = 0;
    for (std::vector<Term>* terms : {&integers_, &continuous_}) {
        for (Term& term : *terms) {
            if (std::isinf(term.range) || !is_inside(term.value, term.range) ||
                ++flips > kMostFlips)
                continue;
            const auto before = std::pair(term, side_);
            term.flip(side_);
            if (improves(best)) {
                size_ += std::abs(term.entry * term.range);
            } else {
                std::tie(term, side_) = before;
            }
        }
    }
    return depth > tolerance::kLeastDepth ? best : 0;
}

void Rounding::add_to_cut(const Term& term, double entry) {
    if (entry == 0) return;
    const double factor = entry * term.direction;
    side_ += factor * term.from.constant;
    size_ += std::abs(factor * term.from.constant);
    if (term.from.integer >= 0) scratch_.add(term.from.integer, -factor * term.from.factor);
    const int row = term.variable - model_->columns();
    if (row < 0) return scratch_.add(term.variable, factor);
    for (const auto& [j, a] : model_->matrix[row]) {
        scratch_.add(j, factor * a);
        size_ += std::abs(factor * a * (*point_)[j]);
    }
    work_ += 4 * count(model_->matrix[row]);
}

std::optional<RowCut> Rounding::cut(double sign) {
    if (!make_terms(sign)) return std::nullopt;
    const double divisor = choose_divisor();
    if (divisor == 0) return std::nullopt;
    const double side = side_ / divisor;
    const double fraction = side - std::floor(side);
    side_ = std::floor(side);
    size_ /= divisor * (1 - fraction);
    scratch_.clear();
    for (const Term& term : integers_) add_to_cut(term, rounded(term.entry / divisor, fraction));
    for (const Term& term : continuous_)
        add_to_cut(term, std::min(term.entry, 0.0) / (divisor * (1 - fraction)));
    return tidy_cut();
}

// Tiny entries would spoil the LP's pivots, so their columns are moved to their bounds.
std::optional<RowCut> Rounding::tidy_cut() {
    double largest = 0;
    for (const int j : scratch_.places()) largest = std::max(largest, std::abs(scratch_.value[j]));
    if (largest <= tolerance::kSliver) return std::nullopt;
    RowCut cut;
    double length = 0;
    for (const int j : scratch_.places()) {
        const double entry = scratch_.value[j] / largest;
        const double bound = entry > 0 ? model_->box.lower[j] : model_->box.upper[j];
        if (std::abs(entry) >= tolerance::kLeastCutEntry && !model_->box.fixed(j)) {
            cut.entries.push_back({j, entry});
            length += entry * entry;
        } else if (std::abs(bound) <= tolerance::kLargeTerm) {
            side_ -= scratch_.value[j] * bound;
        } else if (std::abs(entry) > tolerance::kSlopeDust) {
            return std::nullopt;
        }
    }
    if (size_ > tolerance::kLargeTerm * largest || cut.entries.empty()) return std::nullopt;
    std::ranges::sort(cut.entries, {}, &Entry::index);
    cut.limit = (side_ + (tolerance::kCancellation * (size_ + std::abs(side_)))) / largest;
    cut.depth = (dot(cut.entries, *point_) - cut.limit) / std::sqrt(length);
    work_ += 20 * scratch_.size;
    return cut.depth > tolerance::kLeastDepth ? std::optional(std::move(cut)) : std::nullopt;
}

}  // namespace domsip
