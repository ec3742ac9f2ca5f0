#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "program/dominance.hpp"

namespace domsip {

class Measure;
struct RiskTerm;

/// The levels that a scenario may take.
struct LevelRange {
    int least;
    int most;
};

/// All that preparation knows of a measure. `risk/registry.cpp` lists them.
struct MeasureKind {
    const char* name;
    bool has_unit;  // its value is in the quantity's units, which a probability is not
    std::unique_ptr<const Measure> (*make)(const RiskTerm& term, const Vector& probability);
};

/// One measure of one random quantity.
///
/// The cheapest recourse need not be the best for a quantity e other than the cost. So each
/// scenario has a row e_l <= a_l with a first-stage column a_l, its *allowance*, and the measure
/// acts on the allowances. That loses nothing, because measures are monotone. A scenario of
/// probability zero should have no such row, since nothing would choose its allowance.
struct RiskTerm {
    MeasureKind kind;
    /// For each scenario, its column and what a value of 1 there is worth, which is positive.
    /// Scenarios may share a column. It is empty if the quantity is the cost.
    SparseVector allowances{};
    /// Positive if the measure has a value, and 0 if it constrains. The objective has only the
    /// first.
    double weight = 0;

    // The measure's parameters. The last two are in the quantity's units, and scaled with it.
    double level = 0;
    double threshold = 0;
    std::optional<Benchmark> benchmark{};
    /// At order 1: see `levels_by_data`.
    std::vector<LevelRange> levels{};

    /// How many columns of the master it may take, if it has a choice.
    int most_estimates = 24;

    [[nodiscard]] bool is_of_cost() const { return allowances.empty(); }
};

/// Each term accepts its outcomes, and their weighted values add up to at most `upper`. A
/// first-stage term enters such a sum as a quantity whose scenarios all share one column.
struct Requirement {
    std::vector<RiskTerm> terms;
    double upper = kInfinity;
};

}  // namespace domsip
