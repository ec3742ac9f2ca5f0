#pragma once

#include <span>

#include "program/linear_model.hpp"

// Checks that use the model alone, so that no solver has to be believed.
namespace domsip {

/// By how much a row or bound may be missed.
struct Leeway {
    double absolute = tolerance::kFeasibility;   // less for a row of small entries
    double relative = tolerance::kCancellation;  // to its largest continuous term
};

/// Whether `x` meets the bounds and rows. Integrality is the caller's business.
bool is_feasible(const LinearModel& model, std::span<const double> x, Leeway leeway = {});

/// The same for the first so many rows alone.
bool meets_rows(const LinearModel& model, int rows, std::span<const double> x, Leeway leeway = {});

/// Whether `direction` meets a model whose finite sides are all zero. It has no size of its own, so
/// each row is judged by its terms alone, after dust is removed from the direction if that helps.
bool is_ray(const LinearModel& model, Vector& direction);

/// Whether the cost falls along a direction, by more than round-off in its own terms.
bool descends(std::span<const double> cost, std::span<const double> direction);

/// Rounds the integer columns of `x`, and moves all columns into their bounds.
void snap(const LinearModel& model, std::span<double> x);

/// What weak duality proves from any row multipliers.
///
/// A column with no near bound needs a reduced cost of zero, which floating point cannot give. It
/// is forgiven round-off in its own terms, and no other number has a say in that.
struct Certificate {
    /// A lower bound on the cost; for a ray, by how much every point misses the summed rows.
    double bound = -kInfinity;
    /// The sum of the magnitudes behind `bound`, against which round-off is judged.
    double size = 0;
    /// The rows' multipliers behind `bound`: those that were given, without their dust.
    Vector multipliers;
    /// Reduced costs: how `bound` moves with the bound of each column.
    Vector reduced;
    /// Whether an entry that is round-off in its row, which is near 1, is forgiven too.
    bool forgives_dust = true;

    /// Round-off in a reduced cost is priced at `x`, not at a far bound.
    void prove_bound(const LinearModel& model, std::span<const double> given,
                     std::span<const double> x);
    /// Farkas's lemma: whether `ray` shows that no point is feasible.
    bool prove_infeasible(const LinearModel& model, std::span<const double> ray);

  private:
    void price(const LinearModel& model, std::span<const double> cost, std::span<const double> x,
               double forgiven);
    void price_rows(const LinearModel& model, double least_entry);
    bool price_columns(const LinearModel& model, std::span<const double> x, double forgiven);
    bool drop_dust(const LinearModel& model);

    Vector magnitude_;  // of the terms of each reduced cost
    std::vector<int> unpriced_;
};

}  // namespace domsip
