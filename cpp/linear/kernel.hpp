#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// A simplex basis, as the dense inverse of its kernel: the tight rows by the basic columns.
///
/// The kernel is no larger than the smaller side of the matrix, so this suits a recourse with few
/// rows and a master with few columns alike. Variable j < n is column j, and n + i is the activity
/// of row i.
class Kernel {
  public:
    /// How the basic variables move when non-basic ones do.
    struct Direction {
        Vector columns;  // in the order of `basic_columns`
        Vector rows;     // of all rows; only the loose ones count
    };

    /// Starts from the basis of all rows. `matrix` must outlive this. Results up to `dust` are
    /// zero.
    void reset(const SparseRows& matrix, int columns, double dust);
    /// Takes in rows appended to the matrix. They are loose.
    void extend();

    [[nodiscard]] const std::vector<int>& basic_columns() const { return basic_; }
    [[nodiscard]] const std::vector<int>& tight_rows() const { return tight_; }
    [[nodiscard]] int size() const { return count(basic_); }

    void follow(std::span<const Entry> moves, Direction& direction) const;
    [[nodiscard]] double change_of(int basic, const Direction& direction) const {
        return basic < columns_ ? direction.columns[slot_[basic]]
                                : direction.rows[basic - columns_];
    }
    /// How a basic variable depends on each tight row, in the order of `tight_rows`.
    void weights_of(int basic, Vector& weights) const;
    /// The multipliers of the tight rows that make the basic columns' reduced costs zero.
    void price(std::span<const double> cost, Vector& weights) const;
    /// `weights` are those of `leaving`, and `direction` follows a unit move of `entering`.
    void exchange(int leaving, int entering, const Vector& weights, const Direction& direction);

  private:
    double* column(int slot) { return inverse_.data() + (slot * stride_); }
    [[nodiscard]] const double* column(int slot) const {
        return inverse_.data() + (slot * stride_);
    }
    void reserve(std::size_t needed);
    void drop(std::vector<int>& list, int slot, int offset);

    const SparseRows* rows_ = nullptr;
    SparseRows by_column_;
    int columns_ = 0;
    double dust_ = 0;
    std::vector<int> basic_;
    std::vector<int> tight_;
    std::vector<int> slot_;  // of a variable in `basic_` or `tight_`, else -1
    Vector inverse_;         // one contiguous column for each tight row
    std::size_t stride_ = 0;
};

}  // namespace domsip
