#pragma once

#include "risk/first_order.hpp"

namespace domsip {

/// The least t with P[e <= t] >= level. That says that e - t dominates, at order 1, a benchmark
/// that is 0 with this probability and else infinite, so the cuts and splits are those of order 1.
class Quantile : public Measure {
  public:
    static constexpr bool kIsConvex = false;

    Quantile(const RiskTerm& term, const Vector& probability)
        : probability_(probability),
          order_({.kind = term.kind,
                  .benchmark = Benchmark(Vector{0, kInfinity}, Vector{term.level, 1 - term.level},
                                         1, probability)},
                 probability) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        const std::vector<int> levels = levelled()->highest_levels(outcomes, probability_);
        double most = -kInfinity;
        for (int l = 0; l < count(levels); ++l)
            most = levels[l] == 0 ? std::max(most, outcomes[l]) : most;
        return most;
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }
    [[nodiscard]] const Benchmark* levelled() const override { return order_.levelled(); }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        Separation shifted = at;
        shifted.elastic = at.estimates[0];
        shifted.leniency = 0;
        std::vector<Inequality> cuts = order_.cut(shifted);
        for (Inequality& cut : cuts) cut.estimate = 0;
        return cuts;
    }

    [[nodiscard]] std::optional<LevelSplit> split(
        Outcomes outcomes, std::span<const double> estimates,
        std::span<const LevelRange> ranges) const override {
        Vector above(outcomes.begin(), outcomes.end());
        for (double& outcome : above) outcome -= estimates[0];
        return order_.split(above, {}, ranges);
    }

    SparseVector write(Equivalent& equivalent) const override {
        LinearModel& model = equivalent.model;
        const double least = equivalent.bound(-1);
        const double range = equivalent.bound(1) - least;
        const int edge = model.add_column(0, least, kInfinity);
        SparseVector mass;
        for (const auto& [outcome, probability] : equivalent.outcomes) {
            const int above = model.add_column(0, 0, 1, true);
            model.add_row(SparseVector{{outcome, 1}, {edge, -1}, {above, -range}}, -kInfinity, 0);
            mass.push_back({above, probability});
        }
        model.add_row(mass, -kInfinity, levelled()->mass_limit(0));
        return {{edge, 1}};
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        const double edge = value(outcomes);
        solution.push_back(edge);
        for (const double outcome : outcomes) solution.push_back(outcome > edge ? 1 : 0);
    }

    [[nodiscard]] int columns_per_scenario() const override { return 1; }

  private:
    const Vector& probability_;
    FirstOrder order_;
    Vector weights_{1};
};

}  // namespace domsip
