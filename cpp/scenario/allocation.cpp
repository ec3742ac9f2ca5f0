#include "scenario/allocation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "linear/mip.hpp"

namespace domsip {
namespace {

constexpr int kAssignmentsPerRow = 40;
// Rounding first frees so many scenarios, besides those that the blend splits.
constexpr int kFreedScenarios = 40;
constexpr int kRoundingNodes = 300;

Vector weights_of(double cost_weight, std::span<const double> prices) {
    Vector weights{cost_weight};
    weights.insert(weights.end(), prices.begin(), prices.end());
    return weights;
}

bool is_as_good(std::span<const double> one, std::span<const double> other) {
    return std::ranges::equal(one, other, [](double a, double b) {
        return a <= b + (tolerance::kCancellation * std::abs(b));
    });
}

}  // namespace

Allocation::Allocation(Workspace& workspace, const Vector& probability, Vector room, Vector leeway)
    : workspace_(workspace),
      probability_(probability),
      room_(std::move(room)),
      leeway_(std::move(leeway)),
      width_(room_.size() + 1),
      choices_(probability.size()) {}

bool Allocation::add(const Reply& pass) {
    const int number = count(amounts_);
    amounts_.push_back(pass.amounts);
    solutions_.push_back(pass.solutions);
    bool gained = false;
    for (int l = 0; l < count(choices_); ++l) {
        const auto covers = [&](int known) {
            return is_as_good(amounts(known, l), amounts(number, l));
        };
        if (!std::isfinite(pass.upper[l]) || std::ranges::any_of(choices_[l], covers)) continue;
        choices_[l].push_back(number);
        gained = true;
    }
    workspace_.effort.work += 4 * std::ssize(pass.amounts);
    return gained;
}

bool Allocation::is_complete() const {
    return std::ranges::none_of(choices_, &std::vector<int>::empty);
}

Allocation::Assignment Allocation::cheapest(const Vector& weights) const {
    Assignment assignment(choices_.size());
    for (int l = 0; l < count(choices_); ++l) {
        assignment[l] = std::ranges::min(choices_[l], {},
                                         [&](int pass) { return dot(weights, amounts(pass, l)); });
        workspace_.effort.work += count(choices_[l]) * (5 + count(weights));
    }
    return assignment;
}

Vector Allocation::means_of(const Assignment& assignment) const {
    std::vector<ExactSum> sums(width_);
    for (int l = 0; l < count(assignment); ++l) {
        const auto own = amounts(assignment[l], l);
        for (int k = 0; k < count(own); ++k) sums[k] += probability_[l] * own[k];
    }
    Vector means;
    for (const ExactSum& sum : sums) means.push_back(sum.value());
    return means;
}

// Kelley's method on the prices. Each assignment is a row, and its multiplier is its share.
std::optional<Allocation::Blend> Allocation::best(double cost_weight, const Box& prices) {
    const int rows = count(room_);
    if (assignments_.empty())
        means_.push_back(
            means_of(assignments_.emplace_back(cheapest(weights_of(1, prices.lower)))));
    const double origin = means_.front()[0];
    Lp lp(workspace_, tolerance::kMasterFeasibility);
    LinearModel& model = lp.model();
    for (int k = 0; k < rows; ++k) model.add_column(0, prices.lower[k], prices.upper[k]);
    model.add_column(-1, -kInfinity, kInfinity);
    const auto add_row = [&](const Vector& means) {
        for (int k = 0; k < rows; ++k) {
            const double left = room_[k] + (leeway_[k] / 2) - means[k + 1];
            if (left != 0) model.matrix.entries.push_back({k, left});
        }
        model.matrix.entries.push_back({rows, 1});
        model.close_row(-kInfinity, cost_weight * (means[0] - origin));
    };
    std::ranges::for_each(means_, add_row);
    for (int round = 0;; ++round) {
        if (lp.solve() != LpStatus::kOptimal) return std::nullopt;
        if (round == kAssignmentsPerRow * rows || workspace_.stop.requested()) break;
        const Vector weights = weights_of(cost_weight, std::span(lp.primal()).first(rows));
        Assignment assignment = cheapest(weights);
        Vector means = means_of(assignment);
        double known = kInfinity;
        for (const Vector& other : means_) known = std::min(known, dot(weights, other));
        if (dot(weights, means) >= known - (tolerance::kCancellation * std::abs(known))) break;
        assignments_.push_back(std::move(assignment));
        add_row(means_.emplace_back(std::move(means)));
    }

    Blend blend;
    blend.worth = lp.primal()[rows] + (cost_weight * origin);
    for (int k = 0; k < rows; ++k) blend.prices.push_back(prices.nearest(k, lp.primal()[k]));
    double total = 0;
    for (const auto& [at, multiplier] : nonzeros(lp.multipliers())) {
        if (multiplier < 0) blend.shares.push_back({at, -multiplier});
        total -= std::min(multiplier, 0.0);
    }
    if (total == 0) return std::nullopt;
    Vector means(width_);
    for (auto& [at, share] : blend.shares) {
        share /= total;
        for (int k = 0; k <= rows; ++k) means[k] += share * means_[at][k];
    }
    blend.cost = means[0];
    blend.fits = true;
    for (int k = 0; k < rows; ++k) blend.fits = blend.fits && means[k + 1] <= room_[k] + leeway_[k];
    return blend;
}

// As steps from one of the solutions, so that values on which all agree stay exact.
std::vector<SparseVector> Allocation::mix(const Blend& blend) const {
    const Assignment& main = main_of(blend);
    std::vector<SparseVector> recourse = recourse_of(main);
    for (int l = 0; l < count(recourse); ++l) {
        std::map<int, double> steps;
        for (const auto& [at, share] : blend.shares) {
            if (assignments_[at][l] == main[l]) continue;
            std::map<int, double> step;
            for (const auto& [j, value] : solutions_[assignments_[at][l]][l]) step[j] += value;
            for (const auto& [j, value] : recourse[l]) step[j] -= value;
            for (const auto& [j, length] : step) steps[j] += share * length;
        }
        if (steps.empty()) continue;
        for (const auto& [j, value] : std::exchange(recourse[l], {})) steps[j] += value;
        for (const auto& [j, value] : steps) recourse[l].push_back({j, value});
    }
    return recourse;
}

std::vector<SparseVector> Allocation::recourse_of(const Assignment& assignment) const {
    std::vector<SparseVector> recourse;
    for (int l = 0; l < count(assignment); ++l) recourse.push_back(solutions_[assignment[l]][l]);
    return recourse;
}

// At the blend's prices, few scenarios have a second choice that is nearly as good as their first.
std::optional<Allocation::Assignment> Allocation::round(const Blend& blend, double cost_weight) {
    const Vector weights = weights_of(cost_weight, blend.prices);
    const Assignment& main = main_of(blend);
    Vector nearness(choices_.size(), -kInfinity);
    int split = 0;
    for (int l = 0; l < count(choices_); ++l) {
        const double own = dot(weights, amounts(main[l], l));
        for (const int pass : choices_[l]) {
            if (pass != main[l])
                nearness[l] = std::max(nearness[l], own - dot(weights, amounts(pass, l)));
        }
        const auto differs = [&](const Entry& share) {
            return assignments_[share.index][l] != main[l];
        };
        if (std::ranges::none_of(blend.shares, differs)) continue;
        nearness[l] = kInfinity;
        ++split;
    }
    const std::vector<int> open = largest(nearness, -kInfinity, count(nearness));
    const int few = std::min(count(open), split + kFreedScenarios);
    auto found = choose_among({open.begin(), open.begin() + few}, main, cost_weight);
    return found || few == count(open) ? found : choose_among(open, main, cost_weight);
}

// A knapsack with a binary for each change to the assignment.
std::optional<Allocation::Assignment> Allocation::choose_among(const std::vector<int>& freed,
                                                               Assignment assignment,
                                                               double cost_weight) {
    const Vector means = means_of(assignment);
    const double unit = typical_magnitude(probability_);
    LinearModel model;
    std::vector<SparseVector> rows(room_.size());
    std::vector<std::pair<int, int>> changes;  // a scenario and its new choice
    for (const int l : freed) {
        SparseVector one;
        for (const int pass : choices_[l]) {
            if (pass == assignment[l]) continue;
            const auto step = [&](int k) {
                return probability_[l] / unit *
                       (amounts(pass, l)[k] - amounts(assignment[l], l)[k]);
            };
            one.push_back({model.add_column(cost_weight * step(0), 0, 1, true), 1});
            changes.emplace_back(l, pass);
            for (int k = 0; k < count(rows); ++k) {
                if (std::abs(step(k + 1)) > tolerance::kSameValue)
                    rows[k].push_back({one.back().index, step(k + 1)});
            }
        }
        if (count(one) > 1) model.add_row(one, -kInfinity, 1);
    }
    for (int k = 0; k < count(rows); ++k) {
        const double left = room_[k] + leeway_[k] - means[k + 1];
        if (rows[k].empty() && left < 0) return std::nullopt;
        if (!rows[k].empty()) model.add_row(rows[k], -kInfinity, left / unit);
    }
    if (changes.empty()) return assignment;
    MipLimits limits;
    limits.nodes = kRoundingNodes;
    limits.finish = false;
    const Vector chosen = Mip(workspace_).solve(model, limits).solution;
    if (chosen.empty()) return std::nullopt;
    for (int j = 0; j < count(changes); ++j) {
        if (chosen[j] > 0.5) assignment[changes[j].first] = changes[j].second;
    }
    return assignment;
}

}  // namespace domsip
