#include "program/big_m.hpp"

namespace domsip {
namespace {

// A coefficient or point is tightened only if it shrinks by this factor. Lesser ones harm nothing.
constexpr double kWorthTightening = 1024;

// 0.7 - 1e10 + 1e10 is 0.70000076. The number with the fewest decimals within `error` is the one
// that was meant, and the data hold no more than that.
double plainest(double value, double error) {
    for (int decimals = 0; error > 0 && std::pow(10.0, decimals) * error < 1; ++decimals) {
        const double scale = std::pow(10.0, decimals);
        const double rounded = std::round(value * scale) / scale;
        if (std::abs(rounded - value) <= error) return rounded;
    }
    return value;
}

double least_entry(const Hull::Row& row) {
    Vector entries;
    for (const Hull::Term& term : row.terms) entries.push_back(term.value.magnitude());
    return least_magnitude(entries);
}

/// A row with one side, as sign * row <= side.
class OneSidedRow {
  public:
    OneSidedRow(Program& program, const Hull& hull, int row, double sign)
        : program_(program), hull_(hull), row_(hull.rows[row]), index_(row), sign_(sign) {}

    bool tighten(const Box& reach) {
        // Each switch at its own end, where it leaves the least room, and all else at its worst.
        std::vector<Hull::Term> switches;
        std::vector<Hull::Term> others;
        const double least = least_entry(row_);
        double taken = 0;
        double least_switch = kInfinity;
        for (const Hull::Term& term : row_.terms) {
            const bool is_switch = program_.core.integer[term.column] != 0 &&
                                   term.value.change < 0 && std::isfinite(end_of(term)) &&
                                   term.value.magnitude() >= kWorthTightening * least;
            (is_switch ? switches : others).push_back(term);
            if (!is_switch) continue;
            taken += sign_ * term.value.most * end_of(term);
            least_switch = std::min(least_switch, term.value.magnitude());
        }
        const LeastActivity negated(others, -sign_, reach);
        const double excess = -negated.value() - (row_.side(sign_).least - taken);
        // If all else is dust, the switches must not come down to it, or it would break their ties.
        const bool dusty = negated.size() <= tolerance::kSumRoundOff * least_switch;
        const double floor = dusty ? std::max(least, std::min(least_switch, 1.0)) : least;
        // The margin covers round-off, and points that are in the box only within a tolerance.
        const double enough = 2 * std::max({excess, negated.size(), floor});
        if (!std::isfinite(enough)) return false;
        const double tighter = std::ldexp(1.0, std::ilogb(enough) + 1);

        double before = 0;
        double after = 0;
        std::erase_if(switches, [&](const Hull::Term& term) {
            return term.value.magnitude() < kWorthTightening * tighter;
        });
        for (const Hull::Term& term : switches) {
            const double entry = std::copysign(tighter, term.value.most);
            before += term.value.most * end_of(term);
            after += entry * end_of(term);
            set_entry(term.column, entry);
        }
        if (before != 0 || after != 0) move_side(before, after);
        return !switches.empty();
    }

  private:
    // It must be a declared bound: an implied one might rest on this very row.
    [[nodiscard]] double end_of(const Hull::Term& term) const {
        const Hull::Column& column = hull_.columns[term.column];
        return sign_ * term.value.most > 0 ? column.upper.most : column.lower.least;
    }

    void set_entry(int column, double value) {
        SparseRows& matrix = program_.core.matrix;
        for (int at = matrix.start[index_]; at < matrix.start[index_ + 1]; ++at) {
            if (matrix.entries[at].index == column) matrix.entries[at].value = value;
        }
    }

    void move_side(double before, double after) {
        const auto move = [&](double& side) {
            if (std::isinf(side)) return;
            const double size = std::max(std::abs(side), std::abs(before));
            side = plainest(side - before, size > 0 ? std::ldexp(1.0, std::ilogb(size) - 53) : 0) +
                   after;
        };
        move(sign_ > 0 ? program_.core.row_upper[index_] : program_.core.row_lower[index_]);
        const int change = row_.side(sign_).change;
        if (change >= 0) program_.scenarios.for_values_of(change, move);
    }

    Program& program_;
    const Hull& hull_;
    const Hull::Row& row_;
    int index_;
    double sign_;
};

}  // namespace

bool may_have_big_m(const Program& program, const Hull& hull) {
    const auto has_far_point = [](const Benchmark& benchmark) {
        const double rest =
            benchmark.size() > 1 ? std::abs(benchmark.points()[benchmark.size() - 2]) : 0;
        return benchmark.order() == 1 && benchmark.points().back() > kWorthTightening * rest;
    };
    const auto has_switch = [&](const Hull::Row& row) {
        double least = kInfinity;
        double most = 0;
        for (const auto& [j, value] : row.terms) {
            if (value.magnitude() > 0) least = std::min(least, value.magnitude());
            if (program.core.integer[j] != 0) most = std::max(most, value.magnitude());
        }
        return most >= kWorthTightening * least;
    };
    return std::ranges::any_of(program.benchmarks, has_far_point) ||
           std::ranges::any_of(hull.rows, has_switch);
}

bool tighten_big_m(Program& program, const Hull& hull, const Box& box, int from_row, int to_row) {
    bool changed = false;
    for (int i = from_row; i < to_row; ++i) {
        for (const double sign : {1.0, -1.0}) {
            const Hull::Row& row = hull.rows[i];
            if (row.side(sign).least < kInfinity && row.side(-sign).least == kInfinity)
                changed |= OneSidedRow(program, hull, i, sign).tighten(box);
        }
    }
    return changed;
}

bool harden_penalised_rows(Program& program, const Hull& hull, double typical_cost) {
    const Reach reach(program, hull, true);
    Vector effect(hull.columns.size(), 1);
    for (const Hull::Row& row : hull.rows) {
        for (const auto& [j, value] : row.terms) effect[j] = std::max(effect[j], value.magnitude());
    }
    for (int q = 1; q <= count(hull.quantities); ++q) {
        for (const auto& [j, size] : hull.magnitudes_of(q)) effect[j] = std::max(effect[j], size);
    }
    bool changed = false;
    for (int j = 0; j < count(effect); ++j) {
        const auto& [lower, upper, cost] = hull.columns[j];
        const bool rewarded = j < program.first_columns && program.objective.linear[j] < 0;
        if (cost.least <= tolerance::kOutlier * typical_cost || lower.magnitude() > 0 || rewarded ||
            upper.least < 0 ||
            effect[j] * reach.box().upper[j] > tolerance::kEquivalentFeasibility) {
            continue;
        }
        program.core.box.upper[j] = program.core.cost[j] = 0;
        if (j < program.first_columns) program.objective.linear[j] = 0;
        for (const int change : {upper.change, cost.change}) {
            if (change >= 0)
                program.scenarios.for_values_of(change, [](double& value) { value = 0; });
        }
        changed = true;
    }
    return changed;
}

bool lower_far_points(Program& program, double ceiling) {
    bool changed = false;
    for (Benchmark& benchmark : program.benchmarks) {
        if (benchmark.order() == 2 ||
            benchmark.points().back() <= kWorthTightening * std::abs(ceiling))
            continue;
        benchmark.lower_to(ceiling);
        changed = true;
    }
    return changed;
}

}  // namespace domsip
