#pragma once

#include <algorithm>
#include <utility>

#include "risk/measure.hpp"

namespace domsip {

/// Dominance at order 2, by tail cuts: the worst scenarios J, of mass m, have a mean outcome of at
/// most the least over k of d_k + E[(d - d_k)+] / m. They are valid because E[(f - d_k)+] is at
/// least the sum over any J of p_l (f_l - d_k), and one sort finds the most violated.
///
/// See Fábián, Mitra and Roman, doi:10.1007/s10107-009-0326-1.
class SecondOrder : public Measure {
  public:
    SecondOrder(const RiskTerm& term, const Vector& probability)
        : benchmark_(term.benchmark.value()), probability_(probability) {}

    [[nodiscard]] bool accepts(Outcomes outcomes, double leniency) const override {
        return benchmark_.accepts(outcomes, probability_, leniency);
    }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const final {
        // The tree asks in every round, and its limits are kept.
        if (at.leniency == tolerance::kGranted) return cut_to(benchmark_.granted(), at);
        return cut_to(benchmark_.limits(at.leniency), at);
    }

    // A column for each scenario's excess over each point. The top point needs none: it is the
    // outcomes' upper bound.
    SparseVector write(Equivalent& equivalent) const override {
        auto& [model, outcomes, leniency, stop, bound] = equivalent;
        Limits limits = benchmark_.limits(leniency);
        double& top = limits.points.back();
        if (std::isinf(top) && benchmark_.size() > 1)
            top = std::max(bound(1), limits.points[benchmark_.size() - 2]);
        Vector weights;
        for (const auto& [outcome, probability] : outcomes) {
            model.box.upper[outcome] = std::min(model.box.upper[outcome], top);
            weights.push_back(probability);
        }
        const double unit = typical_magnitude(weights);
        for (int k = 0; k < columns_per_scenario() && !stop.requested(); ++k) {
            // From a far point, a rounded difference could fall short.
            const bool far = std::abs(limits.points[k]) > tolerance::kLarge * std::abs(top);
            const auto [binary, size, limit] =
                excess(limits, k, far ? 1 + tolerance::kRoundOff : 1);
            SparseVector risk;
            for (int l = 0; l < count(outcomes); ++l) {
                const auto [outcome, probability] = outcomes[l];
                const auto [least, most] = root_level(l);
                const double room = binary ? 1 : kInfinity;
                const int column =
                    model.add_column(0, least > k ? 1 : 0, most > k ? room : 0, binary);
                model.add_row(SparseVector{{outcome, 1}, {column, -size}}, -kInfinity,
                              limits.points[k]);
                risk.push_back({column, probability / unit});
            }
            model.add_row(risk, -kInfinity, limit / unit);
        }
        return {};
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        for (int k = 0; k < columns_per_scenario(); ++k) {
            for (const double outcome : outcomes)
                solution.push_back(std::max(0.0, outcome - benchmark_.granted().points[k]));
        }
    }

    [[nodiscard]] int columns_per_scenario() const override { return benchmark_.size() - 1; }

    [[nodiscard]] double matters_from(Outcomes most) const override {
        const int k = benchmark_.first_violation(most, probability_);
        return k < benchmark_.size() ? benchmark_.points()[k] : kInfinity;
    }

    void mark_open(Outcomes least, Outcomes most, std::vector<bool>& open) const override {
        const int k = benchmark_.first_violation(most, probability_);
        for (int l = 0; l < count(open); ++l) {
            if (open[l]) continue;
            const int level = benchmark_.level(most[l]);
            open[l] = level > k && (levelled() == nullptr || level > benchmark_.level(least[l]));
        }
    }

    // Bisects for the largest margin that can be added to every outcome, up to `most`.
    [[nodiscard]] Vector goals(Outcomes least, Outcomes most) const override {
        Vector sums(least.size());
        const auto raised = [&](double margin) -> const Vector& {
            for (int l = 0; l < count(least); ++l) sums[l] = std::min(most[l], least[l] + margin);
            return sums;
        };
        const int last_finite = benchmark_.size() - (benchmark_.is_capped() ? 1 : 2);
        if (last_finite < 0) return raised(0);
        double high = std::max(benchmark_.points()[last_finite] - std::ranges::min(least), 0.0);
        for (int halving = 0; halving < 80 && !accepts(raised(high / 8), 1); halving += 3)
            high /= 8;
        double low = 0;
        for (int step = 0; step < kBisections; ++step) {
            const double middle = (low + high) / 2;
            (accepts(raised(middle), 1) ? low : high) = middle;
        }
        return raised(low);
    }

  protected:
    /// The equivalent's columns for one point: how much excess a value of 1 allows, and the most
    /// that their mean may be.
    struct Excess {
        bool binary;
        double size;
        double limit;
    };

    [[nodiscard]] virtual Excess excess(const Limits& limits, int k, double upwards) const {
        return {false, 1, upwards * limits.excess[k]};
    }

    [[nodiscard]] virtual std::vector<Inequality> cut_to(const Limits& limits,
                                                         const Separation& at) const {
        std::vector<Inequality> cuts;
        cut_tails(at, limits, cuts);
        return cuts;
    }

    [[nodiscard]] LevelRange root_level(int scenario) const {
        const auto ranges = root_levels();
        return ranges.empty() ? LevelRange{0, benchmark_.size() - 1} : ranges[scenario];
    }

    // Any violation that makes the acceptance test fail lies above this.
    static double least_violation(double leeway) {
        return (leeway * (1 - tolerance::kGranted) / 2) + (tolerance::kOutcomeNoise / 2);
    }

    // With levels, a scenario that counts as above a point stands at the next one at least.
    void cut_tails(const Separation& at, const Limits& limits,
                   std::vector<Inequality>& cuts) const {
        const Vector& points = limits.points;
        // Minus the value, and the scenario, or ~scenario at its floor.
        std::vector<std::pair<double, int>> tail;
        for (int l = 0; l < count(at.outcomes); ++l) {
            const double value =
                at.outcomes[l] < kInfinity ? at.outcomes[l] - at.elastic : -kInfinity;
            const double floor = points[at.levels.empty() ? 0 : at.levels[l].least];
            if (value > floor) tail.emplace_back(-value, l);
            if (value <= floor && floor > points[0]) tail.emplace_back(-floor, ~l);
        }
        std::ranges::sort(tail);

        // One cut from each of several ranges of sizes: together they shape the whole tail.
        struct Pick {
            int size = 0;
            double violation = 0;
            double leeway = 0;
        };
        std::vector<Pick> picks(kTailCuts);
        double worst = 0;
        double mass = 0;
        double sum = 0;
        const auto limit = [&](int k) { return limits.tail(k, mass); };
        for (int size = 1, k = benchmark_.size() - 1; size <= count(tail); ++size) {
            const auto [negated, code] = tail[size - 1];
            mass += probability_[code < 0 ? ~code : code];
            sum -= probability_[code < 0 ? ~code : code] * negated;
            while (k > 0 && limit(k - 1) <= limit(k)) --k;
            if (sum <= limit(k)) continue;
            // Far points make this a small difference of large numbers.
            const double round_off =
                tolerance::kSumRoundOff * (limits.excess[k] + std::abs(points[k] * mass));
            const double violation = (sum - limit(k) - round_off) / mass;
            const double leeway =
                (benchmark_.tolerated().tail(k, mass) - benchmark_.granted().tail(k, mass)) /
                (mass * (1 - tolerance::kGranted));
            if (violation <= least_violation(leeway)) continue;
            Pick& pick = picks[static_cast<int>(kTailCuts * std::sqrt((size - 1.0) / count(tail)))];
            if (violation > pick.violation) pick = {size, violation, leeway};
            worst = std::max(worst, violation);
        }

        Vector slope(at.x.size());
        bool rests_on_floors = false;
        mass = 0;
        int taken = 0;
        for (const auto& [size, violation, leeway] : picks) {
            if (size == 0 || violation < worst / 20) continue;
            for (; taken < size; ++taken) {
                const int code = tail[taken].second;
                mass += probability_[code < 0 ? ~code : code];
                if (code >= 0) at.add_slope(code, probability_[code], slope);
                rests_on_floors |= code < 0 && at.levels[~code].least > root_level(~code).least;
            }
            cuts.push_back({slope, violation, -1, rests_on_floors, leeway});
            for (double& a : cuts.back().slope) a /= mass;
        }
    }

    Benchmark benchmark_;
    const Vector& probability_;

  private:
    static constexpr int kTailCuts = 8;
    static constexpr int kBisections = 12;
};

}  // namespace domsip
