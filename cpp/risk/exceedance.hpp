#pragma once

#include "program/prepare.hpp"
#include "risk/first_order.hpp"

namespace domsip {

/// P[e > threshold], which is 1 less the probability that e stays within it. In a node it is at
/// least the mass of the scenarios that count as above, and those that do not are capped.
class Exceedance : public Measure {
  public:
    static constexpr bool kHasUnit = false;
    static constexpr bool kIsConvex = false;
    static constexpr bool kHasThreshold = true;

    // The benchmark only names the levels: all the mass may lie above its first point.
    Exceedance(const RiskTerm& term, const Vector& probability)
        : probability_(probability),
          order_({.kind = term.kind,
                  .benchmark = Benchmark(Vector{term.threshold, kInfinity},
                                         Vector{tolerance::kRoundOff, 1}, 1, probability)},
                 probability),
          edge_(levelled()->tolerated().points[0] + tolerance::kOutcomeNoise) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        return tail_of(outcomes, probability_, {edge_}).mass[0];
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }
    [[nodiscard]] const Benchmark* levelled() const override { return order_.levelled(); }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        std::vector<Inequality> cuts = order_.cut(at);
        Inequality mass{Vector(at.x.size()), 0, 0};
        for (int l = 0; l < count(probability_); ++l) count_in(at, l, mass);
        if (is_underrated(mass.violation, at.estimates[0])) {
            mass.local = mass.violation > 0;
            mass.violation -= at.estimates[0];
            cuts.push_back(std::move(mass));
        }
        return cuts;
    }

    [[nodiscard]] std::optional<LevelSplit> split(
        Outcomes outcomes, std::span<const double> estimates,
        std::span<const LevelRange> ranges) const override {
        if (!is_underrated(value(outcomes), estimates[0])) return std::nullopt;
        for (const int l : descending(outcomes)) {
            if (outcomes[l] > edge_ && ranges[l].least < ranges[l].most) return LevelSplit{l, 0};
        }
        return std::nullopt;
    }

    SparseVector write(Equivalent& equivalent) const override {
        const double edge = levelled()->limits(equivalent.leniency).points[0];
        const double range = std::max(0.0, equivalent.bound(1) - edge);
        SparseVector mass;
        for (const auto& [outcome, probability] : equivalent.outcomes) {
            const int above = equivalent.model.add_column(0, 0, 1, true);
            equivalent.model.add_row(SparseVector{{outcome, 1}, {above, -range}}, -kInfinity, edge);
            mass.push_back({above, probability});
        }
        return mass;
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        for (const double outcome : outcomes) solution.push_back(outcome > edge_ ? 1 : 0);
    }

    [[nodiscard]] int columns_per_scenario() const override { return 1; }

  private:
    // A scenario counts by the share of the way that its minorant has gone from the threshold to
    // the most that the box allows. That is at most 1, and positive only above the threshold.
    void count_in(const Separation& at, int l, Inequality& mass) const {
        if (!at.levels.empty() && at.levels[l].least == at.levels[l].most) {
            mass.violation += probability_[l] * at.levels[l].least;
            return;
        }
        const double above = at.outcomes[l] - edge_;
        if (!(above > 0) || std::isinf(above)) return;
        Vector slope(at.x.size());
        at.add_slope(l, 1, slope);
        double rise = 0;
        for (const auto& [j, a] : nonzeros(slope)) {
            rise += std::max(0.0, a * ((a > 0 ? at.box.upper[j] : at.box.lower[j]) - at.x[j]));
            if (at.box.fixed(j)) slope[j] = 0;
        }
        if (std::isinf(rise) || above + rise < tolerance::kSliver * kOutcomeSize) return;
        const double weight = probability_[l] / (above + rise);
        mass.violation += weight * above;
        for (int j = 0; j < count(slope); ++j) mass.slope[j] += weight * slope[j];
    }

    const Vector& probability_;
    FirstOrder order_;
    double edge_;
    Vector weights_{1};
};

}  // namespace domsip
