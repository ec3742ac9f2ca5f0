#pragma once

#include <cstdint>

#include "linear/sparse/compact_lp.hpp"
#include "linear/sparse/revised_simplex.hpp"

namespace domsip {

/// A simplex method for large sparse LPs that are solved over and over, in the model's own terms.
///
/// The matrix stays loaded, so a warm solve costs a few passes over it and its pivots. It makes
/// claims only: `Lp` checks each one.
class SparseSimplex {
  public:
    /// Bounds and costs of `model` may change between solves, and rows may be appended. What is
    /// spent is added to `work`.
    SparseSimplex(const LinearModel& model, double leeway, Stop& stop, std::int64_t& work)
        : model_(model),
          compact_(model, leeway),
          simplex_(compact_.lp(), stop),
          saved_(simplex_),
          work_(work) {}
    SparseSimplex(const SparseSimplex&) = delete;
    SparseSimplex& operator=(const SparseSimplex&) = delete;
    ~SparseSimplex() = default;

    /// See `CompactLp::build`.
    void set_parameters(int parameters) { parameters_ = parameters; }
    /// Must follow any other change to the matrix, except to the entries of parameters.
    void forget_matrix() { built_ = false; }
    /// An empty basis is that of all rows.
    void load(const Basis& basis);
    /// See `RevisedSimplex::solve`.
    SimplexClaim solve(double cutoff, int most_pivots, bool precise);

    /// Like `solve`, but it goes back to its basis afterwards.
    SimplexClaim probe(double cutoff, int most_pivots);
    /// After `kInfeasible`: whether the miss was found by pivots, and not in the bounds themselves.
    [[nodiscard]] bool can_forgive() const { return has_bounds_; }
    /// Takes that miss for round-off, and goes on.
    SimplexClaim forgive(double cutoff);

    [[nodiscard]] const Vector& primal() const { return primal_; }
    /// The rows' multipliers, or a dual ray after `kInfeasible`.
    [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
    [[nodiscard]] const Basis& basis() const;
    [[nodiscard]] double cost_unit() const { return compact_.lp().cost_unit; }

    /// See `Lp::tableau_multipliers`.
    bool tableau_multipliers(int column, Vector& multipliers);

  private:
    void prepare();
    void rebuild();
    SimplexClaim run(double cutoff, int most_pivots, bool precise);
    SimplexClaim report(SimplexClaim claim);

    const LinearModel& model_;
    CompactLp compact_;
    RevisedSimplex simplex_;
    RevisedSimplex saved_;
    std::int64_t& work_;
    int parameters_ = -1;
    bool built_ = false;
    bool has_bounds_ = false;  // that do not contradict each other

    bool loaded_ = false;  // whether `simplex_` holds the basis, or `basis_` does
    mutable Basis basis_;
    Basis places_;
    Vector primal_;
    Vector multipliers_;
};

}  // namespace domsip
