#pragma once

#include "program/linear_model.hpp"

// Where numbers lie too far apart, HiGHS fails on LPs and proves bounds on MIPs that are wrong.
// So it gets a relaxation with moderate numbers where there is one, and is not believed otherwise.
namespace domsip {

/// A coefficient of a cost, made as harmless as it can be without raising the cost of any point:
/// `usual` is the size of those beside it.
double softened(double cost, double lower, double upper, double usual);

bool has_penalties(const LinearModel& model, double usual);

/// Softens all costs, which relaxes the model. Returns whether any changed.
bool soften_costs(LinearModel& model, double usual);

/// The lower quartile of the magnitudes of the entries of columns that can move, but at least 1.
double usual_entry(const LinearModel& model, int row);

/// HiGHS's tolerances are absolute, which a row of huge entries cannot meet. Such a row is brought
/// half of the way into HiGHS's range, or `wholly`. Returns the divisors.
Vector level_rows(LinearModel& model, bool wholly);

/// HiGHS fixes a column that can move by less than 1e-9, even if a large entry makes that count.
/// So a continuous column of large entries gets a finer unit. Returns the units.
Vector level_columns(LinearModel& model);

/// The bounds, less those of continuous columns that only mean "none".
Box without_far_bounds(const LinearModel& model);

/// For each column, the bound, given or implied, at which it lies far from zero, or 0.
Vector far_origin(const LinearModel& model);

/// Counts the columns from `origin`, and widens the rows by the round-off of that.
void move_origin(LinearModel& model, const Vector& origin);

/// HiGHS may take a tiny cost for none, and still count it in its bound. So on an integer of wide
/// range it is dropped here. Returns the least that such costs add, which may be -inf.
double drop_tiny_costs(LinearModel& model);

/// The tolerance to ask for. Below the round-off of its terms, HiGHS takes points for infeasible.
double attainable_feasibility(const LinearModel& model, double wanted);

/// Whether no row has an entry far above its usual ones or too small for HiGHS, or a side that asks
/// for a huge term.
bool has_moderate_rows(const LinearModel& model);

}  // namespace domsip
