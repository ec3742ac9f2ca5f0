#pragma once

#include <memory>

#include "program/program.hpp"
#include "risk/measure.hpp"

namespace domsip {

/// All the measures of a program, each with its quantity. Branch and cut, the heuristics, the
/// acceptance test and the equivalent go through this, and so know no particular measure.
///
/// Every quantity follows from a first stage `x` and the outcomes of the `cost`, and every answer
/// is monotone in both. So lower bounds on the cost and a box's lower corner give the best case.
class Risk {
  public:
    /// In place of the number of a requirement.
    static constexpr int kObjective = -1;

    struct Term : RiskTerm {
        std::unique_ptr<const Measure> measure;
        int sum;  // the requirement in which its value counts, or `kObjective`
        /// Its first column in the master, after the first stage and the elastic column.
        int first_estimate;

        [[nodiscard]] Vector outcomes(std::span<const double> x, Outcomes cost) const;
        /// Its part of a point of the master.
        [[nodiscard]] std::span<const double> estimates(std::span<const double> z) const {
            return z.subspan(first_estimate, measure->estimates().size());
        }
    };

    Risk(const Program& program, const Objective& objective);

    /// Whether every scenario has recourse and every constraint is met.
    [[nodiscard]] bool accepts(std::span<const double> x, Outcomes cost, double leniency = 1) const;
    /// What the measures add to the objective, or to a requirement's sum.
    [[nodiscard]] double value(std::span<const double> x, Outcomes cost,
                               int sum = kObjective) const;
    /// What errors in that value are a share of: how much it rises if each cost rises by its `size`
    /// and each allowance by its magnitude. An outcome that the measures ignore adds little.
    [[nodiscard]] double size(std::span<const double> x, Outcomes cost, Outcomes sizes,
                              int sum = kObjective) const;

    /// How many requirements there are, and the most that each sum may be with this share of its
    /// tolerance. The least weight in a sum is 1, so that a big-M among them widens no tolerance.
    [[nodiscard]] int requirements() const { return count(uppers_); }
    [[nodiscard]] double limit(int sum, double leniency) const;

    [[nodiscard]] bool in_objective() const;
    [[nodiscard]] bool constrains() const;
    /// Whether some scenario has a choice of levels, which no convex constraint describes.
    [[nodiscard]] bool has_levels() const;
    /// Whether every measure with levels has a finite top level.
    [[nodiscard]] bool is_capped() const;

    std::vector<Term> terms;

  private:
    Vector uppers_;
};

}  // namespace domsip
