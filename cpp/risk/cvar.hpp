#pragma once

#include "risk/measure.hpp"

namespace domsip {

/// The mean of the largest 1 - level of the outcomes. It is the most that any tail of this mass has
/// for its mean, so the tail at one point gives a cut for all.
///
/// For its form in means, see Rockafellar and Uryasev, doi:10.21314/JOR.2000.038.
class Cvar : public Measure {
  public:
    Cvar(const RiskTerm& term, const Vector& probability)
        : probability_(probability), mass_(1 - term.level) {}

    [[nodiscard]] double value(Outcomes outcomes) const override {
        return dot(tail(outcomes), outcomes);
    }

    [[nodiscard]] std::span<const double> estimates() const override { return weights_; }

    [[nodiscard]] std::vector<Inequality> cut(const Separation& at) const override {
        const SparseVector shares = tail(at.outcomes);
        const double mean = dot(shares, at.outcomes);
        if (!is_underrated(mean, at.estimates[0])) return {};
        Vector slope(at.x.size());
        for (const auto& [l, share] : shares) at.add_slope(l, share, slope);
        return {{slope, mean - at.estimates[0], 0}};
    }

    [[nodiscard]] MeanForm mean_form() const override { return {.anchor = 1, .excess = 1 / mass_}; }

    [[nodiscard]] double anchor(Outcomes outcomes) const override {
        return outcomes[tail(outcomes).back().index];
    }

    SparseVector write(Equivalent& equivalent) const override {
        LinearModel& model = equivalent.model;
        const int edge = model.add_column(0, -kInfinity, kInfinity);
        SparseVector terms{{edge, 1}};
        for (const auto& [outcome, probability] : equivalent.outcomes) {
            const int excess = model.add_column(0, 0, kInfinity);
            model.add_row(SparseVector{{outcome, 1}, {edge, -1}, {excess, -1}}, -kInfinity, 0);
            terms.push_back({excess, probability / mass_});
        }
        return terms;
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        const double edge = anchor(outcomes);
        solution.push_back(edge);
        for (const double outcome : outcomes) solution.push_back(std::max(0.0, outcome - edge));
    }

    [[nodiscard]] int columns_per_scenario() const override { return 1; }

  private:
    // Each scenario of the tail, worst first, with its share of it.
    [[nodiscard]] SparseVector tail(Outcomes outcomes) const {
        // Sort only as many as fill the tail: the rarer the worst are, the more that is.
        for (int most = 2 + static_cast<int>(mass_ * count(outcomes));; most *= 2) {
            SparseVector shares;
            double left = 1;
            for (const int l : descending(outcomes, most)) {
                if (left <= tolerance::kCancellation) break;
                shares.push_back({l, std::min(left, probability_[l] / mass_)});
                left -= shares.back().value;
            }
            if (left <= tolerance::kCancellation || most >= count(outcomes)) return shares;
        }
    }

    const Vector& probability_;
    double mass_;
    Vector weights_{1};
};

}  // namespace domsip
