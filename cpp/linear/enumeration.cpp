#include "linear/enumeration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/certificate.hpp"

namespace domsip {
namespace {

constexpr int kMostColumns = 32;
constexpr double kWidestRange = 8;
constexpr int kMostSteps = 4000;

}  // namespace

bool Enumeration::set_up(const LinearModel& model) {
    const Box& box = model.box;
    free_.clear();
    for (int j = 0; j < model.columns(); ++j) {
        const double range = box.upper[j] - box.lower[j];
        if (range == 0) continue;
        if (model.integer[j] == 0 || !(range > 0 && range <= kWidestRange) ||
            count(free_) == kMostColumns)
            return false;
        free_.push_back(j);
    }
    double mean_price = 0;
    for (const int j : free_) mean_price += std::abs(model.cost[j]) / count(free_);
    // Dear columns first: the first solutions do without them, and cut off most of the rest.
    std::ranges::sort(
        free_, {}, [&](int j) { return std::pair(std::abs(model.cost[j]) <= 2 * mean_price, j); });
    model.matrix.transpose_into(model.columns(), by_column_);
    room_up_ = model.row_upper;
    room_down_.resize(model.rows());
    for (int i = 0; i < model.rows(); ++i) {
        room_down_[i] = -model.row_lower[i];
        double size = 0;
        for (const auto& [j, a] : model.matrix[i]) {
            room_up_[i] -= a * (a > 0 ? box.lower[j] : box.upper[j]);
            room_down_[i] += a * (a > 0 ? box.upper[j] : box.lower[j]);
            size = std::max(size, std::abs(a) * std::max({1.0, -box.lower[j], box.upper[j]}));
        }
        const double leeway = (tolerance::kSolverFeasibility *
                               (size > tolerance::kDustSize ? std::min(size, 1.0) : 1)) +
                              (tolerance::kSumRoundOff * size);
        room_up_[i] += leeway;
        room_down_[i] += leeway;
    }
    return true;
}

bool Enumeration::solve(const LinearModel& model, MipAnswer& answer) {
    steps_ = 0;
    if (!set_up(model)) return false;
    model_ = &model;
    point_ = model.box.lower;
    best_cost_ = kInfinity;
    const auto has_room = [](double room) { return room >= 0; };
    if (std::ranges::all_of(room_up_, has_room) && std::ranges::all_of(room_down_, has_room))
        descend(0, 0);
    if (steps_ > kMostSteps) return false;
    if (best_cost_ == kInfinity) {
        if (answer.value < kInfinity) return false;
        answer.bound = kInfinity;
        return true;
    }
    if (!is_feasible(model, best_)) return false;
    answer.bound = answer.value = dot(model.cost, best_);
    answer.solution = best_;
    return true;
}

// Fixes a column at this offset from its lower bound, or undoes that. Returns whether its rows
// hold.
bool Enumeration::shift(int column, double offset, double sign) {
    const double rest = model_->box.upper[column] - model_->box.lower[column] - offset;
    bool feasible = true;
    for (const auto& [i, a] : by_column_[column]) {
        room_up_[i] -= sign * (a > 0 ? a * offset : -a * rest);
        room_down_[i] -= sign * (a > 0 ? a * rest : -a * offset);
        feasible &= room_up_[i] >= 0 && room_down_[i] >= 0;
    }
    return feasible;
}

// `cost` is how much the columns fixed so far cost beyond their cheapest values.
void Enumeration::descend(int depth, double cost) {
    if (depth == count(free_)) {
        best_cost_ = cost;
        best_ = point_;
        return;
    }
    const int j = free_[depth];
    const double price = model_->cost[j];
    const double range = model_->box.upper[j] - model_->box.lower[j];
    for (int taken = 0; taken <= range && ++steps_ <= kMostSteps; ++taken) {
        const double total = cost + (std::abs(price) * taken);
        if (total >= best_cost_) return;
        const double offset = price >= 0 ? taken : range - taken;
        point_[j] = model_->box.lower[j] + offset;
        if (shift(j, offset, 1)) descend(depth + 1, total);
        shift(j, offset, -1);
    }
}

}  // namespace domsip
