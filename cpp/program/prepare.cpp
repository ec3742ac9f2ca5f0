#include "program/prepare.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "program/tenders.hpp"

namespace domsip {
namespace {

std::vector<int> merge_scenarios(Scenarios& scenarios) {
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
        const auto [found, is_new] = seen.try_emplace(bytes(next), next);
        if (is_new) merged.push_back(0);
        place[l] = found->second;
        merged[place[l]] += scenarios.probability[l];
    }
    scenarios.values.resize(merged.size() * width);
    scenarios.probability = std::move(merged);
    return place;
}

template <class Visit>
void for_random_values(Scenarios& scenarios, int change, Visit visit) {
    for (std::size_t at = change; at < scenarios.values.size(); at += scenarios.changes.size()) {
        visit(scenarios.values[at]);
    }
}

// Brings outcomes near a thousand, where absolute solver tolerances lie far below our own.
double scale_costs(Program& program) {
    Scenarios& scenarios = program.scenarios;
    Vector costs = program.core.cost;
    for (int r = 0; r < count(scenarios.changes); ++r) {
        if (scenarios.changes[r].slot != Slot::kCost) continue;
        double& cost = costs[scenarios.changes[r].column];
        cost = 0;
        for_random_values(scenarios, r, [&](double v) { cost = std::max(cost, std::abs(v)); });
    }
    double size = 0;
    for (const Target& target : program.targets) {
        size = std::max({size, -target.points().front(), target.points().back()});
    }
    const double unit = typical_magnitude(costs);
    size = size == 0 ? 64 * unit : std::clamp(size, unit, 0x1p20 * unit);
    const double scale = std::ldexp(1.0, 10 - std::ilogb(size));

    for (double& cost : program.core.cost) cost *= scale;
    program.cost_offset *= scale;
    program.objective.expectation /= scale;
    for (Target& target : program.targets) target.scale(scale);
    for (int r = 0; r < count(scenarios.changes); ++r) {
        const Slot slot = scenarios.changes[r].slot;
        if (slot != Slot::kCost && slot != Slot::kCostOffset) continue;
        for_random_values(scenarios, r, [&](double& value) { value *= scale; });
    }
    return scale;
}

void round_integer_bounds(Program& program) {
    const auto up = [](double& bound) { bound = std::ceil(bound - 1e-9) + 0.0; };
    const auto down = [](double& bound) { bound = std::floor(bound + 1e-9); };
    LinearModel& core = program.core;
    for (int j = 0; j < core.columns(); ++j) {
        if (core.integer[j] == 0) continue;
        up(core.box.lower[j]);
        down(core.box.upper[j]);
    }
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const Change change = program.scenarios.changes[r];
        if (change.column < 0 || core.integer[change.column] == 0) continue;
        if (change.slot == Slot::kColumnLower) for_random_values(program.scenarios, r, up);
        if (change.slot == Slot::kColumnUpper) for_random_values(program.scenarios, r, down);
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

Prepared prepare(Program program, bool with_tenders) {
    Prepared prepared;
    prepared.scenario_of = merge_scenarios(program.scenarios);
    prepared.cost_scale = scale_costs(program);
    round_integer_bounds(program);
    if (with_tenders) prepared.tenders = add_tenders(program);
    prepared.program = std::move(program);
    return prepared;
}

}  // namespace domsip
