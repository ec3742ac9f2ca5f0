#pragma once

#include "risk/risk.hpp"

namespace domsip {

/// The deterministic equivalent: one outcome column a scenario, on which the measures act.
///
/// Columns: the first stage; for each scenario of positive probability, its recourse and then its
/// outcome; last each term's own, which begin with its outcomes unless those have columns. Rows
/// follow the same order, and end with the requirements' limits.
struct ExtensiveForm {
    /// What becomes of a big-M that the bounds do not show: `MissingBound` is thrown, or the entry
    /// is infinite.
    enum class BigM : std::uint8_t { kMustBeFinite, kMayBeInfinite };

    /// With `tolerant`, constraints get what relaxations grant of their tolerance. Throws
    /// `TooLarge`. After a stop, the model is incomplete.
    ExtensiveForm(const Program& program, const Objective& objective, bool tolerant, Stop& stop,
                  BigM big_m = BigM::kMustBeFinite);

    /// Appends the terms' columns to a point that has the first stage and the scenarios, given its
    /// stacked outcomes.
    static void complete(const Risk& risk, Outcomes cost, Vector& z);

    /// Where a scenario's columns begin, and its last row, which defines its outcome.
    static int first_column(const Program& program, int scenario) {
        return program.first_columns + (scenario * (program.second_columns() + 1));
    }
    static int outcome_row(const Program& program, int scenario) {
        const int rows = program.core.rows() - program.first_rows + 1;
        return program.first_rows + ((scenario + 1) * rows) - 1;
    }

    /// The number of entries, rows and columns together, without building anything.
    static double size_of(const Program& program, const Risk& risk);
    static bool fits_in_memory(double size);

    LinearModel model;
    int scenario_rows = 0;  // how many rows come before the measures'
};

/// At order 1, a model with a column for each excess needs a greatest outcome for its big-M. Throws
/// `Unsupported` if some benchmark has none.
void require_caps(const Program& program);

}  // namespace domsip
