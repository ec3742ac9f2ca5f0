#include "program/tenders.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "program/affine.hpp"

namespace domsip {
namespace {

using Pattern = std::vector<std::pair<int, double>>;

struct Tenders {
    std::vector<Pattern> patterns;
    std::map<Pattern, int> numbers;
    std::vector<Entry> of_row;  // which tender a row uses (or -1), and its coefficient
};

bool is_whole(const Pattern& pattern, const LinearModel& core) {
    return std::ranges::all_of(pattern, [&](const auto& term) {
        return core.integer[term.first] != 0 && term.second == std::round(term.second);
    });
}

bool is_binary(const Pattern& pattern, const LinearModel& core) {
    return std::ranges::all_of(pattern, [&](const auto& term) {
        const int j = term.first;
        return core.integer[j] != 0 && core.box.upper[j] - core.box.lower[j] <= 1;
    });
}

// Beside a big-M, a sum has no digits left for its other terms.
bool is_lopsided(const Pattern& pattern) {
    const auto [least, most] =
        std::ranges::minmax(pattern, {}, [](const auto& term) { return std::abs(term.second); });
    return std::abs(most.second) > tolerance::kLarge * std::abs(least.second);
}

// Divides by what makes multiples of one row equal, and keeps whole coefficients whole.
double normalise(Pattern& pattern, const LinearModel& core) {
    std::ranges::sort(pattern);
    Vector values;
    for (const auto& term : pattern) values.push_back(term.second);
    const double divisor = is_whole(pattern, core) ? std::round(common_divisor(values)) : 0;
    const double factor =
        std::copysign(divisor > 0 ? divisor : typical_magnitude(values), values[0]);
    for (auto& term : pattern) term.second /= factor;
    return factor;
}

Tenders find_tenders(const Program& program) {
    const LinearModel& core = program.core;
    std::set<int> seen_before;
    std::set<int> seen_after;
    std::set<int> random_rows;
    for (const Change& change : program.scenarios.changes) {
        if (change.slot != Slot::kMatrix || change.column >= program.first_columns) continue;
        random_rows.insert(change.row);
        seen_before.insert(change.column);
        seen_after.insert(change.column);
    }
    Tenders tenders{{}, {}, std::vector<Entry>(core.rows(), {-1, 0})};
    std::map<Pattern, int>& known = tenders.numbers;
    for (int i = program.first_rows; i < core.rows(); ++i) {
        Pattern pattern;
        for (const auto& [j, value] : core.matrix[i]) {
            if (j < program.first_columns) pattern.emplace_back(j, value);
        }
        const bool keep = pattern.size() < 2 || random_rows.contains(i) ||
                          is_binary(pattern, core) || is_lopsided(pattern);
        for (const auto& term : pattern) {
            seen_before.insert(term.first);
            if (keep) seen_after.insert(term.first);
        }
        if (keep) continue;
        const double factor = normalise(pattern, core);
        const auto [found, is_new] = known.try_emplace(pattern, count(known));
        if (is_new) tenders.patterns.push_back(pattern);
        tenders.of_row[i] = {found->second, factor};
    }
    if (seen_after.size() + known.size() > seen_before.size()) return {};
    return tenders;
}

// A first-stage row that is a tender, such as the stock that is left, gives it bounds.
void bound_tender(const Program& program, int row, const Tenders& tenders, Box& box) {
    const LinearModel& core = program.core;
    Pattern pattern;
    for (const auto& [j, value] : core.matrix[row]) pattern.emplace_back(j, value);
    if (pattern.size() < 2) return;
    const double factor = normalise(pattern, core);
    const auto found = tenders.numbers.find(pattern);
    if (found == tenders.numbers.end() || is_whole(pattern, core)) return;
    const int j = program.first_columns + found->second;
    const auto [lower, upper] =
        std::minmax({core.row_lower[row] / factor, core.row_upper[row] / factor});
    box.lower[j] = std::max(box.lower[j], lower + 0.0);
    box.upper[j] = std::min(box.upper[j], upper + 0.0);
}

LinearModel with_tenders(const Program& program, const Tenders& tenders) {
    const LinearModel& old = program.core;
    const int first = program.first_columns;
    const int added = count(tenders.patterns);
    LinearModel core;
    const auto copy_columns = [&](int from, int to) {
        for (int j = from; j < to; ++j) {
            core.add_column(old.cost[j], old.box.lower[j], old.box.upper[j], old.integer[j] != 0);
        }
    };
    copy_columns(0, first);
    for (const Pattern& pattern : tenders.patterns) {
        core.add_column(0, -kInfinity, kInfinity, is_whole(pattern, old));
    }
    copy_columns(first, old.columns());

    auto& entries = core.matrix.entries;
    for (int i = 0; i < program.first_rows; ++i) {
        bound_tender(program, i, tenders, core.box);
        core.add_row(old.matrix[i], old.row_lower[i], old.row_upper[i]);
    }
    for (int t = 0; t < added; ++t) {
        for (const auto& [j, value] : tenders.patterns[t]) entries.push_back({j, value});
        entries.push_back({first + t, -1});
        core.close_row(0, 0);
    }
    for (int i = program.first_rows; i < old.rows(); ++i) {
        const auto [tender, factor] = tenders.of_row[i];
        if (tender >= 0) entries.push_back({first + tender, factor});
        for (const auto& [j, value] : old.matrix[i]) {
            if (j >= first) entries.push_back({j + added, value});
            if (j < first && tender < 0) entries.push_back({j, value});
        }
        core.close_row(old.row_lower[i], old.row_upper[i]);
    }
    return core;
}

}  // namespace

int add_tenders(Program& program) {
    const auto& integer = program.core.integer;
    if (std::find(integer.begin() + program.first_columns, integer.end(), 1) == integer.end()) {
        return 0;
    }
    const Tenders tenders = find_tenders(program);
    const int added = count(tenders.patterns);
    if (added == 0) return 0;
    program.core = with_tenders(program, tenders);
    for (Change& change : program.scenarios.changes) {
        if (change.row >= 0) change.row += added;
    }
    renumber_columns(program, program.first_columns, added);
    program.first_columns += added;
    program.first_rows += added;
    program.objective.linear.resize(program.first_columns);
    return added;
}

}  // namespace domsip
