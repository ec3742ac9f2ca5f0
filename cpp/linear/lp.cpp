#include "linear/lp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr int kHighsAttempts = 3;

HighsOptions options_for(int attempt, bool warm) {
    HighsOptions options{{"primal_feasibility_tolerance", "1e-9"},
                         {"dual_feasibility_tolerance", "1e-9"}};
    // Undoing the merge of parallel columns can print to standard output.
    options.emplace_back("presolve_rule_off", "8192");
    // Steepest-edge weights for a given basis cost more than the few pivots that follow.
    if (warm) options.emplace_back("simplex_dual_edge_weight_strategy", "1");
    if (attempt > 0) options.emplace_back("presolve", "off");
    if (attempt > 1) options.emplace_back("simplex_strategy", "4");  // primal
    return options;
}

}  // namespace

void Lp::load(const Basis& basis) {
    basis_ = basis;
    warm_ = false;
}

bool Lp::has_crossed_bounds() {
    const auto crossed = [](const Vector& lower, const Vector& upper) {
        for (int k = 0; k < count(lower); ++k) {
            if (lower[k] < upper[k]) continue;
            if (std::isinf(lower[k]) || std::isinf(upper[k])) return true;
            if (lower[k] - upper[k] > 1e-10 * std::max(1.0, std::abs(lower[k]))) return true;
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
    if (workspace_.is_small(model_) || model_.columns() == 0) {
        for (int attempt = 0; attempt < 3; ++attempt) {
            if (attempt > 0) load(attempt == 1 ? basis() : Basis{});
            const LpStatus status = try_simplex(attempt == 0 ? cutoff : kInfinity);
            if (status != LpStatus::kUnknown) return status;
        }
    }
    return ask_highs();
}

LpStatus Lp::solve_for_point() {
    const auto checked = [this](LpStatus status) {
        if (status != LpStatus::kOptimal && status != LpStatus::kUnbounded) return status;
        for (int j = 0; j < model_.columns(); ++j) {
            primal_[j] = std::max(model_.box.lower[j], std::min(primal_[j], model_.box.upper[j]));
        }
        return is_feasible(model_, primal_) ? status : LpStatus::kUnknown;
    };
    const LpStatus status = checked(solve());
    if (status != LpStatus::kUnknown) return status;
    load({});
    return checked(ask_highs());
}

LpStatus Lp::try_simplex(double cutoff) {
    if (!std::exchange(warm_, true)) simplex_.load(basis_);
    const Simplex::Claim claim = simplex_.solve(cutoff);
    if (claim == Simplex::Claim::kLost) return LpStatus::kUnknown;
    if (claim == Simplex::Claim::kDualInfeasible) return settle_unbounded();
    if (claim == Simplex::Claim::kInfeasible) {
        const bool proven = certificate_.prove_infeasible(model_, simplex_.multipliers());
        return proven ? LpStatus::kInfeasible : LpStatus::kUnknown;
    }
    primal_.assign(simplex_.primal().begin(), simplex_.primal().end());
    const bool optimal = prove_optimal(simplex_.multipliers(), 1e-9 * simplex_.cost_unit());
    if (claim == Simplex::Claim::kCutoff) {
        return bound() >= cutoff ? LpStatus::kCutoff : try_simplex(kInfinity);
    }

    return optimal ? LpStatus::kOptimal : LpStatus::kUnknown;
}

bool Lp::prove_optimal(std::span<const double> multipliers, double noise) {
    certificate_.prove_bound(model_, multipliers, primal_, noise);
    return std::isfinite(bound()) && std::abs(dot(model_.cost, primal_) - bound()) <=
                                         (10 * noise) + (1e-9 * certificate_.size);
}

LpStatus Lp::ask_highs() {
    load(basis());
    for (int attempt = 0; attempt < kHighsAttempts && !workspace_.stop.requested(); ++attempt) {
        const LpStatus status = try_highs(attempt);
        if (status != LpStatus::kUnknown) return status;
    }
    certificate_.bound = -kInfinity;
    return LpStatus::kUnknown;
}

LpStatus Lp::try_highs(int attempt) {
    const bool warm = attempt == 0 && !basis_.empty();
    HighsJob job{model_, options_for(attempt, warm), warm ? basis_ : Basis{}, {}};
    if (warm) job.basis.resize(model_.columns() + model_.rows(), Place::kBasic);
    const double unit = typical_magnitude(model_.cost);
    for (double& cost : job.model.cost) cost /= unit;
    std::ranges::fill(job.model.integer, 0);

    HighsReport report = workspace_.highs.run(std::move(job));
    const std::int64_t size = model_.rows() + model_.columns();
    workspace_.effort.work += 300'000 + (500 * size) + (report.iterations * (5000 + 3 * size));
    if (!report.basis.empty()) basis_ = std::move(report.basis);
    switch (report.claim) {
        case HighsReport::Claim::kOptimal:
            if (report.primal.empty()) return LpStatus::kUnknown;
            primal_ = std::move(report.primal);
            multipliers_ = std::move(report.dual);
            for (double& y : multipliers_) y *= unit;
            return prove_optimal(multipliers_, 2e-8 * unit) ? LpStatus::kOptimal
                                                            : LpStatus::kUnknown;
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
    Lp other(workspace_, 1e-10);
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
    if (dot(model_.cost, other.primal_) >= -1e-8 * typical_magnitude(model_.cost)) {
        return LpStatus::kUnknown;
    }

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
