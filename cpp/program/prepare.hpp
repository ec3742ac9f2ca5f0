#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "program/program.hpp"

namespace domsip {

/// What costs are scaled to bring outcomes to: absolute tolerances lie far below ours there.
inline constexpr double kOutcomeSize = 1024;

/// What a search needs if the measured quantities compete for the recourse. See `risk/views.hpp`.
struct Coupled {
    /// A first-stage column of our own, which stands for a number of one of `whole.terms()`.
    struct Anchor {
        int column;
        int term;
        bool is_value;  // the term's value, and not its `Measure::anchor`
    };

    /// The program as it was stated, which judges decisions and gives the equivalent.
    Program whole;
    std::vector<Anchor> anchors;  // they follow the user's columns
    /// One program for each of the lead's `sides`, which is the cost there. Then, if there are any,
    /// the lead with a cap for each term on a side.
    std::vector<Program> views;
};

/// A program in the form that the methods want, and the way back to the user's.
struct Prepared {
    /// Big-M's are tightened, and rows, columns and costs are scaled. Scenarios are distinct and of
    /// positive probability, and integer columns have whole bounds. The objective's value keeps
    /// the user's units.
    Program program;
    double cost_scale = 1;
    /// Of the costs in `program`, random ones included.
    double least_cost = 1;
    double typical_cost = 1;
    double largest_cost = 1;
    /// For each of the user's columns, what a value of 1 in `program` stands for.
    Vector column_units;
    /// For each of the user's scenarios, its place in `program`, or -1 if its probability is zero.
    std::vector<int> scenario_of;
    /// The last first-stage columns are tenders, each defined by one of the last first-stage rows.
    int tenders = 0;
    /// If first-stage rows or far points were tightened: the decisions that are sure to be kept.
    Box kept_decisions;
    Vector quantity_scales{};
    /// If another quantity took the cost's place: its number, and that of the user's cost.
    int lead = 0;
    int paid = 0;
    /// If there is this, `program` is only the lead view.
    std::optional<Coupled> coupled{};

    [[nodiscard]] const Program& whole() const { return coupled ? coupled->whole : program; }
    [[nodiscard]] int views() const { return 1 + (coupled ? count(coupled->views) : 0); }
    [[nodiscard]] const Program& view(int number) const {
        return coupled && number > 0 ? coupled->views[number - 1] : program;
    }
    [[nodiscard]] int decision_size() const { return program.first_columns - tenders; }
    [[nodiscard]] bool has_continuous_decision() const;
    /// Appends the tenders to a decision, or computes them afresh.
    void complete(Vector& x) const;

    /// Scales all costs by the power of two that brings an outcome of this size to `kOutcomeSize`.
    void scale_outcomes(double size);

    /// The point of `program` for a decision of the user's, or for one that is no worse.
    [[nodiscard]] Vector from_user(Vector decision) const;
    [[nodiscard]] Vector to_user(std::span<const double> x) const;
    /// For a column of either stage that is none of our own.
    [[nodiscard]] int column_of_user(int column) const {
        const int own = tenders + (coupled ? count(coupled->anchors) : 0);
        return column < program.first_columns ? column : column - own;
    }
    [[nodiscard]] SparseVector to_user(SparseVector recourse) const;
};

/// What a program is prepared for, which decides what may be changed.
enum class Purpose : std::uint8_t {
    kTree,        // everything
    kEquivalent,  // no tenders
    kDual,        // no tenders, and the first stage keeps its units, in which users set its options
    kEvaluation,  // no tenders, and every decision that meets the first stage keeps its outcomes
    kAnyDecision,  // likewise, and every other one too
    kDirections,   // derived from a prepared program, and so in good units already
};

/// The values of all columns at a point of some scenario's LP, or none.
using Sampler = std::function<Vector(const Program&)>;

Prepared prepare(Program program, Purpose purpose, const Sampler& sample = {});

/// Keeps what a term says, once its quantity is multiplied by `factor`. Ordinary outcomes are then
/// of this size.
void scale_term(RiskTerm& term, double factor, double outcome_size = kOutcomeSize);

/// Gives every benchmark of order 1 a finite worst point, where the bounds show one that is as
/// good.
void cap_benchmarks(Program& program);

}  // namespace domsip
