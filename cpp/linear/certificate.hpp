#pragma once

#include <span>

#include "program/linear_model.hpp"

// Checks that use the model alone, so that no solver has to be believed.
namespace domsip {

/// How far a row or bound may be missed, relative to the size of its terms.
inline constexpr double kFeasibility = 2e-8;

/// Whether `x` meets the bounds and rows. Integrality is the caller's business.
bool is_feasible(const LinearModel& model, std::span<const double> x,
                 double tolerance = kFeasibility);

/// The same for the first so many rows alone.
bool meets_rows(const LinearModel& model, int rows, std::span<const double> x,
                double tolerance = kFeasibility);

/// Rounds the integer columns of `x`, and moves all columns into their bounds.
void snap(const LinearModel& model, std::span<double> x);

/// What weak duality proves from any row multipliers.
struct Certificate {
    /// A lower bound on the cost; for a ray, by how much every point misses the summed rows.
    double bound = -kInfinity;
    /// The sum of the magnitudes behind `bound`, against which round-off is judged.
    double size = 0;
    /// Reduced costs: how `bound` moves with the bound of each column.
    Vector reduced;

    /// A reduced cost of at most `noise` is round-off, and is priced at `x`, not at a bound.
    void prove_bound(const LinearModel& model, std::span<const double> multipliers,
                     std::span<const double> x, double noise);
    /// Farkas's lemma: whether `ray` shows that no point is feasible.
    bool prove_infeasible(const LinearModel& model, std::span<const double> ray);

  private:
    void price_rows(const LinearModel& model, std::span<const double> multipliers, double scale);
    void price_columns(const LinearModel& model, std::span<const double> x, double noise);
};

}  // namespace domsip
