#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "linear/sparse/storage.hpp"

namespace domsip {

/// A simplex basis of [A I] as a sparse LU factorisation. Variable j < n is column j of A, and
/// n + i is the slack of row i. Each basic variable has the place of the row that it pivots on.
/// It is kept up to date by the method of Forrest and Tomlin.
class Factor {
  public:
    /// Puts `basic` in the order of its pivots. Slacks replace the columns that are singular, and
    /// fill a basis that is too short.
    void build(const SparseRows& rows, const SparseRows& columns, std::vector<int>& basic);

    /// x := inverse * x. With `entering`, x is the column that the next `update` brings in.
    void solve(Scattered& x, bool entering = false);
    /// y := y * inverse. With `leaving`, y is the unit vector of the next `update`'s row.
    void solve_transposed(Scattered& y, bool leaving = false);
    void update(int row, double pivot);

    [[nodiscard]] int updates() const { return count(eta_rows_); }
    /// Whether the updates have made solves so slow that a new factorisation pays.
    [[nodiscard]] bool is_stale() const;
    /// The entries that were touched since the last call.
    std::int64_t take_work() { return std::exchange(work_, 0); }

  private:
    /// The order of a triangular matrix's pivots. A row that was moved to the end leaves a -1.
    struct Order {
        std::vector<int> rows;
        std::vector<int> place;
        int idle = 0;  // so many come first that have a pivot of 1 and no entries in their columns
    };

    void pivot_on_singletons(const SparseRows& rows, const SparseRows& columns);
    void pivot_on_nucleus(const SparseRows& columns);
    bool eliminate(std::span<const Entry> column, int variable, int densest_row);
    void take_pivot(int row, int variable, double pivot);
    void take_singleton(std::span<const Entry> column, int row, int variable);
    template <bool kForwards>
    void substitute_upper(const Lines& lines, Scattered& x);
    void substitute_lower(const Lines& lines, const std::vector<int>& rows, Scattered& x);

    Lines lower_, lower_rows_, upper_, upper_rows_;  // without their diagonals
    Vector inverse_pivots_;
    Order upper_order_;
    std::vector<int> lower_order_, lower_rows_order_;  // of the lines that have entries

    SparseRows etas_;  // each update eliminates one row of U
    std::vector<int> eta_rows_;
    SparseVector spike_;
    SparseVector leaving_row_;
    std::vector<std::uint64_t> agenda_;  // a bit for each place in an order
    std::int64_t work_ = 0;
    std::int64_t build_work_ = 0;
    std::int64_t excess_work_ = 0;  // that the updates have added to the solves

    // While it is built.
    std::vector<int> variable_of_;  // each row's pivot column, or -1
    std::vector<int> waiting_;
    std::vector<int> column_counts_;  // of entries in rows without a pivot; 0 if it is not waiting
    std::vector<int> row_counts_;
    std::vector<int> queue_;
    std::vector<int> nucleus_rows_;  // pivots whose column of L must be applied to later columns
    Scattered column_;
};

}  // namespace domsip
