#pragma once

#include "program/hull.hpp"

namespace domsip {

/// The sizes of rows, columns and the entries of continuous columns, as binary logarithms.
struct Sizes {
    Vector nodes;  // the rows, then the columns
    SparseRows by_row;
    SparseRows by_column;

    /// Visits each neighbour, with the step from the node's size to the one that it suggests.
    template <class Visit>
    void for_neighbours(int node, Visit visit) const {
        const int rows = by_row.size();
        if (node < rows) {
            for (const auto& [j, entry] : by_row[node]) visit(rows + j, -entry);
        } else {
            for (const auto& [i, entry] : by_column[node - rows]) visit(i, entry);
        }
    }
};

/// Makes finer the resolution of each row through whose tolerance a big-M could leak.
///
/// With share <= on and made <= 1e10 * share, a hair in the first row is a mile in the second.
/// Resolutions are binary logarithms too.
void seal_leaks(const Program& program, const Hull& hull, const Sizes& sizes, Vector& resolutions);

}  // namespace domsip
