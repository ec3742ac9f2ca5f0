#include "program/scenario_order.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <ranges>

#include "program/hull.hpp"

namespace domsip {
namespace {

// Beyond this many scenarios, only a total order is looked for.
constexpr int kMostComparedInPairs = 2000;

int sign_of(const Hull::Column& column) {
    if (column.lower.least >= 0) return 1;
    return column.upper.most <= 0 ? -1 : 0;
}

// For each row: 1 if only its lower side can bind, -1 if only its upper side can, and else 0. A
// free column of its own, such as a spill, takes one side of an equation away.
std::vector<int> binding_sides(const Program& program, const Hull& hull) {
    std::vector<int> rows_of(hull.columns.size());
    for (const Hull::Row& row : hull.rows) {
        for (const Hull::Term& term : row.terms) ++rows_of[term.column];
    }
    std::vector<int> sides;
    for (const Hull::Row& row : hull.rows) {
        bool from_below = row.lower.most > -kInfinity;
        bool from_above = row.upper.least < kInfinity;
        for (const auto& [j, entry] : row.terms) {
            const Hull::Column& column = hull.columns[j];
            if (j < program.first_columns || rows_of[j] > 1 || program.core.integer[j] != 0 ||
                column.cost.magnitude() > 0 || entry.change >= 0 || entry.most == 0 ||
                column.upper.least < kInfinity)
                continue;
            (entry.most < 0 ? from_above : from_below) = false;
        }
        sides.push_back(static_cast<int>(from_below) - static_cast<int>(from_above));
    }
    return sides;
}

// For each change: 1 if a greater value never lowers the cost, -1 if it never raises it, else 0.
std::vector<int> harder_directions(const Program& program) {
    const Hull hull(program);
    const std::vector<int> sides = binding_sides(program, hull);
    const auto direction_of = [&](const Change& change) {
        switch (change.slot) {
            case Slot::kMatrix:
                return -sides[change.row] * sign_of(hull.columns[change.column]);
            case Slot::kCost:
                return sign_of(hull.columns[change.column]);
            case Slot::kRowBoth:
                return sides[change.row];
            case Slot::kRowUpper:
            case Slot::kColumnUpper:
                return -1;
            case Slot::kQuantity:
                return 0;
            default:
                return 1;
        }
    };
    std::vector<int> directions;
    for (const Change& change : program.scenarios.changes)
        directions.push_back(direction_of(change));
    return directions;
}

bool is_as_hard(std::span<const double> one, std::span<const double> other,
                const std::vector<int>& directions) {
    for (int r = 0; r < count(one); ++r) {
        if (one[r] != other[r] && directions[r] != (one[r] > other[r] ? 1 : -1)) return false;
    }
    return true;
}

}  // namespace

std::vector<int> implied_scenarios(const Program& program, std::span<const LevelRange> levels) {
    std::vector<int> implied;
    if (levels.empty()) return implied;
    const Scenarios& scenarios = program.scenarios;
    const std::vector<int> directions = harder_directions(program);
    for (int l = 0; l < count(levels); ++l) {
        const auto implies = [&](int other) {
            // Of two that are alike, one must stay.
            return levels[other].most <= levels[l].least &&
                   is_as_hard(scenarios[other], scenarios[l], directions) &&
                   (other < l || !std::ranges::equal(scenarios[other], scenarios[l]));
        };
        if (std::ranges::any_of(std::views::iota(0, count(levels)), implies)) implied.push_back(l);
    }
    return implied;
}

std::vector<LevelRange> levels_by_data(const Program& program, const Benchmark& benchmark) {
    const Scenarios& scenarios = program.scenarios;
    const int top = benchmark.size() - 1;
    if (top < 1) return {};
    const std::vector<int> directions = harder_directions(program);
    const auto is_harder = [&](int one, int other) {
        return is_as_hard(scenarios[one], scenarios[other], directions);
    };
    // In this order, a scenario comes before all that are easier.
    std::vector<int> order(scenarios.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, [&](int one, int other) {
        const auto [a, b] = std::ranges::mismatch(scenarios[one], scenarios[other]);
        return a != scenarios[one].end() &&
               (*a > *b) == (directions[a - scenarios[one].begin()] >= 0);
    });
    const bool is_total = std::ranges::adjacent_find(order, std::not_fn(is_harder)) == order.end();
    if (!is_total && count(order) > kMostComparedInPairs) return {};

    // The probability of those that are as hard, and of those that are not easier, with its own.
    Vector as_hard = scenarios.probability;
    Vector not_easier(order.size());
    double passed = 0;
    for (int at = 0; at < count(order); ++at) {
        const int l = order[at];
        not_easier[l] = passed += scenarios.probability[l];
        if (is_total) as_hard[l] = passed;
        for (int next = at + 1; next < count(order) && !is_total; ++next) {
            const int other = order[next];
            if (is_harder(l, other)) {
                as_hard[other] += scenarios.probability[l];
            } else {
                not_easier[l] += scenarios.probability[other];
            }
        }
    }
    const auto level_for = [&](double mass) {
        const auto points = std::views::iota(0, top);
        const auto has_room = [&](int k) { return !benchmark.is_too_much(mass, k); };
        return static_cast<int>(std::ranges::partition_point(points, has_room) - points.begin());
    };
    std::vector<LevelRange> ranges;
    bool rules_out = false;
    for (int l = 0; l < count(order); ++l) {
        const int most = level_for(as_hard[l]);
        ranges.push_back({std::min(level_for(not_easier[l]), most), most});
        rules_out = rules_out || ranges.back().least > 0 || most < top;
    }
    return rules_out ? ranges : std::vector<LevelRange>{};
}

}  // namespace domsip
