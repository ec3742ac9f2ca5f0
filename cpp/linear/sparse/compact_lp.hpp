#pragma once

#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// Minimise cost'x subject to A x + s = 0, with bounds on the columns x and the slacks s. Vectors
/// hold the columns first.
struct StandardLp {
    SparseRows rows;
    SparseRows columns;
    Vector cost;
    Vector lower;
    Vector upper;
    Vector leeway;  // by how much a bound may be missed

    double cost_unit = 1;
};

/// What is left of a model for the simplex method, scaled by powers of two.
///
/// Fixed columns move into the sides of their rows, and a row with one other column becomes a bound
/// on it. Recourse is full of those: `y <= capacity * x` is a bound once the link `x` is fixed.
class CompactLp {
  public:
    /// `leeway` is in the model's units.
    CompactLp(const LinearModel& model, double leeway) : model_(model), leeway_(leeway) {}

    /// Leaves out the last `parameters` columns, or all that are fixed now if that is -1. Their
    /// values and their entries may change afterwards.
    void build(int parameters);
    /// Whether the model still has the rows of the last `build`, and its columns are still fixed.
    [[nodiscard]] bool fits() const;
    /// Copies the costs, and returns whether they changed.
    bool read_costs();
    /// Derives the bounds. If some contradict each other, it writes a dual ray and returns false.
    bool read_bounds(Vector& ray);

    [[nodiscard]] const StandardLp& lp() const { return lp_; }
    [[nodiscard]] bool has_large_entries() const { return has_large_entries_; }
    /// The cost of the columns that were left out.
    [[nodiscard]] double offset() const { return offset_; }
    /// The model's variable for each of ours.
    [[nodiscard]] const std::vector<int>& kept() const { return kept_; }

    /// Ours for one of the model's columns, or -1.
    [[nodiscard]] int place_of(int column) const { return place_of_[column]; }

    void compact(const Basis& whole, Basis& places) const;
    void expand(const Basis& places, Basis& whole) const;
    void expand_point(const Vector& values, Vector& point) const;
    /// From our variables' reduced costs to the multipliers of the model's rows.
    void expand_multipliers(const Vector& reduced, Vector& multipliers) const;
    /// From a row of our inverse, which belongs to `variable`, to the same in the model's terms.
    void expand_row_weights(const Vector& weights, int variable, Vector& multipliers) const;

  private:
    /// A row with at most one column of ours.
    struct BoundRow {
        int row;
        int column;      // ours, or -1
        double inverse;  // of its scaled entry
    };
    /// An entry of a column that was left out.
    struct FixedEntry {
        int row;
        int at;  // in the model's entries
    };

    void scale();
    void apply_bound_row(int k);

    [[nodiscard]] double size_of_fixed(int row) const;

    const LinearModel& model_;
    double leeway_;
    StandardLp lp_;
    int columns_ = 0;
    int model_rows_ = -1;
    double offset_ = 0;
    bool has_large_entries_ = false;
    std::vector<int> kept_;
    std::vector<int> left_out_;
    std::vector<int> place_of_;  // each of the model's columns among ours, or -1
    Vector units_;               // the model's value of a 1 in each of our variables
    std::vector<BoundRow> bound_rows_;
    std::vector<FixedEntry> fixed_entries_;
    Vector fixed_activity_;
    // For each of our columns, the entry of `bound_rows_` that gives this bound, or -1.
    std::vector<int> lower_source_;
    std::vector<int> upper_source_;
    Vector model_cost_;
};

}  // namespace domsip
