#pragma once

#include <vector>

#include "program/program.hpp"

namespace domsip {

/// A program in the form that the methods want, and the way back to the user's.
struct Prepared {
    /// Costs are scaled, scenarios are distinct and of positive probability, and integer columns
    /// have whole bounds. The objective keeps the user's units.
    Program program;
    double cost_scale = 1;
    /// For each of the user's scenarios, its place in `program`, or -1 if its probability is zero.
    std::vector<int> scenario_of;
    /// The last first-stage columns are tenders, each defined by one of the last first-stage rows.
    int tenders = 0;

    [[nodiscard]] int decision_size() const { return program.first_columns - tenders; }
    [[nodiscard]] bool has_continuous_decision() const;
    /// Appends the tenders to a decision, or computes them afresh.
    void complete(Vector& x) const;
};

Prepared prepare(Program program, bool with_tenders);

}  // namespace domsip
