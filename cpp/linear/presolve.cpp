#include "linear/presolve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/certificate.hpp"

namespace domsip {
namespace {

constexpr int kPropagationRounds = 6;

using tolerance::kFar;

double least_term(double a, int j, const Box& box) {
    const double bound = a > 0 ? box.lower[j] : box.upper[j];
    return std::abs(bound) > kFar && !box.fixed(j) ? -kInfinity : a * bound;
}

/// The least value of sign * row over a box, with the infinite terms counted apart.
struct Least {
    double finite = 0;
    int infinite = 0;
    double size = 0;
    double widest = 0;  // the most that one term can add

    Least(std::span<const Entry> row, double sign, const Box& box) {
        for (const auto& [j, entry] : row) {
            const double a = sign * entry;
            if (a == 0) continue;
            const double term = least_term(a, j, box);
            widest = std::max(widest, std::abs(a) * (box.upper[j] - box.lower[j]));
            if (std::isinf(term)) {
                ++infinite;
            } else {
                finite += term;
                size = std::max(size, std::abs(term));
            }
        }
    }
    [[nodiscard]] double value() const { return infinite > 0 ? -kInfinity : finite; }
};

// Moves one bound to `limit`, if that is worth while. `direction` is 1 for the upper bound.
bool tighten(Box& box, int j, bool integer, double direction, double limit, double leeway) {
    double& bound = direction > 0 ? box.upper[j] : box.lower[j];
    const double opposite = direction * (direction > 0 ? box.lower[j] : box.upper[j]);
    const double old = direction * bound;
    limit =
        std::max(opposite, integer ? std::floor(limit + leeway + tolerance::kWholeBound) : limit);
    if (limit >= old || std::abs(limit) > kFar) return false;
    if (!integer && limit > opposite) {
        // A sliver of a range only invites round-off.
        if (limit - opposite < tolerance::kSliver * std::max(1.0, std::abs(limit))) return false;
        if (old - limit < std::min(old - opposite, 1 + std::abs(limit)) / 1000) return false;
    }
    bound = (direction * limit) + 0.0;
    return true;
}

// Propagates sign * row <= side.
bool propagate_side(const LinearModel& model, std::span<const Entry> row, double sign, double side,
                    Box& box, bool& changed) {
    if (side == kInfinity) return true;
    const Least least(row, sign, box);
    const double room = side - least.finite;
    const double leeway = tolerance::kSolverFeasibility + (tolerance::kSumRoundOff * least.size);
    if (least.infinite == 0 && room < -leeway) return false;
    if (least.infinite > 1 || (least.infinite == 0 && least.widest <= room)) return true;
    for (const auto& [j, entry] : row) {
        const double a = sign * entry;
        // Round-off in the room, over an entry that is dust, would be no small error.
        if (std::abs(a) <= tolerance::kDustSize || box.fixed(j)) continue;
        const double own = least_term(a, j, box);
        if (least.infinite == 1 && !std::isinf(own)) continue;
        // Small terms are left exact: their round-off is far below every tolerance.
        const double round_off =
            least.size > tolerance::kLarge ? tolerance::kRoundOff * least.size : 0;
        const double limit = (room + round_off + (std::isinf(own) ? 0 : own)) / std::abs(a);
        const double slip = leeway / std::abs(a);
        changed |= tighten(box, j, model.integer[j] != 0, a > 0 ? 1 : -1, limit, slip);
    }
    return true;
}

// For a row sign * a'x <= side: a binary needs no larger coefficient than makes the row idle.
void tighten_coefficients(const LinearModel& model, std::span<Entry> row, double sign,
                          double& side) {
    const Least negated(row, -sign, model.box);
    double excess = -negated.value() - (sign * side);
    if (negated.size > tolerance::kLarge) excess += tolerance::kRoundOff * negated.size;
    if (!(excess > 10 * tolerance::kSliver) || std::isinf(excess)) return;
    for (auto& [j, entry] : row) {
        if (model.integer[j] == 0 || std::abs(entry) <= excess + tolerance::kSliver) continue;
        const double tighter = std::copysign(excess, entry);
        // In this order, a big-M leaves no round-off in the side.
        const double end = sign * entry > 0 ? model.box.upper[j] : model.box.lower[j];
        side = (side - (entry * end)) + (tighter * end);
        entry = tighter;
    }
}

}  // namespace

bool propagate(const LinearModel& model, Box& box) {
    bool changed = true;
    for (int round = 0; changed && round < kPropagationRounds; ++round) {
        changed = false;
        for (int i = 0; i < model.rows(); ++i) {
            if (!propagate_side(model, model.matrix[i], 1, model.row_upper[i], box, changed) ||
                !propagate_side(model, model.matrix[i], -1, -model.row_lower[i], box, changed)) {
                return false;
            }
        }
    }
    return true;
}

// A column goes no further against its cost than some row may need it to. If none does, it is
// fixed.
bool Presolve::drop_needless_values(const LinearModel& model) {
    needed_ = {box_.upper, box_.lower};
    for (int i = 0; i < model.rows(); ++i) {
        const auto row = model.matrix[i];
        for (const double sign : {1.0, -1.0}) {
            const double side = sign > 0 ? model.row_upper[i] : -model.row_lower[i];
            if (side == kInfinity) continue;
            const Least negated(row, -sign, box_);
            const double excess = -negated.value() - side;
            if (excess <= 0) continue;
            const bool is_exact = negated.size <= tolerance::kLarge;
            for (const auto& [j, entry] : row) {
                // From this far inside its worst bound, it meets the row whatever the others do.
                const double a = sign * entry;
                const double step =
                    is_exact && std::abs(a) > tolerance::kSliver ? excess / std::abs(a) : kInfinity;
                if (a > 0)
                    needed_.lower[j] = std::isinf(step)
                                           ? -kInfinity
                                           : std::min(needed_.lower[j], box_.upper[j] - step);
                if (a < 0)
                    needed_.upper[j] = std::isinf(step)
                                           ? kInfinity
                                           : std::max(needed_.upper[j], box_.lower[j] + step);
            }
        }
    }
    bool changed = false;
    for (int j = 0; j < model.columns(); ++j) {
        if (box_.fixed(j)) continue;
        const bool integer = model.integer[j] != 0;
        const double most = integer ? std::ceil(needed_.upper[j]) : needed_.upper[j];
        const double least = integer ? std::floor(needed_.lower[j]) : needed_.lower[j];
        // Each is valid alone. Both at once are not, since a free column might lose all its values.
        changed |= (model.cost[j] >= 0 && tighten(box_, j, integer, 1, most, 0)) ||
                   (model.cost[j] <= 0 && tighten(box_, j, integer, -1, -least, 0));
    }
    return changed;
}

// Such a column equals the excess, so its cost moves to the row's other columns and the row goes.
void Presolve::absorb_penalties(const LinearModel& model) {
    // A huge price would drown the costs that it is added to.
    const double dearest = tolerance::kOutlier * typical_magnitude(cost_);
    appearances_.assign(model.columns(), 0);
    for (const Entry& a : model.matrix.entries) ++appearances_[a.index];
    for (int i = 0; i < model.rows(); ++i) {
        if (std::isinf(model.row_lower[i]) == std::isinf(model.row_upper[i])) continue;
        const double sign = std::isinf(model.row_lower[i]) ? 1 : -1;
        const double side = sign > 0 ? model.row_upper[i] : model.row_lower[i];
        const auto row = model.matrix[i];
        const auto penalty = std::ranges::find_if(row, [&](const Entry& a) {
            const int j = a.index;
            return appearances_[j] == 1 && model.integer[j] == 0 && cost_[j] > 0 &&
                   cost_[j] <= dearest * std::abs(a.value) && sign * a.value < 0 &&
                   model.box.upper[j] == kInfinity && model.box.lower[j] > -kInfinity;
        });
        if (penalty == row.end()) continue;
        const int j = penalty->index;
        const double implied = std::exchange(box_.lower[j], model.box.lower[j]);
        const double needed = std::exchange(box_.upper[j], box_.lower[j]);
        if (Least(row, sign, box_).value() < sign * side) {
            box_.lower[j] = implied;
            box_.upper[j] = needed;
            continue;
        }
        const double price = cost_[j] / penalty->value;
        for (const auto& [other, a] : row) cost_[other] -= price * a;
        cost_[j] = 0;
        offset_ += price * side;
        penalties_.push_back({j, i, penalty->value, side});
    }
}

bool Presolve::reduce(const LinearModel& model, const Box& box, LinearModel& reduced) {
    box_ = box;
    for (int j = 0; j < model.columns(); ++j) {
        if (box_.lower[j] > box_.upper[j]) return false;
    }
    if (!propagate(model, box_)) return false;
    if (drop_needless_values(model) && !propagate(model, box_)) return false;

    model_ = &model;
    cost_ = model.cost;
    offset_ = 0;
    penalties_.clear();
    implied_ = box_;
    absorb_penalties(model);

    reduced.clear();
    kept_.clear();
    place_.assign(model.columns(), -1);
    for (int j = 0; j < model.columns(); ++j) {
        if (box_.fixed(j)) {
            offset_ += cost_[j] * box_.lower[j];
            continue;
        }
        place_[j] =
            reduced.add_column(cost_[j], box_.lower[j], box_.upper[j], model.integer[j] != 0);
        kept_.push_back(j);
    }
    auto absorbed = penalties_.begin();
    for (int i = 0; i < model.rows(); ++i) {
        if (absorbed != penalties_.end() && absorbed->row == i) {
            ++absorbed;
        } else {
            add_row(model, i, reduced);
        }
    }
    return true;
}

void Presolve::add_row(const LinearModel& model, int row, LinearModel& reduced) const {
    SparseVector& entries = reduced.matrix.entries;
    const std::size_t start = entries.size();
    ExactSum fixed;
    double inexact = 0;
    for (const auto& [j, a] : model.matrix[row]) {
        if (place_[j] < 0 && box_.lower[j] != 0) {
            const double term = a * box_.lower[j];
            fixed += -term;
            if (std::abs(term) > tolerance::kLargeTerm && !(is_whole(a) && is_whole(box_.lower[j])))
                inexact = std::max(inexact, std::abs(term));
        }
        if (place_[j] >= 0 && a != 0) entries.push_back({place_[j], a});
    }
    const std::span<Entry> added = std::span(entries).subspan(start);
    double lower = (ExactSum(fixed) += model.row_lower[row]).value();
    double upper = (ExactSum(fixed) += model.row_upper[row]).value();
    // The row is forgiven the round-off of its large terms, with or without them.
    lower -= tolerance::kRoundOff / 2 * inexact;
    upper += tolerance::kRoundOff / 2 * inexact;
    const bool idle_below = Least(added, 1, reduced.box).value() >= lower - tolerance::kSameValue;
    const bool idle_above = -Least(added, -1, reduced.box).value() <= upper + tolerance::kSameValue;
    if (idle_below && idle_above) {
        entries.resize(start);
        return;
    }
    if (lower == -kInfinity) tighten_coefficients(reduced, added, 1, upper);
    if (upper == kInfinity) tighten_coefficients(reduced, added, -1, lower);
    reduced.close_row(lower, upper);
}

void Presolve::expand(std::span<const double> reduced, Vector& original) const {
    original = box_.lower;
    for (int k = 0; k < count(kept_); ++k)
        original[kept_[k]] = model_->integer[kept_[k]] != 0 ? std::round(reduced[k]) : reduced[k];
    for (const auto& [column, row, entry, side] : penalties_) {
        original[column] += (side - dot(model_->matrix[row], original)) / entry;
    }
}

// A continuous column is whole at an optimum if all its rows measure it against whole numbers.
double objective_step(const LinearModel& model) {
    const auto is_open = [&](int j) { return model.integer[j] == 0 && model.cost[j] != 0; };
    for (int j = 0; j < model.columns(); ++j) {
        if (is_open(j) && !(is_whole(model.box.lower[j]) && is_whole(model.box.upper[j]))) return 0;
    }
    for (int i = 0; i < model.rows(); ++i) {
        const auto row = model.matrix[i];
        const auto open = std::ranges::find_if(row, is_open, &Entry::index);
        if (open == row.end()) continue;
        const auto fits = [&](const Entry& a) {
            return a.index == open->index ||
                   (model.integer[a.index] != 0 && is_whole(a.value / open->value));
        };
        if (!is_whole(model.row_lower[i] / open->value) ||
            !is_whole(model.row_upper[i] / open->value) || !std::ranges::all_of(row, fits)) {
            return 0;
        }
    }
    return common_divisor(model.cost);
}

}  // namespace domsip
