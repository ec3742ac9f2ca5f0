#include "linear/mip.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/moderation.hpp"

namespace domsip {
namespace {

using Claim = HighsReport::Claim;

constexpr int kSofteningRounds = 3;
// Beyond this, a large model is likely to need all that HiGHS has.
constexpr std::int64_t kNodesIfLarge = 1000;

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

// HiGHS counts columns from their bounds, and beside a far one it loses a row's small terms. So
// such bounds are dropped, which relaxes the model, unless its LP then runs past one of them.
void drop_idle_far_bounds(Workspace& workspace, LinearModel& model) {
    Box relaxed = without_far_bounds(model);
    if (relaxed == model.box) return;
    Lp lp(workspace);
    lp.model() = model;
    lp.model().box = relaxed;
    if (lp.solve() != LpStatus::kOptimal) return;
    for (int j = 0; j < model.columns(); ++j) {
        const double value = lp.primal()[j];
        if (model.box.nearest(j, value) != relaxed.nearest(j, value)) return;
    }
    model.box = std::move(relaxed);
}

}  // namespace

std::int64_t highs_mip_work(const LinearModel& model, std::int64_t iterations) {
    return iterations * (20'000 + (10 * std::int64_t{model.rows() + model.columns()}));
}

HighsReport run_highs_mip(Workspace& workspace, const LinearModel& model, const MipLimits& limits,
                          const Vector& start, const Supervision& supervision) {
    const Highs::Watcher& watcher = supervision.watcher;
    // HiGHS treats cost differences below about 1e-6 as none, whatever gap it is given.
    double unit = typical_magnitude(model.cost) / 64;
    for (int j = 0; j < model.columns(); ++j) {
        if (!model.box.fixed(j))
            unit = std::max(unit, std::abs(model.cost[j]) * tolerance::kHighsStrict);
    }
    const Vector origin = far_origin(model);
    LinearModel moved = model;
    move_origin(moved, origin);
    const double dropped = drop_tiny_costs(moved);
    const Vector steps = level_columns(moved);
    drop_idle_far_bounds(workspace, moved);
    const auto unscaled = [&](HighsReport report) {
        for (int j = 0; j < count(report.primal); ++j)
            report.primal[j] = (report.primal[j] * steps[j]) + origin[j];
        report.bound = std::isfinite(report.bound) ? (report.bound * unit) + dropped : -kInfinity;
        return report;
    };
    const Highs::Watcher scaled_watcher = [&](const HighsReport& now) {
        return watcher(unscaled(now));
    };
    // The cost of a fixed column goes into the offset, and may be huge.
    for (int j = 0; j < model.columns(); ++j) moved.cost[j] *= model.box.fixed(j) ? 0 : 1 / unit;
    Vector moved_start = start;
    for (int j = 0; j < count(start); ++j) moved_start[j] = (start[j] - origin[j]) / steps[j];
    const double feasibility = attainable_feasibility(moved, limits.feasibility);

    bool presolved_infeasible = false;
    HighsReport report;
    for (int attempt = 0; attempt < 3; ++attempt) {
        HighsJob job{moved,
                     {{"mip_rel_gap", option_value(limits.relative_gap)},
                      {"mip_abs_gap", option_value(limits.absolute_gap / unit)},
                      {"mip_feasibility_tolerance", option_value(feasibility)},
                      {"presolve", attempt == 1 ? "off" : "choose"},
                      {"random_seed", option_value(attempt)}},
                     {},
                     moved_start,
                     (supervision.offset + dot(model.cost, origin)) / unit,
                     supervision.pause_every};
        job.options.insert(job.options.end(), limits.highs.begin(), limits.highs.end());
        if (presolved_infeasible) {
            job.options.emplace_back("mip_feasibility_tolerance",
                                     option_value(tolerance::kHighsDefault));
        }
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
    small_.try_first(answer.solution.empty() ? start : std::span<const double>());
    if (workspace_.is_small(model)) {
        const bool enumerated = limits.nodes > 0 && tiny_.solve(model, answer);
        workspace_.effort.work += 1000 + (10 * tiny_.steps());
        if (enumerated) return answer;
        const BranchAndBound::End end = small_.solve(model, limits, answer);
        if (end == BranchAndBound::End::kUnboundedRelaxation)
            return settle_unbounded(model, limits);
        if (end == BranchAndBound::End::kSolved || !limits.finish) return answer;
    } else if (limits.nodes > 0 && limits.highs.empty() && !workspace_.switches.highs_only) {
        MipLimits own = limits;
        own.nodes = std::min(limits.nodes, kNodesIfLarge);
        const BranchAndBound::End end = small_.solve(model, own, answer);
        if (end == BranchAndBound::End::kUnboundedRelaxation)
            return settle_unbounded(model, limits);
        const bool is_enough =
            !limits.finish && own.nodes == limits.nodes && !answer.solution.empty();
        if (end == BranchAndBound::End::kSolved || is_enough || answer.bound == -kInfinity)
            return answer;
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
    // Where HiGHS cannot be believed, or failed, our own search is all that is left.
    if (!workspace_.switches.highs_only && limits.finish &&
        !is_solved(model, limits, answer, tolerance::kHighsGap) &&
        (!workspace_.is_small(model) || limits.nodes == 0) && !workspace_.stop.requested()) {
        MipLimits own = limits;
        own.nodes = MipLimits().nodes;
        small_.solve(model, own, answer);
    }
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

// HiGHS gets a relaxation without the costs that dwarf the optimum, which is as good unless the
// solution pays one of them. Then they no longer dwarf it.
void Mip::ask_highs(const LinearModel& model, const MipLimits& limits, MipAnswer& answer) {
    double usual = typical_magnitude(model.cost);
    for (int round = 0; round < kSofteningRounds; ++round) {
        if (std::isfinite(answer.bound)) usual = std::max(usual, std::abs(answer.bound));
        LinearModel relaxed = model;
        const bool softened = soften_costs(relaxed, usual);
        ask_highs_about(relaxed, model, limits, answer);
        if (!softened || answer.solution.empty() ||
            is_solved(model, limits, answer, tolerance::kHighsGap))
            return;
        usual = std::max(tolerance::kSoftPenalty * usual,
                         std::abs(answer.value) / tolerance::kSoftPenalty);
    }
}

void Mip::ask_highs_about(const LinearModel& relaxed, const LinearModel& model,
                          const MipLimits& limits, MipAnswer& answer) {
    const double unit = typical_magnitude(model.cost);
    double dearest = 0;
    for (int j = 0; j < relaxed.columns(); ++j) {
        if (!relaxed.box.fixed(j)) dearest = std::max(dearest, std::abs(relaxed.cost[j]));
    }
    const bool moderate = workspace_.forgives_dust && has_moderate_rows(model);
    for (const double feasibility : {tolerance::kHighsRecourse, tolerance::kHighsStrict}) {
        MipLimits settings = limits;
        settings.feasibility = feasibility;
        settings.highs.emplace(settings.highs.begin(), "mip_heuristic_run_feasibility_jump",
                               "false");
        HighsReport report = run_highs_mip(workspace_, relaxed, settings, answer.solution);
        if (!report.primal.empty()) take_solution(model, std::move(report.primal), answer);
        if (!moderate) return;
        if (report.claim == Claim::kInfeasible && answer.value == kInfinity) {
            answer.bound = kInfinity;
            return;
        }
        const double size = std::max(std::abs(report.bound), unit);
        // A bound above a solution that we hold discredits the run.
        if (report.bound > answer.value + (tolerance::kHighsGap * size)) continue;
        if (dearest <= tolerance::kHighsRange * size)
            answer.bound = std::min(std::max(answer.bound, report.bound), answer.value);
        if (report.claim != Claim::kOptimal ||
            is_solved(model, limits, answer, tolerance::kHighsGap))
            return;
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
