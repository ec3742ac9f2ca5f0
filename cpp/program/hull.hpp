#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "program/program.hpp"

namespace domsip {

/// The values that one number takes over the scenarios.
struct Spread {
    double least = 0;
    double most = 0;
    int change = -1;    // that makes it random, or -1
    double finest = 0;  // the least magnitude that is not zero, if any is

    [[nodiscard]] double magnitude() const { return std::max(std::abs(least), std::abs(most)); }
    [[nodiscard]] Spread times(double sign) const {
        return sign > 0 ? *this : Spread{-most, -least, change, finest};
    }
};

/// A program with each number as its spread. What holds for the hull holds in every scenario.
struct Hull {
    struct Term {
        int column;
        Spread value;
    };
    struct Row {
        std::vector<Term> terms;  // by column
        Spread lower;
        Spread upper;

        /// The side of sign * row <= side.
        [[nodiscard]] Spread side(double sign) const { return sign > 0 ? upper : lower.times(-1); }
    };
    struct Column {
        Spread lower;
        Spread upper;
        Spread cost;
    };

    /// The coefficients of the cost and of all other quantities together. More of a column harms
    /// none of them if none is positive.
    [[nodiscard]] Spread harm_of(int column) const;
    /// The largest magnitude of each coefficient of a quantity.
    [[nodiscard]] SparseVector magnitudes_of(int quantity) const;

    explicit Hull(const Program& program);

    std::vector<Row> rows;
    std::vector<Column> columns;
    Spread cost_offset;
    /// Of the quantities besides the cost, without their constants.
    std::vector<std::vector<Term>> quantities;

  private:
    std::vector<Spread> in_quantities_;  // of each column, if there are any
};

}  // namespace domsip
