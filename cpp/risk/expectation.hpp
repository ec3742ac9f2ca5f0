#pragma once

#include <algorithm>
#include <cstdint>

#include "risk/measure.hpp"

namespace domsip {

/// The mean, bounded by the optimality cuts of the L-shaped method on each of a few aggregates of
/// neighbouring scenarios. They are valid because a mean of minorants is a minorant of the mean.
class Expectation : public Measure {
  public:
    Expectation(const RiskTerm& term, const Vector& probability)
        : probability_(probability), mass_(std::min(term.most_estimates, count(probability))) {
        for (int a = 0; a < count(mass_); ++a) {
            for (int l = start_of(a); l < start_of(a + 1); ++l) mass_[a] += probability[l];
        }
    }

    [[nodiscard]] double value(Outcomes outcomes) const override {
        return dot(probability_, outcomes);
    }

    [[nodiscard]] std::span<const double> estimates() const override { return mass_; }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        std::vector<Inequality> cuts;
        for (int a = 0; a < count(mass_); ++a) {
            const int from = start_of(a);
            const int to = start_of(a + 1);
            double mean = 0;
            for (int l = from; l < to; ++l) mean += probability_[l] * at.outcomes[l];
            mean /= mass_[a];
            if (!is_underrated(mean, at.estimates[a])) continue;
            Vector slope(at.x.size());
            for (int l = from; l < to; ++l) at.add_slope(l, probability_[l] / mass_[a], slope);
            cuts.push_back({std::move(slope), mean - at.estimates[a], a});
        }
        return cuts;
    }

    [[nodiscard]] MeanForm mean_form() const override { return {.mean = 1}; }

    SparseVector write(Equivalent& equivalent) const override { return equivalent.outcomes; }

  private:
    [[nodiscard]] int start_of(int aggregate) const {
        return static_cast<int>(std::int64_t{count(probability_)} * aggregate / count(mass_));
    }

    const Vector& probability_;
    Vector mass_;  // of each aggregate
};

}  // namespace domsip
