#pragma once

#include "risk/measure.hpp"

namespace domsip {

/// E[(e - threshold)+], which is at least the sum over any set of scenarios of their excess.
class ExpectedExcess : public Measure {
  public:
    static constexpr bool kHasThreshold = true;

    ExpectedExcess(const RiskTerm& term, const Vector& probability)
        : probability_(probability), threshold_(term.threshold) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        return tail_of(outcomes, probability_, {threshold_}).excess[0];
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        const double excess = value(at.outcomes);
        if (!is_underrated(excess, at.estimates[0])) return {};
        Vector slope(at.x.size());
        for (int l = 0; l < count(probability_); ++l) {
            if (at.outcomes[l] > threshold_) at.add_slope(l, probability_[l], slope);
        }
        return {{slope, excess - at.estimates[0], 0}};
    }

    [[nodiscard]] MeanForm mean_form() const override { return {.excess = 1}; }

    SparseVector write(Equivalent& equivalent) const override {
        SparseVector terms;
        for (const auto& [outcome, probability] : equivalent.outcomes) {
            const int excess = equivalent.model.add_column(0, 0, kInfinity);
            equivalent.model.add_row(SparseVector{{outcome, 1}, {excess, -1}}, -kInfinity,
                                     threshold_);
            terms.push_back({excess, probability});
        }
        return terms;
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        for (const double outcome : outcomes)
            solution.push_back(std::max(0.0, outcome - threshold_));
    }

    [[nodiscard]] int columns_per_scenario() const override { return 1; }

  private:
    const Vector& probability_;
    double threshold_;
    Vector weights_{1};
};

}  // namespace domsip
