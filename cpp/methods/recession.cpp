#include "methods/recession.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "methods/branch_and_cut/branch_and_cut.hpp"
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
    Scenarios& scenarios = program.scenarios;
    for (std::size_t at = 0; at < scenarios.values.size(); ++at) {
        const Slot slot = scenarios.changes[at % scenarios.changes.size()].slot;
        if (slot != Slot::kMatrix && slot != Slot::kCost) recede(scenarios.values[at]);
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

// A requirement holds all along a direction if it is a convex sum that does not rise, or else if
// none of its outcomes does.
bool keeps_requirements(const Risk& risk, const Risk& along, const Vector& x, const Vector& rates,
                        const Vector& sizes, bool cost_rises) {
    for (int sum = 0; sum < risk.requirements(); ++sum) {
        bool convex = true;
        bool rises = false;
        for (const Risk::Term& term : risk.terms) {
            if (term.sum != sum) continue;
            convex = convex && term.weight > 0 && term.measure->levelled() == nullptr;
            rises = rises || (term.is_of_cost() && cost_rises);
            for (const Entry& allowance : term.allowances) rises = rises || x[allowance.index] > 0;
        }
        if (rises && (!convex || along.value(x, rates, sum) >
                                     tolerance::kRay * along.size(x, rates, sizes, sum)))
            return false;
    }
    return true;
}

// The solvers' tolerances are absolute, and a direction has no size: what misses a row by a hair
// misses it by miles further on. So the direction is checked again, against its own terms.
Recession check_direction(const Risk& risk, const Search& directions, const Decision& found,
                          bool may_rise) {
    const Program& program = directions.program;
    Recession unsettled{Recession::Kind::kUnsettled, {}};
    const Decomposition whole(program, false);
    const Block& block = whole.blocks.front();

    Vector x = found.x;
    if (!is_ray(program.first_stage(), x) || x != found.x) return unsettled;

    Recession ray{Recession::Kind::kRay, {}};
    Vector rates(program.scenarios.size());  // at which the outcomes change
    Vector sizes = rates;
    for (int l = 0; l < program.scenarios.size(); ++l) {
        // Recourse that is unbounded by itself has shown a ray of its own.
        if (found.recourse_cost[l] == -kInfinity) continue;
        LinearModel model = block.model;
        block.load(program.scenarios[l], model);
        Vector z(block.own());
        for (const auto& [j, value] : found.recourse[l]) z[j] += value;
        for (const int j : whole.links) z.push_back(x[j]);
        if (!is_ray(model, z) ||
            !std::ranges::equal(std::span(z).subspan(block.own()), whole.restrict(x)))
            return unsettled;
        Vector cost(model.cost.begin(), model.cost.begin() + block.own());
        z.resize(block.own());
        z.insert(z.end(), x.begin(), x.end());
        cost.resize(z.size());
        directions.direct.add_slope(l, 1, std::span(cost).subspan(block.own()));
        rates[l] = dot(cost, z);
        for (int j = 0; j < count(z); ++j) sizes[l] += std::abs(cost[j] * z[j]);
        if (rates[l] > tolerance::kRay * sizes[l]) ray.rising.push_back(l);
    }
    const Risk& along = directions.risk;
    if (!keeps_requirements(risk, along, x, rates, sizes, !ray.rising.empty())) return unsettled;
    if (program.benchmarks.empty()) ray.rising.clear();
    // The objective must fall by more than round-off in its own terms.
    double rate = along.value(x, rates) + (tolerance::kDescent * along.size(x, rates, sizes));
    for (const auto& [j, cost] : nonzeros(program.objective.linear))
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
        return direction ? check_direction(search.risk, inner, *direction, rising_mass > 0)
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

}  // namespace

bool Recession::proves_unbounded(const Risk& risk, const Vector& x, Vector outcomes) const {
    for (const int l : rising) outcomes[l] = std::numeric_limits<double>::max();
    return kind == Kind::kRay && risk.accepts(x, outcomes);
}

Recession find_recession(Search& search) {
    const Program& program = search.program;
    if (is_plainly_bounded(program, search.risk)) return {};
    const auto call = search.statistics.call(PartKind::kStep, "recession");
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
