#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "linear/kernel.hpp"
#include "linear/sparse/claim.hpp"
#include "linear/workspace.hpp"
#include "program/linear_model.hpp"

namespace domsip {

/// A bounded dual simplex method for small LPs that are solved over and over.
///
/// A warm solve takes microseconds, where a call to HiGHS takes hundreds before its first pivot.
/// It makes claims only: `Lp` checks each one, and turns to HiGHS when a check fails.
class Simplex {
  public:
    using Claim = SimplexClaim;

    /// Bounds and costs of `model` may change between solves, and rows may be appended.
    Simplex(const LinearModel& model, Workspace& workspace, double tolerance)
        : model_(model), workspace_(workspace), tolerance_(tolerance) {}

    /// Must follow any other change to the model. An empty basis is that of all rows.
    /// Until the next `load`, a `careful` solve judges pivots in units that balance the matrix,
    /// which entries as far apart as a big-M's need.
    void load(const Basis& basis, bool careful = false);
    /// May stop early once the objective passes `cutoff`.
    Claim solve(double cutoff);

    [[nodiscard]] std::span<const double> primal() const { return std::span(value_).first(n_); }
    /// The rows' multipliers, or a dual ray after `kInfeasible`.
    [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
    [[nodiscard]] const Basis& basis() const { return place_; }
    [[nodiscard]] double cost_unit() const { return cost_unit_; }
    /// See `Lp::tableau_multipliers`.
    bool tableau_multipliers(int column, Vector& multipliers);

  private:
    struct Candidate {
        int variable;
        double rate;   // magnitude of its entry in the pivot row
        double slack;  // how far its reduced cost is from changing sign
    };

    void balance_columns();
    void measure_new_rows();
    void factor();
    void load_bounds();
    void measure_costs();
    void compute_reduced_costs();
    bool place_nonbasics();
    void compute_primal();
    void refine_primal();
    bool make_dual_feasible();
    Claim iterate(double cutoff);
    [[nodiscard]] int choose_leaving() const;
    void compute_pivot_row(int leaving);
    void collect_candidates(int leaving, double sign);
    int choose_entering(int leaving, double sign, double shortfall);
    void apply(const Kernel::Direction& direction, double step);
    void put(int variable, Place place);
    void flip_bounds();
    bool pivot(int leaving, int entering, double sign);
    void export_ray(int leaving, double sign);

    const LinearModel& model_;
    Workspace& workspace_;
    double tolerance_;
    int n_ = 0;
    int updates_ = 0;
    bool priced_ = false;
    bool careful_ = false;
    bool has_large_entries_ = false;
    bool far_ = false;  // whether a variable was put on a far bound
    double cost_unit_ = 1;
    double objective_ = 0;
    Kernel kernel_;

    // For each variable. The matrix is not scaled: `unit_` scales the tolerances instead.
    Basis place_;
    // 1 where a non-basic variable can rise, -1 where it can fall, else 0; times its unit.
    Vector freedom_;
    std::vector<int> free_;  // non-basic with no bound
    std::vector<int> eligible_;
    Vector lower_, upper_, value_, reduced_, unit_, leeway_, devex_;

    Vector cost_;
    Vector multipliers_;
    Vector weights_;
    Vector pivot_row_;

    Kernel::Direction direction_;
    SparseVector moves_;
    std::vector<Candidate> candidates_;
};

}  // namespace domsip
