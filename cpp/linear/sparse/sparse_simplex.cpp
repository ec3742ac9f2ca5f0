#include "linear/sparse/sparse_simplex.hpp"

#include <utility>

namespace domsip {

void SparseSimplex::load(const Basis& basis) {
    if (&basis != &basis_) basis_ = basis;
    loaded_ = false;
}

const Basis& SparseSimplex::basis() const {
    if (loaded_) compact_.expand(simplex_.places(), basis_);
    return basis_;
}

// Keeps the basis and its weights, since the model has only gained rows or room.
void SparseSimplex::rebuild() {
    Vector weights(model_.columns() + model_.rows(), 1);
    if (loaded_) {
        compact_.expand(simplex_.places(), basis_);
        for (int v = 0; v < count(compact_.kept()); ++v)
            weights[compact_.kept()[v]] = simplex_.weights()[v];
    }
    compact_.build(parameters_);
    compact_.compact(basis_, places_);
    simplex_.load(places_);
    for (int v = 0; v < count(compact_.kept()); ++v)
        simplex_.weights()[v] = weights[compact_.kept()[v]];
    built_ = loaded_ = true;
    work_ += 3 * count(model_.matrix.entries) + 6 * count(compact_.lp().rows.entries);
}

void SparseSimplex::prepare() {
    if (!built_ || !compact_.fits()) {
        // A worker's first scenario must count as much as its others, or threads would matter.
        const std::int64_t before = work_;
        rebuild();
        if (parameters_ >= 0) work_ = before;
    }
    if (!std::exchange(loaded_, true)) {
        compact_.compact(basis_, places_);
        simplex_.load(places_);
    }
    if (compact_.read_costs()) simplex_.note_new_costs();
}

SimplexClaim SparseSimplex::probe(double cutoff, int most_pivots) {
    prepare();
    saved_ = simplex_;
    const SimplexClaim claim = run(cutoff, most_pivots, false);
    std::swap(saved_, simplex_);
    return claim;
}

SimplexClaim SparseSimplex::solve(double cutoff, int most_pivots, bool precise) {
    prepare();
    return run(cutoff, most_pivots, precise);
}

SimplexClaim SparseSimplex::run(double cutoff, int most_pivots, bool precise) {
    work_ += 300 + (10 * (model_.rows() + model_.columns())) + (2 * count(model_.matrix.entries));
    has_bounds_ = compact_.read_bounds(multipliers_);
    if (!has_bounds_) return SimplexClaim::kInfeasible;
    return report(simplex_.solve(cutoff - compact_.offset(), most_pivots,
                                 precise || compact_.has_large_entries()));
}

SimplexClaim SparseSimplex::forgive(double cutoff) {
    return report(simplex_.forgive(cutoff - compact_.offset()));
}

bool SparseSimplex::tableau_multipliers(int column, Vector& multipliers) {
    const int variable = compact_.place_of(column);
    if (!loaded_ || variable < 0 || simplex_.places()[variable] != Place::kBasic) return false;
    compact_.expand_row_weights(simplex_.inverse_row_of(variable), variable, multipliers);
    work_ += simplex_.take_work() + model_.rows();
    return true;
}

SimplexClaim SparseSimplex::report(SimplexClaim claim) {
    work_ += simplex_.take_work();
    compact_.expand_point(simplex_.values(), primal_);
    compact_.expand_multipliers(
        claim == SimplexClaim::kInfeasible ? simplex_.ray() : simplex_.reduced_costs(),
        multipliers_);
    return claim;
}

}  // namespace domsip
