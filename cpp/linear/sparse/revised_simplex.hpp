#pragma once

#include <cstdint>
#include <vector>

#include "linear/sparse/claim.hpp"
#include "linear/sparse/compact_lp.hpp"
#include "linear/sparse/factor.hpp"
#include "runtime/stop.hpp"

namespace domsip {

/// The revised dual simplex method, with steepest-edge pricing and bound flipping. Costs that a
/// basis does not suit are shifted, and primal pivots take the shifts back at the end.

class RevisedSimplex {
  public:
    /// The bounds and costs of `lp` may change between solves.
    RevisedSimplex(const StandardLp& lp, Stop& stop) : lp_(&lp), stop_(&stop) {}

    /// Must follow a change to the matrix. `places` need not be a basis.
    void load(const Basis& places);

    void note_new_costs() { priced_ = false; }
    /// Stops early once the objective passes `cutoff`, or after so many pivots. With `precise`, it
    /// spends a little more to have the point meet the rows to their last digits.
    SimplexClaim solve(double cutoff, int most_pivots, bool precise);

    /// After `kInfeasible`: takes that miss for round-off and goes on, unless it is too large for
    /// that.
    SimplexClaim forgive(double cutoff);

    [[nodiscard]] const Basis& places() const { return place_; }
    [[nodiscard]] const Vector& values() const { return value_; }
    [[nodiscard]] const Vector& reduced_costs() const { return reduced_; }
    /// After `kInfeasible`: a dual ray, in the form of reduced costs.
    [[nodiscard]] const Vector& ray() const { return ray_; }
    /// The row of the basis's inverse that gives this basic variable.
    const Vector& inverse_row_of(int variable);
    /// The squared lengths of the basic variables' rows of the inverse, as far as they are known.
    Vector& weights() { return weight_; }
    /// What was spent since the last call, as `Effort::work`.
    std::int64_t take_work() { return std::exchange(work_, 0) + factor_.take_work(); }

  private:
    struct Candidate {
        int variable;
        double rate;   // magnitude of its entry in the pivot row
        double slack;  // how far its reduced cost is from changing sign
    };

    // The basis and its solution (revised_simplex.cpp).
    SimplexClaim iterate(double cutoff);
    void refactor();
    void compute_reduced_costs();
    void place_nonbasics();
    void compute_values();
    void refine_values();
    void put(int variable, Place place);
    void add_column(int variable, double factor, Scattered& sum) const;
    void compute_pivot_row(int row);
    void compute_pivot_column(int variable);
    [[nodiscard]] bool pivot_is_accurate(int row, int entering) const;
    void move_basics(const Scattered& direction, double step);
    void exchange(int row, int entering, Place leaves_to);
    [[nodiscard]] double violation(int variable) const;
    [[nodiscard]] bool must_stop();

    // Dual pivots (dual_pivots.cpp).
    SimplexClaim iterate_dual(double cutoff);
    int choose_leaving_row();
    void collect_candidates(double sign, double threshold);
    int choose_entering(double shortfall, double leeway);
    void flip_bounds();
    void update_weights(int row, int entering);
    void perturb_costs();

    void export_ray(int row, double sign);

    // Primal pivots (primal_pivots.cpp).
    SimplexClaim iterate_primal();
    [[nodiscard]] bool descends(int entering, double direction) const;
    [[nodiscard]] int choose_improving() const;
    [[nodiscard]] std::pair<int, double> choose_blocking_row(double direction, double range) const;

    const StandardLp* lp_;
    Stop* stop_;
    Factor factor_;
    int n_ = 0;
    int m_ = 0;
    bool factored_ = false;
    bool priced_ = false;
    bool precise_ = false;
    bool shifted_ = false;  // whether `cost_` differs from the LP's
    int pivots_ = 0;        // in this solve
    int most_pivots_ = 0;
    int ray_row_ = 0;
    double objective_ = 0;
    double noise_ = 0;  // that large values may leave in the small ones

    std::int64_t work_ = 0;

    // For each variable.
    Basis place_;
    Vector cost_, leeway_, value_, reduced_, weight_, primal_weight_, ray_;
    Vector freedom_;         // 1 where a non-basic variable can rise, -1 where it can fall, else 0
    std::vector<int> free_;  // non-basic, and on no bound

    // For each row.
    std::vector<int> basic_;
    Vector squared_violation_;
    std::vector<int> violated_;  // includes every row with a violation
    std::vector<std::uint8_t> is_listed_;

    Scattered inverse_row_;
    Scattered pivot_row_;  // over all variables
    Scattered pivot_column_;
    Scattered scratch_;
    std::vector<Candidate> candidates_;
    std::vector<int> flips_;
};

}  // namespace domsip
