#include "risk/risk.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "program/scenario_order.hpp"
#include "runtime/failure.hpp"

namespace domsip {
namespace {

bool all_have_recourse(Outcomes cost) {
    return std::ranges::all_of(cost, [](double outcome) { return outcome < kInfinity; });
}

bool is_in_objective(const Risk::Term& term) {
    return term.sum == Risk::kObjective && term.weight > 0;
}

}  // namespace

Vector Risk::Term::outcomes(std::span<const double> x, Outcomes cost) const {
    if (is_of_cost()) return {cost.begin(), cost.end()};
    Vector own;
    for (const auto& [j, unit] : allowances)
        own.push_back(std::abs(unit * x[j]) <= tolerance::kOutcomeNoise ? 0 : unit * x[j]);
    return own;
}

Risk::Risk(const Program& program, const Objective& objective) {
    int next_estimate = program.first_columns + 1;
    // Each estimate keeps dense cuts in the master, which a tree must carry through every node.
    const auto integer = std::span(program.core.integer).first(program.first_columns);
    const int affordable = std::max(3, 2000 / std::max<int>(1, std::ranges::count(integer, 1)));
    const auto add = [&](RiskTerm term, int sum) {
        term.most_estimates = std::min(term.most_estimates, affordable);
        auto measure = term.kind.make(term, program.scenarios.probability);
        terms.push_back({std::move(term), std::move(measure), sum, next_estimate});
        next_estimate += count(terms.back().measure->estimates());
    };
    for (const Benchmark& benchmark : program.benchmarks) {
        const char* name = benchmark.order() == 1 ? "order_1" : "order_2";
        RiskTerm term{.kind = measure_named(name), .benchmark = benchmark};
        if (benchmark.order() == 1 && program.may_strengthen)
            term.levels = levels_by_data(program, benchmark);
        add(std::move(term), kObjective);
    }
    if (objective.expectation > 0)
        add({.kind = measure_named("expectation"), .weight = objective.expectation}, kObjective);
    for (const RiskTerm& term : objective.terms) add(term, kObjective);
    for (const Requirement& requirement : program.requirements) {
        Vector weights;
        for (const RiskTerm& term : requirement.terms) weights.push_back(term.weight);
        std::erase(weights, 0);
        const double unit = weights.empty() ? 1 : std::ranges::min(weights);
        for (const RiskTerm& term : requirement.terms) {
            add(term, requirements());
            terms.back().weight /= unit;
        }
        uppers_.push_back(requirement.upper / unit);
    }
}

bool Risk::accepts(std::span<const double> x, Outcomes cost, double leniency) const {
    const auto is_met = [&](const Term& term) {
        return term.measure->accepts(term.outcomes(x, cost), leniency);
    };
    if (!all_have_recourse(cost) || !std::ranges::all_of(terms, is_met)) return false;
    for (int sum = 0; sum < requirements(); ++sum) {
        // Estimates may stay below the values by noise, and a limit of zero has no tolerance.
        if (value(x, cost, sum) > limit(sum, leniency) + (4 * tolerance::kOutcomeNoise))
            return false;
    }
    return true;
}

double Risk::value(std::span<const double> x, Outcomes cost, int sum) const {
    double total = 0;
    for (const Term& term : terms) {
        if (term.sum == sum && term.weight > 0)
            total += term.weight * term.measure->value(term.outcomes(x, cost));
    }
    if (!std::isnan(total)) return total;
    // Only a scenario without recourse may make it infinite, since this also serves as a bound.
    if (all_have_recourse(cost)) throw Failure("a measure has no value at these outcomes");
    return kInfinity;
}

double Risk::size(std::span<const double> x, Outcomes cost, Outcomes sizes, int sum) const {
    double total = 0;
    for (const Term& term : terms) {
        if (term.sum != sum || term.weight == 0 || !term.kind.has_unit) continue;
        Vector own = term.outcomes(x, cost);
        const double before = term.measure->value(own);
        for (int l = 0; l < count(own); ++l) {
            if (std::isfinite(own[l])) own[l] += std::abs(term.is_of_cost() ? sizes[l] : own[l]);
        }
        if (std::isfinite(before)) total += term.weight * (term.measure->value(own) - before);
    }
    return total;
}

double Risk::limit(int sum, double leniency) const {
    return raised(uppers_[sum], leniency, least_size_for(leniency));
}

bool Risk::in_objective() const { return std::ranges::any_of(terms, is_in_objective); }

bool Risk::constrains() const { return !std::ranges::all_of(terms, is_in_objective); }

bool Risk::has_levels() const {
    return std::ranges::any_of(terms, [](const Term& term) {
        const Benchmark* benchmark = term.measure->levelled();
        const auto ranges = term.measure->root_levels();
        const auto is_open = [](LevelRange range) { return range.least < range.most; };
        return benchmark != nullptr && benchmark->size() > 1 &&
               (ranges.empty() || std::ranges::any_of(ranges, is_open));
    });
}

bool Risk::is_capped() const {
    return std::ranges::all_of(terms, [](const Term& term) {
        return term.measure->levelled() == nullptr || term.measure->levelled()->is_capped();
    });
}

}  // namespace domsip
