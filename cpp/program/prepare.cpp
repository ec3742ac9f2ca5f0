#include "program/prepare.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <string_view>
#include <unordered_map>
#include <utility>

#include "program/big_m.hpp"
#include "program/dust.hpp"
#include "program/tenders.hpp"
#include "program/units.hpp"

namespace domsip {
namespace {

// The most that outcomes are assumed to be, in typical costs, on the word of a benchmark.
constexpr double kOutcomesPerCost = 0x1p14;

// Where quantities compete, two like scenarios may do best to react differently, unless a blend of
// the two reactions is as good.
bool likes_react_alike(const Program& program) {
    const auto is_levelled = [](const RiskTerm* term) { return !term->kind.is_convex; };
    const auto integer = std::span(program.core.integer).subspan(program.first_columns);
    return program.sides().empty() ||
           (std::ranges::count(integer, 1) == 0 &&
            std::ranges::none_of(program.terms(), is_levelled) &&
            std::ranges::count(program.benchmarks, 1, &Benchmark::order) == 0);
}

std::vector<int> merge_scenarios(Program& program) {
    Scenarios& scenarios = program.scenarios;
    const bool merges = likes_react_alike(program);
    const std::size_t width = scenarios.changes.size();
    const auto bytes = [&](int l) {
        return std::string_view(reinterpret_cast<const char*>(scenarios[l].data()),
                                width * sizeof(double));
    };
    std::unordered_map<std::string_view, int> seen(scenarios.size());
    std::vector<int> place(scenarios.size(), -1);
    Vector merged;
    for (int l = 0; l < scenarios.size(); ++l) {
        if (scenarios.probability[l] == 0) continue;
        const int next = count(merged);
        if (next < l) std::ranges::copy(scenarios[l], scenarios.values.data() + (next * width));
        place[l] = merges ? seen.try_emplace(bytes(next), next).first->second : next;
        if (place[l] == next) merged.push_back(0);
        merged[place[l]] += scenarios.probability[l];
    }
    scenarios.values.resize(merged.size() * width);
    scenarios.probability = std::move(merged);
    return place;
}

// Returns whether the hull is out of date.
bool tighten(Program& program, const Hull& hull, Purpose purpose, Box& kept_decisions) {
    if (purpose > Purpose::kEvaluation || !may_have_big_m(program, hull)) return false;
    const bool solving = purpose < Purpose::kEvaluation;
    Reach reach(program, hull, solving);
    const bool second =
        tighten_big_m(program, hull, reach.box(), program.first_rows, count(hull.rows));
    if (solving) reach.drop_needless_decisions();
    const bool first = tighten_big_m(program, hull, reach.box(), 0, program.first_rows);
    if (solving && (lower_far_points(program, reach.outcome_ceiling()) || first))
        kept_decisions = reach.box();
    return first || second;
}

// The size of each column's cost. A random cost or the constant adds a size of its own if that is
// far less, since the large values may be penalties. The list is never empty.
Vector cost_sizes(Program& program) {
    Vector sizes = program.core.cost;
    for (double& size : sizes) size = std::abs(size);
    sizes.push_back(0);
    Vector least{std::abs(program.cost_offset)};
    Vector values;
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const Change change = program.scenarios.changes[r];
        if (change.slot != Slot::kCost && change.slot != Slot::kCostOffset) continue;
        values.clear();
        program.scenarios.for_values_of(r,
                                        [&](double value) { values.push_back(std::abs(value)); });
        const double most = std::ranges::max(values);
        if (change.slot == Slot::kCost) sizes[change.column] = most;
        if (change.slot == Slot::kCostOffset) least.front() = 0;
        if (most > 0) least.push_back(least_magnitude(values));
    }
    const double far_less = typical_magnitude(sizes) / (64 * tolerance::kOutlier);
    std::ranges::copy_if(least, std::back_inserter(sizes),
                         [&](double size) { return size < far_less; });
    return sizes;
}

void round_integer_bounds(Program& program) {
    const auto up = [](double& bound) { bound = std::ceil(bound - tolerance::kWholeBound) + 0.0; };
    const auto down = [](double& bound) { bound = std::floor(bound + tolerance::kWholeBound); };
    LinearModel& core = program.core;
    for (int j = 0; j < core.columns(); ++j) {
        if (core.integer[j] == 0) continue;
        up(core.box.lower[j]);
        down(core.box.upper[j]);
    }
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const Change change = program.scenarios.changes[r];
        if (change.column < 0 || core.integer[change.column] == 0) continue;
        if (change.slot == Slot::kColumnLower) program.scenarios.for_values_of(r, up);
        if (change.slot == Slot::kColumnUpper) program.scenarios.for_values_of(r, down);
    }
}

// The power of two that brings an outcome of this size to `kOutcomeSize`.
double factor_for(double size) {
    return std::ldexp(1.0, std::ilogb(kOutcomeSize) - std::ilogb(size));
}

// It is safe to take outcomes for smaller than they are, and a far point says nothing of them.
double likely_size(double unit, double benchmark) {
    return benchmark == 0 ? 64 * unit : std::clamp(benchmark, unit, kOutcomesPerCost * unit);
}

void scale_quantity(Program& program, int number, double factor) {
    Quantity& quantity = program.quantities[number - 1];
    quantity.offset *= factor;
    for (Entry& entry : quantity.coefficients) entry.value *= factor;
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        if (program.scenarios.changes[r].quantity == number)
            program.scenarios.for_values_of(r, [&](double& value) { value *= factor; });
    }
}

// Shifts have the cost's scale.
void scale_other_quantities(Prepared& prepared) {
    Program& program = prepared.program;
    if (program.quantities.empty()) return;
    const Hull hull(program);
    const std::vector<RiskTerm*> terms = program.terms();
    for (int q = 1; q <= count(program.quantities); ++q) {
        if (std::ranges::find(terms, q, &RiskTerm::shift) != terms.end()) continue;
        Vector sizes;
        for (const Entry& entry : hull.magnitudes_of(q)) sizes.push_back(entry.value);
        const double factor =
            factor_for(likely_size(typical_magnitude(sizes), program.benchmark_size(q)));
        scale_quantity(program, q, factor);
        prepared.quantity_scales[q - 1] = factor;
        for (RiskTerm* term : terms) {
            if (term->quantity == q) scale_term(*term, factor);
        }
    }
}

}  // namespace

bool Prepared::has_continuous_decision() const {
    const auto integer = std::span(program.core.integer).first(decision_size());
    return std::ranges::find(integer, 0) != integer.end();
}

void Prepared::complete(Vector& x) const {
    x.resize(program.first_columns);
    for (int t = 0; t < tenders; ++t) {
        double& tender = x[decision_size() + t];
        tender = 0;
        tender = dot(program.core.matrix[program.first_rows - tenders + t], x);
    }
}

void Prepared::scale_outcomes(double size) {
    const double factor = factor_for(size);
    for (double* cost :
         {&cost_scale, &least_cost, &typical_cost, &largest_cost, &program.cost_offset})
        *cost *= factor;
    for (double& cost : program.core.cost) cost *= factor;
    program.objective.expectation /= factor;
    for (Benchmark& benchmark : program.benchmarks) benchmark.scale(factor, kOutcomeSize);
    for (RiskTerm* term : program.terms()) {
        if (term->quantity == 0) scale_term(*term, factor);
        if (term->shift > 0) scale_quantity(program, term->shift, factor);
    }
    Scenarios& scenarios = program.scenarios;
    for (int r = 0; r < count(scenarios.changes); ++r) {
        const Slot slot = scenarios.changes[r].slot;
        if (slot != Slot::kCost && slot != Slot::kCostOffset) continue;
        scenarios.for_values_of(r, [&](double& value) { value *= factor; });
    }
}

Vector Prepared::from_user(Vector decision) const {
    for (int j = 0; j < count(decision); ++j) {
        if (!kept_decisions.lower.empty()) decision[j] = kept_decisions.nearest(j, decision[j]);
        decision[j] /= column_units[j];
    }
    complete(decision);
    return decision;
}

Vector Prepared::to_user(std::span<const double> x) const {
    Vector decision(decision_size() - (coupled ? count(coupled->anchors) : 0));
    for (int j = 0; j < count(decision); ++j) decision[j] = x[j] * column_units[j];
    return decision;
}

SparseVector Prepared::to_user(SparseVector recourse) const {
    for (auto& [j, value] : recourse) value *= column_units[decision_size() + j];
    return recourse;
}

Prepared prepare(Program program, Purpose purpose, const Sampler& sample) {
    Prepared prepared;
    prepared.scenario_of = merge_scenarios(program);
    round_integer_bounds(program);
    Hull hull(program);
    if (tighten(program, hull, purpose, prepared.kept_decisions)) hull = Hull(program);

    prepared.column_units.assign(program.core.columns(), 1);
    const auto rescale = [&](const Vector& solution) {
        const Units units = find_units(program, hull, purpose == Purpose::kDual, solution);
        if (units.columns.empty()) return;
        change_units(program, units);
        hull = Hull(program);
        for (int j = 0; j < count(units.columns); ++j) prepared.column_units[j] *= units.columns[j];
    };
    if (purpose != Purpose::kDirections) rescale({});
    if (sample && forces_large_values(hull)) {
        if (const Vector solution = sample(program); !solution.empty()) rescale(solution);
    }
    if (dust_may_count(program, hull)) program.forgives_dust = false;

    Vector costs = cost_sizes(program);
    const double typical = typical_magnitude(costs);
    if (purpose < Purpose::kEvaluation && std::ranges::max(costs) > tolerance::kOutlier * typical &&
        harden_penalised_rows(program, hull, typical)) {
        costs = cost_sizes(program);
    }
    prepared.least_cost = least_magnitude(costs);
    prepared.typical_cost = typical_magnitude(costs);
    prepared.largest_cost = std::ranges::max(costs);
    if (purpose == Purpose::kTree) prepared.tenders = add_tenders(program);
    program.may_strengthen = purpose == Purpose::kTree;
    prepared.program = std::move(program);
    prepared.quantity_scales.assign(prepared.program.quantities.size(), 1);
    if (purpose == Purpose::kDirections) return prepared;
    prepared.scale_outcomes(likely_size(prepared.typical_cost, prepared.program.benchmark_size()));
    scale_other_quantities(prepared);
    return prepared;
}

void scale_term(RiskTerm& term, double factor, double outcome_size) {
    if (term.kind.has_unit) term.weight /= factor;
    term.threshold *= factor;
    if (term.benchmark) term.benchmark->scale(factor, outcome_size);
}

void cap_benchmarks(Program& program) {
    if (program.is_capped()) return;
    const Hull hull(program);
    Reach reach(program, hull, true);
    reach.drop_needless_decisions();
    for (Benchmark& benchmark : program.benchmarks) {
        if (!benchmark.is_capped()) benchmark.lower_to(reach.outcome_ceiling());
    }
}

}  // namespace domsip
