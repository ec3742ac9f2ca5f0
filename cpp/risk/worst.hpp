#pragma once

#include "risk/measure.hpp"

namespace domsip {

/// The largest outcome, which is at least each scenario's minorant.
class Worst : public Measure {
  public:
    Worst(const RiskTerm&, const Vector&) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        return std::ranges::max(outcomes);
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        std::vector<Inequality> cuts;
        for (const int l : largest(at.outcomes, at.estimates[0], kSingleCuts)) {
            if (!is_underrated(at.outcomes[l], at.estimates[0])) continue;
            cuts.push_back({Vector(at.x.size()), at.outcomes[l] - at.estimates[0], 0});
            at.add_slope(l, 1, cuts.back().slope);
        }
        return cuts;
    }

    [[nodiscard]] MeanForm mean_form() const override { return {.anchor = 1, .excess = kInfinity}; }

    SparseVector write(Equivalent& equivalent) const override {
        const int worst = equivalent.model.add_column(0, -kInfinity, kInfinity);
        for (const Entry& outcome : equivalent.outcomes)
            equivalent.model.add_row(SparseVector{{outcome.index, 1}, {worst, -1}}, -kInfinity, 0);
        return {{worst, 1}};
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        solution.push_back(value(outcomes));
    }

  private:
    Vector weights_{1};
};

}  // namespace domsip
