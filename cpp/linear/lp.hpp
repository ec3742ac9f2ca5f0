#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "linear/certificate.hpp"
#include "linear/simplex.hpp"
#include "linear/sparse/sparse_simplex.hpp"
#include "linear/workspace.hpp"

namespace domsip {

enum class LpStatus : std::uint8_t { kOptimal, kCutoff, kInfeasible, kUnbounded, kUnknown };

/// What an LP is for, which decides the method that goes first.
enum class LpUse : std::uint8_t {
    kWarm,     // solved again and again, after changes of any size
    kRelaxed,  // a MIP's relaxation, whose solves take few pivots
    kNodes,    // the same, within the MIP's own search
    kOnce,
};

/// Whether the sparse simplex method goes first.
bool suits_sparse(const LinearModel& model, LpUse use, const Diagnostics& switches);

/// A linear program kept warm between solves. Integrality is ignored.
///
/// Our dense or sparse simplex method goes first, and HiGHS gets what they leave. None is believed:
/// every status other than `kUnknown` rests on a certificate checked against the model.
class Lp {
  public:
    explicit Lp(Workspace& workspace, double leeway = tolerance::kSolverFeasibility)
        : workspace_(workspace),
          simplex_(model_, workspace, leeway),
          sparse_(model_, leeway, workspace.stop, workspace.effort.work) {
        certificate_.forgives_dust = workspace.forgives_dust;
    }
    Lp(const Lp&) = delete;
    Lp& operator=(const Lp&) = delete;
    ~Lp() = default;

    /// Bounds and costs may be changed freely and rows appended. Anything else needs `load`.
    LinearModel& model() { return model_; }
    [[nodiscard]] const LinearModel& model() const { return model_; }
    /// Forgets all but `basis`, which may be empty. Rows that it does not cover are basic.
    void load(const Basis& basis);
    /// The same, if the matrix has not changed but for the entries of parameters.
    void restart(const Basis& basis);
    /// Promises that the last so many columns are fixed at every solve.
    void set_parameters(int parameters) { sparse_.set_parameters(parameters); }
    [[nodiscard]] const Basis& basis() const;

    /// The model must be in place.
    void set_use(LpUse use) { skips_sparse_ = !suits_sparse(model_, use, workspace_.switches); }
    [[nodiscard]] bool is_sparse() const {
        return !skips_sparse_ && suits_sparse(model_, LpUse::kWarm, workspace_.switches);
    }

    /// `kCutoff` means that `bound` has reached `cutoff`.
    LpStatus solve(double cutoff = kInfinity);
    /// A bound, which is +inf if the LP is infeasible. The sparse method takes only so many pivots
    /// for it, and then goes back to its basis.
    double probe(double cutoff, int most_pivots);
    /// Like `solve`, but an optimal `primal` lies within its bounds and was checked to be feasible.
    LpStatus solve_for_point();

    /// After `kOptimal`; a feasible point after `kUnbounded`.
    [[nodiscard]] const Vector& primal() const { return primal_; }
    /// A proven lower bound. After `kInfeasible`, a positive measure of the infeasibility.
    [[nodiscard]] double bound() const { return certificate_.bound; }
    /// The rows' multipliers behind `bound`, after `kOptimal`.
    [[nodiscard]] const Vector& multipliers() const { return certificate_.multipliers; }
    /// A subgradient of `bound` with respect to the columns' bounds.
    [[nodiscard]] const Vector& reduced_costs() const { return certificate_.reduced; }

    /// After `kOptimal`: about the multipliers whose sum of rows holds no basic column but this
    /// one. Returns false if there are none at hand.
    bool tableau_multipliers(int column, Vector& multipliers);

  private:
    bool has_crossed_bounds();
    void hand_basis_to_sparse();
    LpStatus try_all(double cutoff);
    LpStatus try_without_idle_penalties();
    LpStatus try_simplex(double cutoff);
    LpStatus try_sparse(double cutoff, bool precise);
    template <class Method>
    LpStatus check(SimplexClaim claim, const Method& method);
    LpStatus try_carefully();
    LpStatus try_highs(int attempt, bool soften);
    LpStatus ask_highs();
    LpStatus prove_optimal(std::span<const double> multipliers, double unit);
    LpStatus settle_for_rough();
    bool prove_infeasible_elastically();
    LpStatus settle_unbounded();

    Workspace& workspace_;
    LinearModel model_;
    Simplex simplex_;
    SparseSimplex sparse_;
    enum class Holder : std::uint8_t { kNone, kDense, kSparse };
    Holder holder_ = Holder::kNone;  // of the basis; with none, it is `basis_`
    bool skips_sparse_ = false;
    bool auxiliary_ = false;  // made to settle another LP's status, so it makes no more itself
    Basis basis_;
    Vector primal_;
    Certificate certificate_;
    // An answer whose multipliers are so large that round-off blurs its bound, as with a penalty in
    // the basis that is not used. It is kept in case no other basis is better.
    struct Rough {
        Vector primal;
        Certificate certificate;
        bool was_retried = false;
    };
    std::optional<Rough> rough_;
};

}  // namespace domsip
