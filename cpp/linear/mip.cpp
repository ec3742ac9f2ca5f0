#include "linear/mip.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

using Claim = HighsReport::Claim;

void consider(const LinearModel& model, Vector point, MipAnswer& answer) {
    snap(model, point);
    const double value = dot(model.cost, point);
    if (value >= answer.value || !is_feasible(model, point)) return;
    answer.value = value;
    answer.solution = std::move(point);
}

MipAnswer solve_lp(Workspace& workspace, const LinearModel& model) {
    Lp lp(workspace);
    lp.model() = model;
    switch (lp.solve_for_point()) {
        case LpStatus::kOptimal: {
            const double value = dot(model.cost, lp.primal());
            return {std::min(lp.bound(), value), value, lp.primal()};
        }
        case LpStatus::kInfeasible:
            return {kInfinity, kInfinity, {}};
        case LpStatus::kUnbounded:
            return {-kInfinity, -kInfinity, lp.primal()};
        default:
            return {};
    }
}

}  // namespace

std::int64_t highs_mip_work(const LinearModel& model, std::int64_t iterations) {
    return iterations * (20'000 + (10 * std::int64_t{model.rows() + model.columns()}));
}

HighsReport run_highs_mip(Workspace& workspace, const LinearModel& model, const MipLimits& limits,
                          const Vector& start, const Supervision& supervision) {
    const Highs::Watcher& watcher = supervision.watcher;
    // HiGHS treats cost differences below about 1e-6 as none, whatever gap it is given.
    const double unit = typical_magnitude(model.cost) / 64;
    const auto unscaled = [&](HighsReport report) {
        report.bound = std::isfinite(report.bound) ? report.bound * unit : -kInfinity;
        return report;
    };
    const Highs::Watcher scaled_watcher = [&](const HighsReport& now) {
        return watcher(unscaled(now));
    };
    bool presolved_infeasible = false;
    HighsReport report;
    for (int attempt = 0; attempt < 3; ++attempt) {
        HighsJob job{model,
                     {{"mip_rel_gap", option_value(limits.relative_gap)},
                      {"mip_abs_gap", option_value(limits.absolute_gap / unit)},
                      {"presolve", attempt == 1 ? "off" : "choose"},
                      {"random_seed", option_value(attempt)}},
                     {},
                     start,
                     supervision.offset / unit,
                     supervision.pause_every};

        job.options.insert(job.options.end(), limits.highs.begin(), limits.highs.end());
        for (double& cost : job.model.cost) cost /= unit;
        report = unscaled(workspace.highs.run(std::move(job), watcher ? scaled_watcher : nullptr));
        workspace.effort.work += highs_mip_work(model, 300 + report.iterations);
        if (report.claim == Claim::kInfeasible || report.claim == Claim::kNotBounded) {
            if (attempt == 1 && presolved_infeasible && report.claim == Claim::kInfeasible)
                return report;
            presolved_infeasible = true;
            report.claim = Claim::kError;
        }
        if (report.claim != Claim::kError) break;
    }
    return report;
}

MipAnswer Mip::solve(const LinearModel& model, const MipLimits& limits,
                     std::span<const double> start) {
    if (!model.has_integers()) return solve_lp(workspace_, model);
    ++workspace_.effort.mip_solves;
    MipAnswer answer;
    if (!start.empty()) consider(model, {start.begin(), start.end()}, answer);
    if (workspace_.is_small(model)) {
        const bool enumerated = limits.nodes > 0 && tiny_.solve(model, answer);
        workspace_.effort.work += 1000 + (10 * tiny_.steps());
        if (enumerated) return answer;
        const BranchAndBound::End end = small_.solve(model, limits, answer);
        if (end == BranchAndBound::End::kUnboundedRelaxation)
            return settle_unbounded(model, limits);
        if (end == BranchAndBound::End::kSolved || !limits.finish) return answer;
    } else {
        // HiGHS's word on unbounded MIPs is ambiguous, so the relaxation decides that.
        Lp relaxation(workspace_);
        relaxation.model() = model;
        const LpStatus status = relaxation.solve();
        if (status == LpStatus::kUnbounded) return settle_unbounded(model, limits);
        if (status == LpStatus::kInfeasible) return {kInfinity, kInfinity, {}};
        if (status == LpStatus::kUnknown) return answer;
        answer.bound = std::min(relaxation.bound(), answer.value);
        if (answer.bound >= limits.sufficient_bound(answer.value)) return answer;
    }
    ask_highs(model, limits, answer);
    return answer;
}

// With rational data, a MIP whose relaxation is unbounded is unbounded if it is feasible.
MipAnswer Mip::settle_unbounded(const LinearModel& model, const MipLimits& limits) {
    LinearModel costless = model;
    std::ranges::fill(costless.cost, 0);
    MipLimits any = limits;
    any.cutoff = kInfinity;
    MipAnswer answer = solve(costless, any);
    if (answer.value == 0) answer.value = -kInfinity;
    if (answer.bound < kInfinity) answer.bound = -kInfinity;
    return answer;
}

void Mip::ask_highs(const LinearModel& model, const MipLimits& limits, MipAnswer& answer) {
    for (const char* tolerance : {"1e-7", "1e-9"}) {
        MipLimits settings = limits;
        settings.highs.insert(settings.highs.begin(),
                              {{"mip_feasibility_tolerance", tolerance},
                               {"mip_heuristic_run_feasibility_jump", "false"}});
        HighsReport report = run_highs_mip(workspace_, model, settings, answer.solution);
        if (report.claim == Claim::kInfeasible && answer.value == kInfinity) {
            answer.bound = kInfinity;
            return;
        }
        if (!report.primal.empty()) take_solution(model, std::move(report.primal), answer);
        const double round_off =
            1e-7 * std::max(std::abs(report.bound), typical_magnitude(model.cost));
        // A bound above a solution that we hold discredits the run.
        if (report.bound > answer.value + round_off) continue;
        answer.bound = std::min(std::max(answer.bound, report.bound), answer.value);
        if (report.claim != Claim::kOptimal) return;
        if (answer.bound + round_off >= limits.sufficient_bound(answer.value)) return;
    }
}

// HiGHS's tolerances are wider than ours: its integers are kept and the rest is solved again.
void Mip::take_solution(const LinearModel& model, Vector point, MipAnswer& answer) {
    snap(model, point);
    LinearModel rest = model;
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0) rest.box.lower[j] = rest.box.upper[j] = point[j];
    }
    MipAnswer cleaned = solve_lp(workspace_, rest);
    consider(model, cleaned.solution.empty() ? std::move(point) : std::move(cleaned.solution),
             answer);
}

}  // namespace domsip
