#include "linear/lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/moderation.hpp"

namespace domsip {
namespace {

constexpr int kHighsAttempts = 3;
constexpr int kForgivenMisses = 200;
// The dense method gets what HiGHS could not solve, up to this many rows or columns.
constexpr int kLargestLastResort = 1500;

HighsOptions options_for(int attempt, bool warm) {
    HighsOptions options{{"primal_feasibility_tolerance", option_value(tolerance::kHighsLp)},
                         {"dual_feasibility_tolerance", option_value(tolerance::kHighsLp)}};
    // Undoing the merge of parallel columns can print to standard output.
    options.emplace_back("presolve_rule_off", "8192");
    // Steepest-edge weights for a given basis cost more than the few pivots that follow.
    if (warm) options.emplace_back("simplex_dual_edge_weight_strategy", "1");
    if (attempt > 0) options.emplace_back("presolve", "off");
    if (attempt > 1) options.emplace_back("simplex_strategy", "4");  // primal
    return options;
}

}  // namespace

bool suits_sparse(const LinearModel& model, LpUse use, const Diagnostics& switches) {
    // For a single solve, HiGHS's presolve is worth more.
    if (switches.highs_only || use == LpUse::kOnce) return false;
    const int size = std::min(model.rows(), model.columns());
    const auto is_big_m = [](const Entry& a) { return std::abs(a.value) > tolerance::kLarge; };
    // The dense method copes better with big-M's, and with few pivots it holds out longer.
    if (use == LpUse::kNodes && size <= Workspace::kDenseLimit &&
        std::ranges::any_of(model.matrix.entries, is_big_m))
        return false;
    return switches.eager_sparse || size > (use == LpUse::kWarm ? 40 : 100);
}

void Lp::load(const Basis& basis) {
    restart(basis);
    sparse_.forget_matrix();
}

void Lp::restart(const Basis& basis) {
    basis_ = basis;
    holder_ = Holder::kNone;
}

const Basis& Lp::basis() const {
    if (holder_ == Holder::kNone) return basis_;
    return holder_ == Holder::kDense ? simplex_.basis() : sparse_.basis();
}

bool Lp::has_crossed_bounds() {
    const auto crossed = [](const Vector& lower, const Vector& upper) {
        for (int k = 0; k < count(lower); ++k) {
            if (lower[k] < upper[k]) continue;
            if (std::isinf(lower[k]) || std::isinf(upper[k])) return true;
            if (lower[k] - upper[k] >
                tolerance::kSameValue + (tolerance::kSolveRoundOff * std::abs(lower[k])))
                return true;
        }
        return false;
    };
    if (!crossed(model_.box.lower, model_.box.upper) &&
        !crossed(model_.row_lower, model_.row_upper)) {
        return false;
    }
    certificate_.bound = 1;
    certificate_.reduced.assign(model_.columns(), 0);
    return true;
}

LpStatus Lp::solve(double cutoff) {
    ++workspace_.effort.lp_solves;
    if (has_crossed_bounds()) return LpStatus::kInfeasible;
    rough_.reset();
    const LpStatus status = try_all(cutoff);
    return status == LpStatus::kUnknown ? settle_for_rough() : status;
}

bool Lp::tableau_multipliers(int column, Vector& multipliers) {
    if (holder_ == Holder::kDense) return simplex_.tableau_multipliers(column, multipliers);
    return holder_ == Holder::kSparse && sparse_.tableau_multipliers(column, multipliers);
}

void Lp::hand_basis_to_sparse() {
    if (holder_ != Holder::kSparse) sparse_.load(basis());
    holder_ = Holder::kSparse;
}

double Lp::probe(double cutoff, int most_pivots) {
    if (!is_sparse()) return solve(cutoff) == LpStatus::kInfeasible ? kInfinity : bound();
    ++workspace_.effort.lp_solves;
    if (has_crossed_bounds()) return kInfinity;
    hand_basis_to_sparse();
    const LpStatus status = check(sparse_.probe(cutoff, most_pivots), sparse_);
    if (status == LpStatus::kInfeasible) return kInfinity;
    return status == LpStatus::kOptimal || status == LpStatus::kCutoff ? bound() : -kInfinity;
}

LpStatus Lp::try_all(double cutoff) {
    const bool small = workspace_.is_small(model_) || model_.columns() == 0;
    LpStatus status = LpStatus::kUnknown;
    for (int attempt = 0; attempt < 3 && is_sparse() && status == LpStatus::kUnknown; ++attempt) {
        if (attempt > 0 && workspace_.stop.requested()) return status;
        if (attempt > 0) restart(attempt == 1 ? basis() : Basis{});
        status = try_sparse(attempt == 0 ? cutoff : kInfinity, attempt > 0);
    }
    for (int attempt = 0; attempt < 3 && small && status == LpStatus::kUnknown; ++attempt) {
        if (attempt > 0) load(attempt == 1 ? basis() : Basis{});
        status = try_simplex(attempt == 0 ? cutoff : kInfinity);
        if (status == LpStatus::kUnknown) status = try_without_idle_penalties();
    }
    if (status == LpStatus::kUnknown && small && !rough_) status = try_carefully();
    if (status == LpStatus::kUnknown && !rough_) status = ask_highs();
    if (status == LpStatus::kUnknown && !small && !rough_) status = try_carefully();
    return status == LpStatus::kUnknown ? try_without_idle_penalties() : status;
}

// A penalty in the basis makes the multipliers as large as itself, even if it is paid for no more
// than round-off. Without its column, that much is forgiven, as it would be of a hard row.
LpStatus Lp::try_without_idle_penalties() {
    if (!rough_ || rough_->was_retried) return LpStatus::kUnknown;
    rough_->was_retried = true;
    const Box whole = model_.box;
    const double unit = typical_magnitude(model_.cost);
    for (int j = 0; j < model_.columns(); ++j) {
        const double cheapest = model_.cost[j] > 0 ? whole.lower[j] : whole.upper[j];
        if (std::abs(model_.cost[j]) > tolerance::kLarge * unit &&
            std::abs(rough_->primal[j] - cheapest) <= tolerance::kFeasibility) {
            model_.box.lower[j] = model_.box.upper[j] = cheapest;
        }
    }
    if (model_.box == whole) return LpStatus::kUnknown;
    std::optional<Rough> kept = std::exchange(rough_, std::nullopt);
    load({});
    const LpStatus status = try_all(kInfinity);
    model_.box = whole;
    load(basis());
    rough_ = std::move(kept);
    if (status != LpStatus::kOptimal) return LpStatus::kUnknown;
    return prove_optimal(Vector(multipliers()), unit);
}

LpStatus Lp::solve_for_point() {
    const auto checked = [this](LpStatus status) {
        if (status == LpStatus::kUnknown) status = settle_for_rough();
        if (status != LpStatus::kOptimal && status != LpStatus::kUnbounded) return status;
        for (int j = 0; j < model_.columns(); ++j) {
            primal_[j] = model_.box.nearest(j, primal_[j]);
        }
        return is_feasible(model_, primal_) ? status : LpStatus::kUnknown;
    };
    LpStatus status = checked(solve());
    if (status == LpStatus::kUnknown && is_sparse()) {
        restart(basis());
        status = checked(try_sparse(kInfinity, true));
    }
    if (status == LpStatus::kUnknown) status = checked(try_carefully());
    if (status != LpStatus::kUnknown) return status;
    load({});
    return checked(ask_highs());
}

// After `kCutoff`, the bound may still fall short.
template <class Method>
LpStatus Lp::check(SimplexClaim claim, const Method& method) {
    if (claim == SimplexClaim::kLost) return LpStatus::kUnknown;
    if (claim == SimplexClaim::kDualInfeasible) return settle_unbounded();
    if (claim == SimplexClaim::kInfeasible) {
        const bool proven = certificate_.prove_infeasible(model_, method.multipliers());
        return proven ? LpStatus::kInfeasible : LpStatus::kUnknown;
    }
    primal_.assign(method.primal().begin(), method.primal().end());
    if (claim == SimplexClaim::kOptimal)
        return prove_optimal(method.multipliers(), method.cost_unit());
    certificate_.prove_bound(model_, method.multipliers(), primal_);
    return LpStatus::kCutoff;
}

LpStatus Lp::try_simplex(double cutoff) {
    if (holder_ != Holder::kDense) simplex_.load(basis());
    holder_ = Holder::kDense;
    const LpStatus status = check(simplex_.solve(cutoff), simplex_);
    return status == LpStatus::kCutoff && bound() < cutoff ? try_simplex(kInfinity) : status;
}

LpStatus Lp::try_sparse(double cutoff, bool precise) {
    hand_basis_to_sparse();
    SimplexClaim claim = sparse_.solve(cutoff, std::numeric_limits<int>::max(), precise);
    LpStatus status = check(claim, sparse_);
    // Among thousands of rows with large values, some are missed by round-off alone. Passing over
    // those proves nothing false, and whoever needs the point checks it.
    const auto is_round_off = [&] {
        return claim == SimplexClaim::kInfeasible && sparse_.can_forgive() &&
               (status == LpStatus::kUnknown || certificate_.size > tolerance::kLarge) &&
               std::abs(bound()) <=
                   tolerance::kSameValue + (tolerance::kForgivenMiss * certificate_.size);
    };
    for (int misses = 0; misses < kForgivenMisses && is_round_off(); ++misses) {
        claim = sparse_.forgive(cutoff);
        status = check(claim, sparse_);
    }

    return status == LpStatus::kCutoff && bound() < cutoff ? try_sparse(kInfinity, precise)
                                                           : status;
}

LpStatus Lp::try_carefully() {
    if (workspace_.switches.highs_only ||
        std::min(model_.rows(), model_.columns()) > kLargestLastResort)
        return LpStatus::kUnknown;
    simplex_.load({}, true);
    holder_ = Holder::kDense;
    LpStatus status = try_simplex(kInfinity);
    if (status == LpStatus::kUnknown) {
        simplex_.load(simplex_.basis(), true);
        status = try_simplex(kInfinity);
    }
    load(basis());  // the balance belongs to today's bounds
    return status;
}

LpStatus Lp::prove_optimal(std::span<const double> multipliers, double unit) {
    certificate_.prove_bound(model_, multipliers, primal_);
    if (!std::isfinite(bound())) return LpStatus::kUnknown;
    double cost = 0;
    double size = unit;
    double idle = 0;  // what is paid for values that are only round-off
    for (int j = 0; j < model_.columns(); ++j) {
        const double x = model_.box.nearest(j, primal_[j]);
        cost += model_.cost[j] * x;
        (std::abs(x) > tolerance::kFeasibility ? size : idle) += std::abs(model_.cost[j] * x);
    }
    const double gap = std::abs(cost - bound()) - (tolerance::kDualityGapFloor * unit);
    if (gap <= tolerance::kDualityGap * std::min(certificate_.size, tolerance::kLarge * size) &&
        idle <= tolerance::kDualityGap * tolerance::kLarge * size)
        return LpStatus::kOptimal;
    const bool better = !rough_ || bound() > rough_->certificate.bound;
    if (gap <= (tolerance::kDualityGap * certificate_.size) + idle && better)
        rough_ = {primal_, certificate_, rough_ && rough_->was_retried};
    return LpStatus::kUnknown;
}

LpStatus Lp::settle_for_rough() {
    if (!rough_) {
        certificate_.bound = -kInfinity;
        return LpStatus::kUnknown;
    }
    primal_ = std::move(rough_->primal);
    certificate_ = std::move(rough_->certificate);
    rough_.reset();
    return LpStatus::kOptimal;
}

LpStatus Lp::ask_highs() {
    load(basis());
    // Multipliers for softer costs prove as much for the true ones, unless a penalty is paid.
    const bool may_soften = has_penalties(model_, typical_magnitude(model_.cost));
    for (int turn = may_soften ? -1 : 0; turn < kHighsAttempts && !workspace_.stop.requested();
         ++turn) {
        LpStatus status = try_highs(std::max(turn, 0), turn < 0);
        if (status == LpStatus::kUnknown) status = try_without_idle_penalties();
        if (status != LpStatus::kUnknown) return status;
    }
    return LpStatus::kUnknown;
}

LpStatus Lp::try_highs(int attempt, bool soften) {
    const bool warm = attempt == 0 && !basis_.empty();
    HighsJob job{model_, options_for(attempt, warm), warm ? basis_ : Basis{}, {}};
    if (warm) job.basis.resize(model_.columns() + model_.rows(), Place::kBasic);
    double unit = typical_magnitude(model_.cost);
    if (soften) soften_costs(job.model, unit);
    for (const double cost : job.model.cost)
        unit = std::max(unit, std::abs(cost) * tolerance::kHighsLp);
    for (double& cost : job.model.cost) cost /= unit;
    std::ranges::fill(job.model.integer, 0);
    const Vector row_units = level_rows(job.model, attempt > 0);

    HighsReport report = workspace_.highs.run(std::move(job));
    const std::int64_t size = model_.rows() + model_.columns();
    workspace_.effort.work += 300'000 + (500 * size) + (report.iterations * (5000 + 3 * size));
    for (int i = 0; i < count(report.dual); ++i) report.dual[i] /= row_units[i];
    if (!report.basis.empty()) basis_ = std::move(report.basis);
    switch (report.claim) {
        case HighsReport::Claim::kOptimal:
            if (report.primal.empty()) return LpStatus::kUnknown;
            primal_ = std::move(report.primal);
            for (double& y : report.dual) y *= unit;
            return prove_optimal(report.dual, 20 * unit);
        case HighsReport::Claim::kInfeasible:
            if (!report.dual.empty() && certificate_.prove_infeasible(model_, report.dual)) {
                return LpStatus::kInfeasible;
            }
            return prove_infeasible_elastically() ? LpStatus::kInfeasible : settle_unbounded();
        case HighsReport::Claim::kNotBounded:
            return prove_infeasible_elastically() ? LpStatus::kInfeasible : settle_unbounded();
        default:
            return LpStatus::kUnknown;
    }
}

// The multipliers of the least total violation are a dual ray, if there is one.
bool Lp::prove_infeasible_elastically() {
    if (auxiliary_) return false;
    Lp elastic(workspace_);
    elastic.auxiliary_ = true;
    LinearModel& model = elastic.model_;
    for (int j = 0; j < model_.columns(); ++j) {
        model.add_column(0, model_.box.lower[j], model_.box.upper[j]);
    }
    for (int i = 0; i < model_.rows(); ++i) {
        for (const double sign : {1.0, -1.0}) {
            model.matrix.entries.push_back({model.add_column(1, 0, kInfinity), sign});
        }
        model.add_row(model_.matrix[i], model_.row_lower[i], model_.row_upper[i]);
    }
    return elastic.solve() == LpStatus::kOptimal &&
           certificate_.prove_infeasible(model_, elastic.multipliers());
}

// Unbounded means a feasible point and a direction of descent that stays feasible.
LpStatus Lp::settle_unbounded() {
    if (auxiliary_ || std::ranges::all_of(model_.cost, [](double c) { return c == 0; })) {
        return LpStatus::kUnknown;
    }
    Lp other(workspace_, tolerance::kSameValue);
    other.auxiliary_ = true;
    other.model_ = model_;
    const auto recede = [](Vector& bounds, double reach) {
        for (double& bound : bounds) bound = std::isinf(bound) ? std::copysign(reach, bound) : 0;
    };
    recede(other.model_.box.lower, 1);
    recede(other.model_.box.upper, 1);
    recede(other.model_.row_lower, kInfinity);
    recede(other.model_.row_upper, kInfinity);
    if (other.solve_for_point() != LpStatus::kOptimal) return LpStatus::kUnknown;

    std::ranges::fill(other.model_.integer, 0);
    if (!is_ray(other.model_, other.primal_) || !descends(model_.cost, other.primal_))
        return LpStatus::kUnknown;

    Lp any(workspace_);
    any.model_ = model_;
    std::ranges::fill(any.model_.cost, 0);
    const LpStatus status = any.solve_for_point();
    primal_ = any.primal_;
    certificate_ = any.certificate_;
    if (status == LpStatus::kInfeasible) return status;
    certificate_.bound = -kInfinity;
    return status == LpStatus::kOptimal ? LpStatus::kUnbounded : LpStatus::kUnknown;
}

}  // namespace domsip
