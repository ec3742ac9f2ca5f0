#include "methods/separation.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace domsip {
namespace {

constexpr int kSingleCuts = 6;  // the most cuts of single scenarios in one round
constexpr int kTailCuts = 8;

// Any violation that makes the acceptance test fail lies above this.
double least_violation(const Target& target) {
    return (target.tolerance() / 128) + (kOutcomeNoise / 2);
}

}  // namespace

Cuts Separator::separate(const Minorants& minorants, const Vector& point, const Box& box) {
    minorants_ = &minorants;
    point_ = &point;
    box_ = &box;
    cuts_.clear();
    outcomes_ = search_.direct.outcomes(point, minorants.reply.lower);
    search_.workspace.effort.work +=
        1000 + (std::int64_t{count(outcomes_)} * (60 + (2 * columns_.first)));
    cut_infeasible();
    for (int t = 0; t < count(program_.targets); ++t) {
        const int before = count(cuts_);
        const bool first_order = program_.targets[t].order() == 1;
        if (first_order && levels_.active()) cut_caps(t);
        cut_tails(t);
        if (first_order && count(cuts_) == before) cut_quantile(t);
    }
    only_means_ = cuts_.empty();
    cut_means();
    return std::move(cuts_);
}

// By how much an outcome may pass a benchmark point. A negative leniency tightens even a benchmark
// that has no tolerance.
double Separator::margin(const Target& target) const {
    const double unit = leniency_ < 0 ? std::max(target.allowance(), 1e-5) : target.allowance();
    return (leniency_ * unit) + (*point_)[columns_.elastic()];
}

void Separator::add_slope(int scenario, double weight, Vector& slope) const {
    search_.direct.add_slope(scenario, weight, slope);
    if (minorants_->reply.width == 0) return;
    const auto row = minorants_->reply.row(scenario);
    const auto& links = search_.pool.structure().links;
    for (int k = 0; k < count(links); ++k) slope[links[k]] += weight * row[k];
}

// Adds violation + slope'(x - point) - (extra - its value at the point) <= 0.
void Separator::emit(const Vector& slope, double violation, int extra_column, bool local) {
    auto cut = std::make_shared<Cut>();
    cut->local = local || minorants_->local;
    cut->limit = -violation;
    double steepest = 0;
    for (const double a : slope) steepest = std::max(steepest, std::abs(a));
    // A cut made at a far point, such as a bound of 1e12, is a small difference of large numbers.
    double round_off = kRelativeError * std::abs(violation);
    for (int j = 0; j < count(slope); ++j) {
        // What cancellation left of a zero would only spoil the master's pivots.
        const bool is_dust = std::abs(slope[j]) <= 1e-13 * steepest || std::abs(slope[j]) < 1e-14;
        if (!is_dust) cut->entries.push_back({j, slope[j]});
        round_off += (is_dust ? 1 : kRelativeError) * std::abs(slope[j] * (*point_)[j]);
    }
    if (extra_column >= 0) {
        cut->entries.push_back({extra_column, -1});
        round_off += kRelativeError * std::abs((*point_)[extra_column]);
    }
    cut->limit += dot(cut->entries, *point_) + round_off;
    cuts_.push_back(std::move(cut));
}

void Separator::cut_infeasible() {
    const Reply& reply = minorants_->reply;
    if (std::ranges::find(reply.lower, kInfinity) == reply.lower.end()) return;
    Vector violations(reply.lower.size());
    for (int l = 0; l < count(violations); ++l) {
        if (reply.lower[l] == kInfinity) violations[l] = reply.width > 0 ? reply.violation[l] : 1;
    }
    const auto& links = search_.pool.structure().links;
    for (const int l : largest(violations, 0, kSingleCuts)) {
        Vector slope(columns_.first);
        for (int k = 0; k < count(links) && reply.width > 0; ++k) slope[links[k]] = reply.row(l)[k];
        emit(slope, violations[l], -1, false);
    }
}

// For the worst scenarios J, of mass m: their mean outcome is at most the least over k of
// d_k + E[(d - d_k)+] / m. These cuts describe order 2, and hold at order 1 too, where a scenario
// that counts as above a point stands at the next one at least.
void Separator::cut_tails(int target_index) {
    const Target& target = program_.targets[target_index];
    const Vector& points = target.points();
    const Vector& probability = program_.scenarios.probability;
    const bool floors = target.order() == 1 && levels_.active();
    std::vector<std::pair<double, int>>
        tail;  // minus the value, and the scenario, or ~scenario at its floor
    for (int l = 0; l < count(outcomes_); ++l) {
        const double value = outcomes_[l] < kInfinity ? outcomes_[l] - margin(target) : -kInfinity;
        const double floor = points[floors ? levels_.least(target_index, l) : 0];
        if (value > floor) tail.emplace_back(-value, l);
        if (value <= floor && floor > points[0]) tail.emplace_back(-floor, ~l);
    }
    std::ranges::sort(tail);

    // One cut from each of several ranges of sizes: together they shape the whole tail.
    struct Pick {
        int size = 0;
        double violation = 0;
    };
    std::vector<Pick> picks(kTailCuts);
    double worst = least_violation(target);
    double mass = 0;
    double sum = 0;
    const auto limit = [&](int k) { return target.excess_limit(k) + (points[k] * mass); };
    for (int size = 1, k = target.size() - 1; size <= count(tail); ++size) {
        const auto [negated, code] = tail[size - 1];
        mass += probability[code < 0 ? ~code : code];
        sum -= probability[code < 0 ? ~code : code] * negated;
        while (k > 0 && limit(k - 1) <= limit(k)) --k;
        const double violation = (sum - limit(k)) / mass;
        if (violation <= least_violation(target)) continue;
        Pick& pick = picks[static_cast<int>(kTailCuts * std::sqrt((size - 1.0) / count(tail)))];
        if (violation > pick.violation) pick = {size, violation};
        worst = std::max(worst, violation);
    }

    Vector slope(columns_.first);
    bool rests_on_floors = false;
    mass = 0;
    int taken = 0;
    for (const auto& [size, violation] : picks) {
        if (size == 0 || violation < worst / 20) continue;
        for (; taken < size; ++taken) {
            const int code = tail[taken].second;
            mass += probability[code < 0 ? ~code : code];
            if (code >= 0) add_slope(code, probability[code], slope);
            rests_on_floors |= code < 0;
        }
        Vector mean_slope = slope;
        for (double& a : mean_slope) a /= mass;
        emit(mean_slope, violation, columns_.elastic(), rests_on_floors);
    }
}

void Separator::cut_caps(int target_index) {
    const Target& target = program_.targets[target_index];
    Vector violations(outcomes_.size());
    for (int l = 0; l < count(outcomes_); ++l) {
        const int cap = levels_.most(target_index, l);
        if (cap + 1 == target.size() || outcomes_[l] == kInfinity) continue;
        violations[l] = outcomes_[l] - margin(target) - target.points()[cap];
    }
    for (const int l : largest(violations, least_violation(target), kSingleCuts)) {
        Vector slope(columns_.first);
        add_slope(l, 1, slope);
        emit(slope, violations[l], columns_.elastic(), true);
    }
}

// If all scenarios had one slope, order 1 would be a bound on that direction. Each scenario's own
// slope differs from the critical one's by no more than the box lets it gain.
void Separator::cut_quantile(int target_index) {
    const Target& target = program_.targets[target_index];
    const Vector& probability = program_.scenarios.probability;
    if (std::ranges::find(outcomes_, kInfinity) != outcomes_.end()) return;
    const QuantileGap seen = largest_quantile_gap(target, outcomes_, probability);
    if (seen.excess - margin(target) <= least_violation(target)) return;

    Vector common(columns_.first);
    add_slope(seen.scenario, 1, common);
    Vector assured = outcomes_;
    Vector slope(columns_.first);
    bool uses_box = false;
    for (int l = 0; l < count(assured); ++l) {
        std::ranges::fill(slope, 0);
        add_slope(l, 1, slope);
        for (int j = 0; j < columns_.first; ++j) {
            const double difference = slope[j] - common[j];
            uses_box |= difference != 0;
            const double to = difference > 0 ? box_->lower[j] : box_->upper[j];
            if (difference != 0) assured[l] += std::min(0.0, difference * (to - (*point_)[j]));
        }
    }
    const double violation =
        largest_quantile_gap(target, assured, probability).excess - margin(target);
    if (violation > least_violation(target) && violation > 0.01 * seen.excess) {
        emit(common, violation, columns_.elastic(), uses_box);
    }
}

void Separator::cut_means() {
    const Vector& probability = program_.scenarios.probability;
    for (int share = 0; share < columns_.shares; ++share) {
        double mass = 0;
        double mean = 0;
        const int from = columns_.start_of(share);
        const int to = columns_.start_of(share + 1);
        for (int l = from; l < to; ++l) {
            mass += probability[l];
            mean += probability[l] * outcomes_[l];
        }
        mean /= mass;
        const double violation = mean - (*point_)[columns_.mean(share)];
        if (!std::isfinite(mean) || violation <= kOutcomeNoise + (1e-10 * std::abs(mean))) continue;
        Vector slope(columns_.first);
        for (int l = from; l < to; ++l) add_slope(l, probability[l] / mass, slope);
        emit(slope, violation, columns_.mean(share), false);
    }
}

}  // namespace domsip
