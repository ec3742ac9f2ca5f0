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

Vector Risk::Term::outcomes(std::span<const double> x, Outcomes stacked) const {
    Vector own(scenarios, view < 0 ? 0 : -kInfinity);
    const std::size_t from = own.size() * view;
    if (view >= 0 && from < stacked.size())
        std::ranges::copy(stacked.subspan(from, scenarios), own.begin());
    return direct ? direct->outcomes(x, own) : own;
}

Risk::Risk(const Program& program, const Objective& objective) : sides(program.sides()) {
    int next_estimate = program.first_columns + 1;
    // Each estimate keeps dense cuts in the master, which a tree must carry through every node.
    const auto integer = std::span(program.core.integer).first(program.first_columns);
    const int affordable = std::max(3, 2000 / std::max<int>(1, std::ranges::count(integer, 1)));
    const auto add = [&](RiskTerm term, int sum) {
        // With prices, all scenarios have the same minorant.
        term.most_estimates =
            std::min(term.most_estimates, program.coupling.empty() ? affordable : 1);
        auto measure = term.kind.make(term, program.scenarios.probability);
        Term& added = terms.emplace_back(Term{std::move(term), std::move(measure), sum,
                                              next_estimate, program.scenarios.size()});
        next_estimate += count(added.measure->estimates());
        const auto side = std::ranges::find(sides, added.quantity);
        if (side != sides.end()) {
            added.view = 1 + static_cast<int>(side - sides.begin());
        } else if (!added.is_of_cost()) {
            added.view = added.shift > 0 ? 0 : -1;
            added.direct.emplace(program, added.quantity + added.shift);
        }
    };
    for (const Benchmark& benchmark : program.benchmarks) {
        RiskTerm term = dominance_term(benchmark);
        // The data order the least costs, and beside a side a scenario may choose to pay more.
        if (benchmark.order() == 1 && program.may_strengthen && sides.empty())
            term.levels = levels_by_data(program, benchmark);
        add(std::move(term), kObjective);
    }
    if (objective.expectation > 0)
        add({.kind = measure_named("expectation"), .weight = objective.expectation}, kObjective);
    for (const RiskTerm& term : objective.terms) add(term, kObjective);
    for (const Requirement& requirement : program.requirements) {
        const double unit = unit_of(requirement);
        for (const RiskTerm& term : requirement.terms) {
            add(term, requirements());
            terms.back().weight /= unit;
        }
        uppers_.push_back(requirement.upper / unit);
        for (Entry& entry : linears_.emplace_back(requirement.linear)) entry.value /= unit;
    }
}

double unit_of(const Requirement& requirement) {
    Vector weights;
    for (const RiskTerm& term : requirement.terms) weights.push_back(term.weight);
    std::erase(weights, 0);
    if (!weights.empty()) return std::ranges::min(weights);
    for (const Entry& entry : requirement.linear) weights.push_back(entry.value);
    return typical_magnitude(weights);
}

Vector stacked_outcomes(const Program& program, std::span<const double> x,
                        const std::vector<SparseVector>& recourse) {
    Vector stacked = outcomes_of(program, 0, x, recourse);
    for (const int side : program.sides()) {
        const Vector own = outcomes_of(program, side, x, recourse);
        stacked.insert(stacked.end(), own.begin(), own.end());
    }
    return stacked;
}

bool Risk::accepts(std::span<const double> x, Outcomes cost, double leniency,
                   double elastic) const {
    const auto is_met = [&](const Term& term) {
        if (term.weight > 0) return true;
        Vector own = term.outcomes(x, cost);
        for (double& outcome : own) outcome -= elastic;
        return term.measure->accepts(own, leniency);
    };
    // Estimates may stay below the values by noise, and a limit of zero has no tolerance.
    return all_have_recourse(cost) && std::ranges::all_of(terms, is_met) &&
           excess(x, cost, leniency) <= elastic + (4 * tolerance::kOutcomeNoise);
}

double Risk::excess(std::span<const double> x, Outcomes cost, double leniency) const {
    double most = -kInfinity;
    for (int sum = 0; sum < requirements(); ++sum) {
        if (uppers_[sum] == kInfinity) continue;
        // A first-stage term may be the real limit, as in E[e] <= x.
        const double moving = std::max(0.0, leniency - tolerance::kGranted) *
                              tolerance::kDominance * std::abs(dot(linears_[sum], x));
        most = std::max(most, value(x, cost, sum) - limit(sum, leniency) - moving);
    }
    return most;
}

double Risk::value(std::span<const double> x, Outcomes cost, int sum) const {
    double total = sum == kObjective ? 0 : dot(linears_[sum], x);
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
            if (std::isinf(own[l])) continue;
            const double read = term.view < 0 ? 0 : sizes[(term.view * term.scenarios) + l];
            own[l] += std::abs(read) + (term.direct ? std::abs(own[l]) : 0);
        }
        if (std::isfinite(before)) total += term.weight * (term.measure->value(own) - before);
    }
    return total;
}

double Risk::limit(int sum, double leniency) const {
    return raised(uppers_[sum], leniency, least_size_for(leniency));
}

bool Risk::in_objective() const { return std::ranges::any_of(terms, is_in_objective); }

bool Risk::constrains() const {
    return requirements() > 0 || !std::ranges::all_of(terms, is_in_objective);
}

bool Risk::reads_first_stage() const {
    return std::ranges::any_of(terms, [](const Term& term) { return term.direct.has_value(); }) ||
           !std::ranges::all_of(linears_, &SparseVector::empty);
}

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
