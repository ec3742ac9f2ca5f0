#pragma once

#include <memory>
#include <optional>

#include "program/program.hpp"
#include "risk/measure.hpp"

namespace domsip {

/// All the measures of a program, each with its quantity. Branch and cut, the heuristics, the
/// acceptance test and the equivalent go through this, and so know no particular measure.
///
/// It reads a first stage `x` and the *stacked* outcomes: the cost in every scenario, and then each
/// of the program's sides likewise. Sides that are left out count as -inf. Every answer is monotone
/// in the outcomes, so lower bounds on them give the best case at `x`.
class Risk {
  public:
    /// In place of the number of a requirement.
    static constexpr int kObjective = -1;

    struct Term : RiskTerm {
        std::unique_ptr<const Measure> measure;
        int sum;  // the requirement in which its value counts, or `kObjective`
        /// Its first column in the master, after the first stage and the elastic column.
        int first_estimate;
        int scenarios;
        /// The part of the stacked outcomes that it reads, or -1 if its quantity has no recourse.
        int view = 0;
        /// What it adds to those, if anything.
        std::optional<DirectCost> direct{};

        [[nodiscard]] Vector outcomes(std::span<const double> x, Outcomes stacked) const;
        /// Its part of a point of the master.
        [[nodiscard]] std::span<const double> estimates(std::span<const double> z) const {
            return z.subspan(first_estimate, measure->estimates().size());
        }
    };

    Risk(const Program& program, const Objective& objective);

    /// Whether every scenario has recourse and every constraint is met. Each may be missed by
    /// `elastic`, as in the master.
    [[nodiscard]] bool accepts(std::span<const double> x, Outcomes cost, double leniency = 1,
                               double elastic = 0) const;
    /// The most by which a requirement's sum passes its limit, or -inf.
    [[nodiscard]] double excess(std::span<const double> x, Outcomes cost,
                                double leniency = 1) const;
    /// What the measures add to the objective, or to a requirement's sum.
    [[nodiscard]] double value(std::span<const double> x, Outcomes cost,
                               int sum = kObjective) const;
    /// What errors in that value are a share of: how much it rises if each outcome rises by its
    /// size. An outcome that the measures ignore adds little.
    [[nodiscard]] double size(std::span<const double> x, Outcomes cost, Outcomes sizes,
                              int sum = kObjective) const;

    /// How many requirements there are, and the most that each sum may be with this share of its
    /// tolerance. The least weight in a sum is 1, so that a big-M among them widens no tolerance.
    [[nodiscard]] int requirements() const { return count(uppers_); }
    [[nodiscard]] double limit(int sum, double leniency) const;

    /// The first-stage part of a requirement's sum.
    [[nodiscard]] const SparseVector& linear(int sum) const { return linears_[sum]; }

    /// Whether the first stage counts by itself, and not only through the outcomes.
    [[nodiscard]] bool reads_first_stage() const;
    [[nodiscard]] bool in_objective() const;
    [[nodiscard]] bool constrains() const;
    /// Whether some scenario has a choice of levels, which no convex constraint describes.
    [[nodiscard]] bool has_levels() const;
    /// Whether every measure with levels has a finite top level.
    [[nodiscard]] bool is_capped() const;

    std::vector<Term> terms;
    std::vector<int> sides;  // the program's

  private:
    Vector uppers_;
    std::vector<SparseVector> linears_;
};

/// What a requirement's sum is divided by.
double unit_of(const Requirement& requirement);

/// The stacked outcomes of a first stage with this recourse.
Vector stacked_outcomes(const Program& program, std::span<const double> x,
                        const std::vector<SparseVector>& recourse);

}  // namespace domsip
