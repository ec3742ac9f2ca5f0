#pragma once

#include "risk/measure.hpp"

namespace domsip {

/// The mean plus `level` times E[(e - E e)+], which is monotone only as a whole, and only if the
/// level is at most 1. Any choice of the scenarios that count as above the mean gives a weighted
/// mean under it.
class MeanSemideviation : public Measure {
  public:
    MeanSemideviation(const RiskTerm& term, const Vector& probability)
        : probability_(probability), level_(term.level) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        if (std::ranges::max(outcomes) == kInfinity) return kInfinity;
        const double mean = dot(probability_, outcomes);
        return std::isinf(mean) ? mean : dot(shares(outcomes), outcomes);
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        const double risk = value(at.outcomes);
        if (!is_underrated(risk, at.estimates[0])) return {};
        Vector slope(at.x.size());
        for (const auto& [l, share] : nonzeros(shares(at.outcomes))) at.add_slope(l, share, slope);
        return {{slope, risk - at.estimates[0], 0}};
    }

    // That sum never falls as the anchor rises, so the mean is the best.
    [[nodiscard]] MeanForm mean_form() const override {
        return level_ > 0 ? MeanForm{.anchor = 1, .excess = level_, .starts_at_mean = true}
                          : MeanForm{.mean = 1};
    }

    [[nodiscard]] double anchor(Outcomes outcomes) const override {
        return dot(probability_, outcomes);
    }

    SparseVector write(Equivalent& equivalent) const override {
        LinearModel& model = equivalent.model;
        const int mean = model.add_column(0, -kInfinity, kInfinity);
        SparseVector definition = equivalent.outcomes;
        definition.push_back({mean, -1});
        model.add_row(definition, 0, 0);
        SparseVector terms{{mean, 1}};
        for (const auto& [outcome, probability] : equivalent.outcomes) {
            const int excess = model.add_column(0, 0, kInfinity);
            model.add_row(SparseVector{{outcome, 1}, {mean, -1}, {excess, -1}}, -kInfinity, 0);
            terms.push_back({excess, level_ * probability});
        }
        return terms;
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        const double mean = dot(probability_, outcomes);
        solution.push_back(mean);
        for (const double outcome : outcomes) solution.push_back(std::max(0.0, outcome - mean));
    }

    [[nodiscard]] int columns_per_scenario() const override { return 1; }

  private:
    [[nodiscard]] Vector shares(Outcomes outcomes) const {
        const double mean = dot(probability_, outcomes);
        const double above = tail_of(outcomes, probability_, {mean}).mass[0];
        Vector result = probability_;
        for (int l = 0; l < count(result); ++l)
            result[l] *= 1 + (level_ * ((outcomes[l] > mean ? 1 : 0) - above));
        return result;
    }

    const Vector& probability_;
    double level_;
    Vector weights_{1};
};

}  // namespace domsip
