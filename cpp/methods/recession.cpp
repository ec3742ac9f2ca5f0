#include "methods/recession.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "methods/branch_and_cut/branch_and_cut.hpp"
#include "methods/extensive/form/extensive_form.hpp"
#include "program/affine.hpp"
#include "program/hull.hpp"

namespace domsip {
namespace {

constexpr int kSingleDirections = 20;

void recede(double& bound) { bound = std::isinf(bound) ? bound : 0; }

// Far out, thresholds vanish. A bounded value or a benchmark without a cap stops no direction.
void recede(std::vector<RiskTerm>& terms) {
    std::erase_if(terms, [](const RiskTerm& term) {
        return !term.kind.has_unit || (term.benchmark && !term.benchmark->is_capped());
    });
    for (RiskTerm& term : terms) {
        term.threshold = 0;
        if (term.benchmark)
            term.benchmark = Benchmark(Vector{0}, Vector{1}, term.benchmark->order(), {});
    }
}

// The directions of the relaxation, in a unit box, as a program of their own. Outcomes may rise in
// scenarios of this much probability.
Program recession_of(Program program, double rising_mass) {
    LinearModel& core = program.core;
    for (Vector* bounds : {&core.box.lower, &core.box.upper, &core.row_lower, &core.row_upper}) {
        for (double& bound : *bounds) recede(bound);
    }
    for (int j = 0; j < program.first_columns; ++j) {
        core.box.lower[j] = std::max(core.box.lower[j], -1.0);
        core.box.upper[j] = std::min(core.box.upper[j], 1.0);
    }
    std::ranges::fill(core.integer, 0);
    // What cannot move must not set the unit of descent.
    for (int j = 0; j < program.first_columns; ++j) {
        if (core.box.fixed(j)) program.objective.linear[j] = core.cost[j] = 0;
    }
    program.cost_offset = program.objective.offset = 0;
    for (Quantity& quantity : program.quantities) quantity.offset = 0;
    Scenarios& scenarios = program.scenarios;
    for (std::size_t at = 0; at < scenarios.values.size(); ++at) {
        const Change& change = scenarios.changes[at % scenarios.changes.size()];
        const bool is_factor = change.slot == Slot::kMatrix || change.slot == Slot::kCost ||
                               (change.slot == Slot::kQuantity && change.column >= 0);
        if (!is_factor) recede(scenarios.values[at]);
    }
    recede(program.objective.terms);
    for (Requirement& requirement : program.requirements) {
        recede(requirement.terms);
        recede(requirement.upper);
    }
    if (rising_mass > 0) {
        program.benchmarks = {Benchmark(Vector{0, kInfinity}, Vector{1 - rising_mass, rising_mass},
                                        1, scenarios.probability)};
    } else if (!program.benchmarks.empty()) {
        program.benchmarks = {Benchmark(Vector{0}, Vector{1}, 2, {})};
    }
    return program;
}

bool is_plainly_bounded(const Program& program, const Risk& risk) {
    for (int j = 0; j < program.first_columns; ++j) {
        const double g = program.objective.linear[j];
        if (g != 0 && std::isinf(g > 0 ? program.core.box.lower[j] : program.core.box.upper[j]))
            return false;
    }
    return !risk.in_objective();
}

/// How fast a quantity changes along a direction in each scenario, and the size of its terms.
struct Rates {
    Rates(const Program& directions, int quantity, const Decision& along)
        : rates(directions.scenarios.size()), sizes(rates) {
        const Affine function(directions, quantity);
        Vector z = along.x;
        for (int l = 0; l < count(rates); ++l) {
            z.resize(directions.first_columns);
            z.resize(directions.core.columns());
            for (const auto& [j, value] : along.recourse[l])
                z[directions.first_columns + j] += value;
            // Recourse that is unbounded by itself has shown a ray of its own.
            if (quantity == 0 && along.recourse_cost[l] == -kInfinity) continue;
            for (const auto& [j, values] : function.terms()) {
                const double term = values[values.size() == 1 ? 0 : l] * z[j];
                rates[l] += term;
                sizes[l] += std::abs(term);
            }
            if (rates[l] > tolerance::kRay * sizes[l]) rising.push_back(l);
        }
    }

    Vector rates;
    Vector sizes;
    std::vector<int> rising;
};

// The solvers' tolerances are absolute, and a direction has no size: what misses a row by a hair
// misses it by miles further on. So the direction is checked again, against its own terms.
bool is_direction(const Program& directions, Decision& found) {
    const Decomposition whole(directions, false);
    const Block& block = whole.blocks.front();
    Vector x = found.x;
    if (!is_ray(directions.first_stage(), x) || x != found.x) return false;
    for (int l = 0; l < directions.scenarios.size(); ++l) {
        if (found.recourse_cost[l] == -kInfinity) continue;
        LinearModel model = block.model;
        block.load(directions.scenarios[l], model);
        Vector z(block.own());
        for (const auto& [j, value] : found.recourse[l]) z[j] += value;
        for (const int j : whole.links) z.push_back(x[j]);
        if (!is_ray(model, z) ||
            !std::ranges::equal(std::span(z).subspan(block.own()), whole.restrict(x)))
            return false;
        found.recourse[l] = nonzeros(std::span(z).first(block.own()));
    }
    return true;
}

Recession check_direction(const Risk& risk, const Program& directions, Decision found,
                          bool may_rise) {
    Recession unsettled{Recession::Kind::kUnsettled, {}};
    if (!is_direction(directions, found)) return unsettled;
    const Vector& x = found.x;
    std::vector<Rates> of;
    for (int q = 0; q <= count(directions.quantities); ++q) of.emplace_back(directions, q, found);
    const Risk along(directions, directions.objective);
    Rates stacked = of[0];
    for (const int side : along.sides) {
        std::ranges::copy(of[side].rates, std::back_inserter(stacked.rates));
        std::ranges::copy(of[side].sizes, std::back_inserter(stacked.sizes));
    }
    const auto size = [&](int sum) { return along.size(x, stacked.rates, stacked.sizes, sum); };

    // A requirement holds all along if it is a convex sum that does not rise, or else if nothing in
    // it does.
    for (int sum = 0; sum < risk.requirements(); ++sum) {
        bool convex = true;
        bool rises = dot(risk.linear(sum), x) > 0;
        for (const Risk::Term& term : risk.terms) {
            if (term.sum != sum) continue;
            convex = convex && term.weight > 0 && term.kind.is_convex;
            rises = rises || !of[term.quantity].rising.empty() ||
                    (term.shift > 0 && !of[term.shift].rising.empty());
        }
        if (rises && (!convex || along.value(x, stacked.rates, sum) > tolerance::kRay * size(sum)))
            return unsettled;
    }
    const bool has_benchmarks = std::ranges::any_of(risk.terms, [](const Risk::Term& term) {
        return term.sum == Risk::kObjective && term.benchmark;
    });
    Recession ray{Recession::Kind::kRay, has_benchmarks ? of[0].rising : std::vector<int>{}};
    // The objective must fall by more than round-off in its own terms.
    double rate = along.value(x, stacked.rates) + (tolerance::kDescent * size(Risk::kObjective));
    for (const auto& [j, cost] : nonzeros(directions.objective.linear))
        rate += (cost * x[j]) + (tolerance::kDescent * std::abs(cost * x[j]));
    const bool falls = found.objective == -kInfinity || rate < 0;
    return falls && (may_rise || ray.rising.empty()) ? ray : unsettled;
}

// How fast the objective may fall along each column alone. The sign is that of the way.
SparseVector falling_columns(const Program& directions) {
    const Vector slopes = directions.objective_slopes();
    const double weight = directions.objective.cost_weight();
    const Hull hull(directions);
    SparseVector falling;
    for (int j = 0; j < count(hull.columns); ++j) {
        const auto& [lower, upper, cost] = hull.columns[j];
        const double linear = j < directions.first_columns ? slopes[j] : 0;
        const double up = linear + (weight * cost.least);
        const double down = linear + (weight * cost.most);
        if (upper.most > 0 && up < 0) falling.push_back({j, -up});
        if (lower.least < 0 && down > 0) falling.push_back({j, -down});
    }
    return falling;
}

Recession search_directions(Search& search, double rising_mass) {
    const Prepared directions =
        prepare(recession_of(search.program, rising_mass), Purpose::kDirections);
    Settings settings;
    settings.gap = 0.5;
    settings.threads = search.settings.threads;
    settings.diagnostics = search.settings.diagnostics;
    const Hooks silent;
    Search inner(directions, settings, search.stop, silent);
    const Scoreboard& board = inner.board;
    // However slow a descent is beside the other costs, it has no end.
    const SparseVector falling = falling_columns(directions.program);
    double slowest = board.unit();
    for (const Entry& rate : falling)
        slowest = std::min(slowest, tolerance::kLarge * std::abs(rate.value));
    settings.absolute_gap = tolerance::kHighsGap * slowest;
    // Standing still is always feasible, and shows recourse that is unbounded by itself.
    if (inner.acceptance.offer(Vector(directions.program.first_columns)) != Verdict::kAccepted)
        return {Recession::Kind::kUnsettled, {}};
    Heuristics heuristics(inner);
    if (board.value() > -kInfinity)
        BranchAndCut(inner, heuristics).run_until(std::numeric_limits<std::int64_t>::max());
    search.workspace.effort += inner.workspace.effort;
    if (board.bound() >= -3 * settings.absolute_gap) return {};

    const auto check = [&](const std::optional<Decision>& direction) {
        return direction
                   ? check_direction(search.risk, directions.program, *direction, rising_mass > 0)
                   : Recession{Recession::Kind::kUnsettled, {}};
    };
    // The best direction, then that without its dust, then single columns that the LPs overlooked.
    std::vector<Vector> others{board.incumbent()->x};
    for (double& step : others.front()) step = std::abs(step) <= tolerance::kFeasibility ? 0 : step;
    for (const auto& [j, rate] : falling) {
        if (j < directions.program.first_columns && count(others) <= kSingleDirections)
            others.emplace_back(directions.program.first_columns)[j] = std::copysign(1.0, rate);
    }
    Recession found = check(board.incumbent());
    for (const Vector& x : others) {
        if (found.kind != Recession::Kind::kRay) found = check(inner.acceptance.examine(x));
    }
    // Scenarios that differ only in their sides have become one.
    const std::vector<int> merged = std::exchange(found.rising, {});
    for (int l = 0; l < count(directions.scenario_of); ++l) {
        if (std::ranges::binary_search(merged, directions.scenario_of[l]))
            found.rising.push_back(l);
    }
    return found;
}

// Whether no column can go on for ever in a way that lowers the objective or any quantity.
bool nothing_falls(const Program& program) {
    const Hull hull(program);
    for (int j = 0; j < count(hull.columns); ++j) {
        const double linear = j < program.first_columns ? program.objective.linear[j] : 0;
        const Spread harm = hull.harm_of(j);
        if ((hull.columns[j].upper.most == kInfinity && std::min(harm.least, linear) < 0) ||
            (hull.columns[j].lower.least == -kInfinity && std::max(harm.most, linear) > 0))
            return false;
    }
    return true;
}

// Where quantities compete, recourse may be a direction by itself, and so needs a box too. The
// equivalent holds that, and is small if the scenarios differ only in their sides.
Recession search_equivalent(Search& search, Program whole) {
    Program cone = recession_of(std::move(whole), 0);
    const auto confine = [](double& bound) {
        bound = std::clamp(bound, -tolerance::kLarge, tolerance::kLarge);
    };
    std::ranges::for_each(cone.core.box.lower, confine);
    std::ranges::for_each(cone.core.box.upper, confine);
    for (int r = 0; r < count(cone.scenarios.changes); ++r) {
        const Slot slot = cone.scenarios.changes[r].slot;
        if (slot == Slot::kColumnLower || slot == Slot::kColumnUpper)
            cone.scenarios.for_values_of(r, confine);
    }
    const Program directions = prepare(std::move(cone), Purpose::kDirections).program;
    Recession unsettled{Recession::Kind::kUnsettled, {}};
    if (!ExtensiveForm::fits_in_memory(
            ExtensiveForm::size_of(directions, Risk(directions, directions.objective))))
        return unsettled;
    const ExtensiveForm form(directions, directions.objective, false, search.stop);
    if (search.stop.requested()) return unsettled;
    MipLimits limits;
    limits.relative_gap = 0.5;
    limits.absolute_gap = tolerance::kHighsGap * search.board.unit();
    const MipAnswer best = Mip(search.workspace).solve(form.model, limits);
    if (best.bound >= -3 * limits.absolute_gap) return {};
    if (best.solution.empty()) return unsettled;

    Decision found;
    const std::span z(best.solution);
    found.x.assign(z.begin(), z.begin() + directions.first_columns);
    found.recourse_cost.resize(directions.scenarios.size());
    for (int l = 0; l < directions.scenarios.size(); ++l)
        found.recourse.push_back(nonzeros(
            z.subspan(ExtensiveForm::first_column(directions, l), directions.second_columns())));
    return check_direction(search.board.whole_risk(), directions, std::move(found), false);
}

Recession find_coupled_recession(Search& search) {
    Program whole = search.prepared.whole();
    if (nothing_falls(whole)) return {};
    Recession found = search_equivalent(search, whole);
    const auto lets_some_rise = [](const Benchmark& benchmark) { return !benchmark.is_capped(); };
    if (found.kind == Recession::Kind::kRay || std::erase_if(whole.benchmarks, lets_some_rise) == 0)
        return found;
    return search_equivalent(search, std::move(whole));
}

}  // namespace

bool Recession::proves_unbounded(const Risk& risk, const Vector& x, Vector outcomes) const {
    for (const int l : rising) outcomes[l] = std::numeric_limits<double>::max();
    return kind == Kind::kRay && risk.accepts(x, outcomes);
}

Recession find_recession(Search& search) {
    const Program& program = search.prepared.whole();
    if (is_plainly_bounded(program, search.board.whole_risk())) return {};
    const auto call = search.statistics.call(PartKind::kStep, "recession");
    if (search.prepared.coupled) return find_coupled_recession(search);
    double rising_mass = program.benchmarks.empty() ? 0 : 1;
    for (const Benchmark& benchmark : program.benchmarks) {
        if (benchmark.is_capped()) rising_mass = 0;
        if (benchmark.size() > 1)
            rising_mass = std::min(rising_mass, benchmark.mass_limit(benchmark.size() - 2));
    }
    Recession found = search_directions(search, 0);
    return found.kind == Recession::Kind::kRay || rising_mass == 0
               ? found
               : search_directions(search, rising_mass);
}

}  // namespace domsip
