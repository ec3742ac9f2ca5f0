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
    bool is_convex;
    bool has_threshold;
    std::unique_ptr<const Measure> (*make)(const RiskTerm& term, const Vector& probability);
};

/// One measure of one random quantity.
struct RiskTerm {
    MeasureKind kind;
    /// 0 for the cost, or else the number of one of `Program::quantities`.
    int quantity = 0;
    /// With the cost: the number of a quantity without recourse that is added to it, or 0.
    int shift = 0;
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

    [[nodiscard]] bool is_of_cost() const { return quantity == 0 && shift == 0; }
};

/// Each term accepts its outcomes, and their weighted values and `linear` add up to at most
/// `upper`.
struct Requirement {
    std::vector<RiskTerm> terms;
    double upper = kInfinity;
    SparseVector linear{};  // over the first stage
};

}  // namespace domsip
