#include "program/dust.hpp"

#include "program/units.hpp"

namespace domsip {
namespace {

bool is_wide(const Hull::Column& column) {
    return column.upper.most - column.lower.least > tolerance::kLargeTerm;
}

std::vector<int> wide_columns_with_tiny_entries(const Hull& hull) {
    std::vector<int> found;
    for (const Hull::Row& row : hull.rows) {
        for (const auto& [j, value] : row.terms) {
            if (value.finest > 0 && value.finest <= tolerance::kDustSize &&
                is_wide(hull.columns[j]))
                found.push_back(j);
        }
    }
    return found;
}

// For each column: whether no near bound, cost or row with an ordinary entry stops it in this way.
std::vector<bool> runs_freely(const Program& program, const Hull& hull, double direction) {
    std::vector<bool> free;
    for (int j = 0; j < count(hull.columns); ++j) {
        const auto& [lower, upper, cost] = hull.columns[j];
        const double linear = j < program.first_columns ? program.objective.linear[j] : 0;
        free.push_back((direction > 0 ? upper.most : -lower.least) > tolerance::kLargeTerm &&
                       std::max(cost.times(direction).most, direction * linear) <=
                           tolerance::kDustSize);
    }
    for (const Hull::Row& row : hull.rows) {
        for (const double sign : {1.0, -1.0}) {
            if (row.side(sign).least > tolerance::kLargeTerm) continue;
            for (const auto& [j, value] : row.terms) {
                if (value.times(sign * direction).most > tolerance::kDustSize) free[j] = false;
            }
        }
    }
    return free;
}

bool forces_huge_terms(const Hull::Row& row) {
    return std::max(row.lower.most, -row.upper.least) > tolerance::kHugeTerm;
}

// The units that the columns would get if wide integers were continuous.
Vector relaxed_units(Program program, const Hull& hull) {
    for (int j = 0; j < count(hull.columns); ++j) {
        if (is_wide(hull.columns[j])) program.core.integer[j] = 0;
    }
    Vector units = find_units(program, hull, false).columns;
    units.resize(hull.columns.size(), 1);
    return units;
}

}  // namespace

bool dust_may_count(const Program& program, const Hull& hull) {
    if (std::ranges::any_of(hull.rows, forces_huge_terms)) return true;
    const std::vector<int> suspects = wide_columns_with_tiny_entries(hull);
    if (suspects.empty()) return false;
    const std::vector<bool> up = runs_freely(program, hull, 1);
    const std::vector<bool> down = runs_freely(program, hull, -1);
    const Vector units = relaxed_units(program, hull);
    return std::ranges::any_of(
        suspects, [&](int j) { return up[j] || down[j] || units[j] > tolerance::kLargeTerm; });
}

}  // namespace domsip
