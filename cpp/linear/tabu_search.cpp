#include "linear/tabu_search.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

// In multiples of a row's multiplier, so that breaking it never pays on average.
constexpr double kFirstPrice = 2;
constexpr double kPriceStep = 1.1;
constexpr int kTenure = 2;

}  // namespace

bool TabuSearch::suits(const LinearModel& model) {
    return 5 * std::ranges::count(model.integer, 0) <= model.columns();
}

void TabuSearch::find_choices(const LinearModel& model, int rows, const Vector& point) {
    std::vector<bool> is_chosen(model.columns());
    choices_ = {};
    SparseRows others;
    for (int i = 0; i < rows; ++i) {
        const auto row = model.matrix[i];
        const double side = model.row_upper[i];
        const auto is_option = [&](const Entry& a) {
            return model.integer[a.index] != 0 && box_.lower[a.index] >= 0 && a.value == side &&
                   !is_chosen[a.index];
        };
        if (!row.empty() && side == model.row_lower[i] && std::ranges::all_of(row, is_option)) {
            const int most =
                std::ranges::max(row, {}, [&](const Entry& a) { return point[a.index]; }).index;
            for (const Entry& a : row) {
                is_chosen[a.index] = true;
                x_[a.index] = a.index == most ? 1 : 0;
                choices_.entries.push_back(a);
            }
            choices_.close_row();
        } else {
            others.entries.insert(others.entries.end(), row.begin(), row.end());
        }
        others.close_row();
    }
    others.transpose_into(model.columns(), by_column_);
    loose_.clear();
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] == 0 || is_chosen[j]) continue;
        x_[j] = std::round(point[j]);
        loose_.push_back(j);
    }
}

void TabuSearch::begin(const LinearModel& model, int rows, const Box& box, const Vector& point,
                       const Vector& reduced_costs, const Vector& multipliers) {
    model_ = &model;
    box_ = box;
    reduced_costs_ = reduced_costs;
    x_ = point;
    find_choices(model, rows, point);
    cost_ = dot(model.cost, x_);
    activity_.resize(rows);
    price_.resize(rows);
    const double unit = typical_magnitude(model.cost);
    for (int i = 0; i < rows; ++i) {
        activity_[i] = dot(model.matrix[i], x_);
        double costs = 0;
        double entries = tolerance::kSliver;
        for (const auto& [j, a] : model.matrix[i]) {
            if (model.integer[j] == 0) continue;
            costs += std::abs(model.cost[j]) + (unit / 100);
            entries += std::abs(a);
        }
        price_[i] = kFirstPrice *
                    std::clamp(std::abs(multipliers[i]), costs / entries / 4, costs / entries * 4);
    }
    first_price_ = price_;
    tabu_until_.assign(model.columns(), 0);
    steps_ = 0;
}

void TabuSearch::add_move(int lowered, int raised, int owner) {
    const auto column = [&](int j) { return j < 0 ? std::span<const Entry>() : by_column_[j]; };
    const auto cost = [&](int j) { return j < 0 ? 0 : model_->cost[j]; };
    const auto down = column(lowered);
    auto next = down.begin();
    for (auto [i, a] : column(raised)) {
        for (; next != down.end() && next->index < i; ++next)
            effects_.entries.push_back({next->index, -next->value});
        if (next != down.end() && next->index == i) a -= (next++)->value;
        effects_.entries.push_back({i, a});
    }
    for (; next != down.end(); ++next) effects_.entries.push_back({next->index, -next->value});
    effects_.close_row();
    moves_.push_back(
        {lowered, raised, owner, cost(raised) - cost(lowered), tabu_until_[owner] > steps_});
}

void TabuSearch::list_moves(double room) {
    moves_.clear();
    effects_.start.resize(1);
    effects_.entries.clear();
    const auto can_rise = [&](int j) { return x_[j] < box_.upper[j] && reduced_costs_[j] <= room; };
    const auto can_fall = [&](int j) {
        return x_[j] > box_.lower[j] && -reduced_costs_[j] <= room;
    };
    for (int c = 0; c < choices_.size(); ++c) {
        const auto options = choices_[c];
        const int now =
            std::ranges::find(options, 1, [&](const Entry& a) { return x_[a.index]; })->index;
        if (!can_fall(now)) continue;
        for (const Entry& a : options) {
            if (a.index != now && can_rise(a.index)) add_move(now, a.index, options.front().index);
        }
    }
    for (const int j : loose_) {
        if (can_rise(j)) add_move(-1, j, j);
        if (can_fall(j)) add_move(j, -1, j);
    }
    effects_.transpose_into(count(activity_), by_row_);
}

double TabuSearch::excess(int row, double activity) const {
    return std::max({0.0, activity - model_->row_upper[row], model_->row_lower[row] - activity});
}

double TabuSearch::change_of(int move) const {
    double change = moves_[move].cost;
    for (const auto& [i, a] : effects_[move])
        change += price_[i] * (excess(i, activity_[i] + a) - excess(i, activity_[i]));
    return change;
}

void TabuSearch::shift(int move, double sign) {
    for (const auto& [i, a] : effects_[move]) activity_[i] += sign * a;
}

// The tenures only need to differ, so they come from a fixed sequence.
void TabuSearch::take(int move) {
    const auto [lowered, raised, owner, cost, is_tabu] = moves_[move];
    shift(move, 1);
    cost_ += cost;
    if (lowered >= 0) x_[lowered] -= 1;
    if (raised >= 0) x_[raised] += 1;
    const auto mixed = static_cast<std::uint32_t>(steps_ + owner) * 2654435761U;
    tabu_until_[owner] = steps_ + 1 + kTenure + static_cast<int>(mixed >> 30U);
}

void TabuSearch::reprice() {
    for (int i = 0; i < count(price_); ++i) {
        const bool broken = excess(i, activity_[i]) > tolerance::kSolverFeasibility;
        price_[i] = std::clamp(broken ? price_[i] * kPriceStep : price_[i] / std::sqrt(kPriceStep),
                               first_price_[i] * 0.6, first_price_[i] * 100);
    }
}

bool TabuSearch::improve(double limit, double room, int steps, std::int64_t& work) {
    for (; steps > 0; --steps) {
        ++steps_;
        list_moves(room);
        work += 100 + (2 * model_->columns()) + (20 * count(effects_.entries));
        double penalty = 0;
        for (int i = 0; i < count(price_); ++i) penalty += price_[i] * excess(i, activity_[i]);
        // A step that is tabu is taken only if it may be the best yet.
        const double aspired = limit - cost_ - penalty;
        double best = kInfinity;
        std::pair chosen(-1, -1);
        const auto consider = [&](double change, bool is_tabu, int first, int second) {
            if (change >= best || (is_tabu && change >= aspired)) return;
            best = change;
            chosen = {first, second};
        };
        for (int first = 0; first < count(moves_); ++first) {
            const Move& move = moves_[first];
            const double change = change_of(first);
            consider(change, move.is_tabu, first, -1);
            // The second move must relieve the row that the first one breaks most.
            Entry broken{-1, 0};
            shift(first, 1);
            for (const Entry& a : effects_[first]) {
                const double missed = price_[a.index] * excess(a.index, activity_[a.index]);
                if (missed > broken.value) broken = {a.index, missed};
            }
            if (const int i = broken.index; i >= 0) {
                const double sign = activity_[i] > model_->row_upper[i] ? 1 : -1;
                for (const auto& [second, a] : by_row_[i]) {
                    if (sign * a < 0 && moves_[second].owner != move.owner)
                        consider(change + change_of(second), move.is_tabu || moves_[second].is_tabu,
                                 first, second);
                }
                work += count(by_row_[i]) * (1 + (2 * count(effects_[first])));
            }
            shift(first, -1);
        }
        for (const int move : {chosen.first, chosen.second}) {
            if (move >= 0) take(move);
        }
        reprice();
        bool is_better = cost_ < limit;
        for (int i = 0; i < count(price_) && is_better; ++i)
            is_better = excess(i, activity_[i]) <= tolerance::kSolverFeasibility;
        if (is_better) return true;
    }
    return false;
}

}  // namespace domsip
