#include "bundle/cutting_planes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "bundle/simplex_qp.hpp"

namespace domsip {
namespace {

using std::size_t;

constexpr int kMaxNewtonRounds = 30;
constexpr int kBisections = 50;

std::vector<bool> bounds_met(const std::vector<double>& slope, double weight,
                             const std::vector<double>& least_move) {
    std::vector<bool> met(slope.size());
    for (size_t j = 0; j < slope.size(); ++j) met[j] = -slope[j] / weight < least_move[j];
    return met;
}

}  // namespace

CuttingPlanes::CuttingPlanes(size_t capacity) : capacity_(std::max<size_t>(capacity, 2)) {}

void CuttingPlanes::add(double value, std::vector<double> slope) {
    const auto parallel = std::ranges::find(planes_, slope, &Plane::slope);
    if (parallel != planes_.end()) {
        parallel->value = std::max(parallel->value, value);
        return;
    }
    if (planes_.size() == capacity_) make_room();
    const double share = planes_.empty() ? 1 : 0;
    planes_.push_back({.value = value, .slope = std::move(slope), .share = share});
}

// Either way the last aggregate stays a combination of the planes, which convergence needs.
void CuttingPlanes::make_room() {
    std::ranges::stable_sort(planes_, [](const Plane& a, const Plane& b) {
        return a.share != b.share ? a.share > b.share : a.idle_steps < b.idle_steps;
    });
    const Plane dropped = std::move(planes_.back());
    planes_.pop_back();
    if (dropped.share == 0) return;
    Plane& kept = planes_.back();
    kept.share += dropped.share;
    const double part = dropped.share / kept.share;
    kept.value += part * (dropped.value - kept.value);
    for (size_t j = 0; j < kept.slope.size(); ++j) {
        kept.slope[j] += part * (dropped.slope[j] - kept.slope[j]);
    }
}

void CuttingPlanes::move_centre(const std::vector<double>& move) {
    for (Plane& plane : planes_) {
        plane.value += std::inner_product(move.begin(), move.end(), plane.slope.begin(), 0.0);
    }
}

double CuttingPlanes::value_at_centre() const {
    return std::ranges::max_element(planes_, {}, &Plane::value)->value;
}

// The dual of the step is piecewise quadratic in the planes' shares, with one piece for each set
// of bounds that the move meets. Newton's method goes from piece to piece. Any shares give a valid
// aggregate, so stopping early can cost a poor step but never a false claim of convergence.
ProximalStep CuttingPlanes::step(double weight, const std::vector<double>& least_move) {
    std::vector<double> shares;
    shares.reserve(planes_.size());
    for (const Plane& plane : planes_) shares.push_back(plane.share);
    for (int round = 0; round < kMaxNewtonRounds; ++round) {
        const std::vector<bool> at_bound = bounds_met(combined_slope(shares), weight, least_move);
        std::vector<double> best = best_shares(shares, weight, least_move, at_bound);
        if (bounds_met(combined_slope(best), weight, least_move) == at_bound) {
            shares = std::move(best);
            break;
        }
        if (!move_shares(shares, best, weight, least_move)) break;
    }

    ProximalStep step;
    for (size_t i = 0; i < planes_.size(); ++i) {
        planes_[i].share = shares[i];
        planes_[i].idle_steps = shares[i] > 0 ? 0 : planes_[i].idle_steps + 1;
        step.model_value += shares[i] * planes_[i].value;
    }
    const std::vector<double> slope = combined_slope(shares);
    for (size_t j = 0; j < slope.size(); ++j) {
        step.move.push_back(std::max(-slope[j] / weight, least_move[j]));
        step.model_value += slope[j] * step.move[j];
    }
    return step;
}

std::vector<double> CuttingPlanes::combined_slope(const std::vector<double>& shares) const {
    std::vector<double> slope(planes_.front().slope.size());
    for (size_t i = 0; i < planes_.size(); ++i) {
        if (shares[i] == 0) continue;
        for (size_t j = 0; j < slope.size(); ++j) slope[j] += shares[i] * planes_[i].slope[j];
    }
    return slope;
}

// The best shares if the move met exactly these bounds.
std::vector<double> CuttingPlanes::best_shares(std::vector<double> shares, double weight,
                                               const std::vector<double>& least_move,
                                               const std::vector<bool>& at_bound) const {
    const size_t count = planes_.size();
    const double top = value_at_centre();
    std::vector<double> linear(count);
    std::vector<double> hessian(count * count);
    std::vector<double> free_slope(at_bound.size());
    for (size_t i = 0; i < count; ++i) {
        linear[i] = top - planes_[i].value;
        for (size_t j = 0; j < at_bound.size(); ++j) {
            free_slope[j] = at_bound[j] ? 0 : planes_[i].slope[j] / weight;
            if (at_bound[j]) linear[i] -= planes_[i].slope[j] * least_move[j];
        }
        for (size_t k = 0; k <= i; ++k) {
            hessian[i * count + k] = hessian[k * count + i] = std::inner_product(
                free_slope.begin(), free_slope.end(), planes_[k].slope.begin(), 0.0);
        }
    }
    minimise_on_simplex(hessian, linear, shares);
    return shares;
}

// Goes to the best point of the segment, by bisection on the derivative. False if that is its
// start.
bool CuttingPlanes::move_shares(std::vector<double>& shares, const std::vector<double>& towards,
                                double weight, const std::vector<double>& least_move) const {
    const double top = value_at_centre();
    std::vector<double> change(shares.size());
    double value_change = 0;
    for (size_t i = 0; i < shares.size(); ++i) {
        change[i] = towards[i] - shares[i];
        value_change += change[i] * (planes_[i].value - top);
    }
    const std::vector<double> slope = combined_slope(shares);
    const std::vector<double> slope_change = combined_slope(change);
    const auto improves_at = [&](double length) {
        double derivative = value_change;
        for (size_t j = 0; j < slope.size(); ++j) {
            const double move = -(slope[j] + length * slope_change[j]) / weight;
            derivative += slope_change[j] * std::max(move, least_move[j]);
        }
        return derivative > 0;
    };
    if (!improves_at(0)) return false;
    double low = 0;
    double high = 1;
    for (int bisection = 0; bisection < kBisections; ++bisection) {
        const double middle = (low + high) / 2;
        (improves_at(middle) ? low : high) = middle;
    }
    for (size_t i = 0; i < shares.size(); ++i) {
        shares[i] = (1 - high) * shares[i] + high * towards[i];
    }
    return true;
}

}  // namespace domsip
