#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "program/tolerances.hpp"

namespace domsip {

/// How much branching on each column has raised the bound, for each unit of distance.
class PseudoCosts {
  public:
    /// One side of a branching, remembered until the child's bound is known.
    struct Step {
        int column = -1;
        bool up = false;
        double distance = 1;
    };

    void reset(int columns) {
        by_column_.assign(columns, {});
        overall_ = {};
    }

    void add_columns(int added) { by_column_.resize(by_column_.size() + added); }

    void record(const Step& step, double gain) {
        if (step.column < 0) return;
        const double rate = std::max(gain, 0.0) / std::max(step.distance, tolerance::kSliver);
        by_column_[step.column][step.up ? 1 : 0].add(rate);
        overall_.add(rate);
    }

    [[nodiscard]] int samples(int column) const {
        return std::min(by_column_[column][0].samples, by_column_[column][1].samples);
    }

    [[nodiscard]] double estimate(const Step& step) const {
        const Mean& own = by_column_[step.column][step.up ? 1 : 0];
        return (own.samples > 0 ? own.value : average()) * step.distance;
    }

    /// The product rule, for a column whose value has this fractional part.
    [[nodiscard]] double score(int column, double fraction) const {
        const double least = average() / 10'000;
        return std::max(estimate({column, false, fraction}), least * fraction) *
               std::max(estimate({column, true, 1 - fraction}), least * (1 - fraction));
    }

  private:
    struct Mean {
        double value = 0;
        int samples = 0;
        void add(double sample) { value += (sample - value) / ++samples; }
    };

    [[nodiscard]] double average() const { return overall_.value > 0 ? overall_.value : 1; }

    std::vector<std::array<Mean, 2>> by_column_;
    Mean overall_;
};

}  // namespace domsip
