#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "program/tolerances.hpp"

namespace domsip {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

using Vector = std::vector<double>;

template <class Container>
int count(const Container& container) {
    return static_cast<int>(container.size());
}

/// An infinite value counts as whole.
inline bool is_whole(double value) { return value == std::floor(value); }

inline bool all_finite(std::span<const double> values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

struct Entry {
    int index;
    double value;

    bool operator==(const Entry&) const = default;
};

using SparseVector = std::vector<Entry>;

inline double dot(std::span<const Entry> sparse, std::span<const double> dense) {
    double sum = 0;
    for (const auto& [index, value] : sparse) sum += value * dense[index];
    return sum;
}

/// A sum in which large terms that cancel, such as P - P z, lose nothing of the small ones.
class ExactSum {
  public:
    ExactSum& operator+=(double term) {
        const double sum = sum_ + term;
        const double taken = sum - sum_;
        lost_ += (sum_ - (sum - taken)) + (term - taken);
        sum_ = sum;
        return *this;
    }
    [[nodiscard]] double value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

  private:
    double sum_ = 0;
    double lost_ = 0;
};

double dot(std::span<const double> left, std::span<const double> right);
SparseVector nonzeros(std::span<const double> dense);
/// The positions of the largest values above `floor`, largest first, and at most `most` of them.
std::vector<int> largest(std::span<const double> values, double floor, int most);
/// The positions from the largest value to the least, and at most `most` of them.
std::vector<int> descending(std::span<const double> values,
                            int most = std::numeric_limits<int>::max());
/// The value that this share of the others lie below, rounded down. There must be one.
double quantile(Vector values, double share);

/// A sparse matrix, stored row by row.
struct SparseRows {
    std::vector<int> start{0};
    SparseVector entries;

    [[nodiscard]] int size() const { return count(start) - 1; }
    std::span<const Entry> operator[](int row) const {
        return {entries.data() + start[row], entries.data() + start[row + 1]};
    }
    /// Ends the row made of the entries appended since the last call.
    void close_row() { start.push_back(count(entries)); }
    void transpose_into(int columns, SparseRows& transposed) const;
    bool operator==(const SparseRows&) const = default;
};

struct Box {
    Vector lower;
    Vector upper;

    [[nodiscard]] bool fixed(int column) const { return lower[column] == upper[column]; }
    /// Unlike `std::clamp`, it allows crossed bounds.
    [[nodiscard]] double nearest(int column, double value) const {
        return std::max(lower[column], std::min(value, upper[column]));
    }
    bool operator==(const Box&) const = default;
};

/// Minimise cost'x over a box, ranged rows and integrality.
struct LinearModel {
    Vector cost;
    Box box;
    std::vector<std::uint8_t> integer;
    SparseRows matrix;
    Vector row_lower;
    Vector row_upper;

    [[nodiscard]] int columns() const { return count(cost); }
    [[nodiscard]] int rows() const { return count(row_lower); }
    bool operator==(const LinearModel&) const = default;
    [[nodiscard]] bool has_integers() const;
    [[nodiscard]] bool is_binary(int j) const {
        return integer[j] != 0 && box.lower[j] == 0 && box.upper[j] == 1;
    }

    int add_column(double column_cost, double lower, double upper, bool is_integer = false);
    void add_row(std::span<const Entry> entries, double lower, double upper);
    /// Ends the row made of the entries appended to `matrix.entries`.
    void close_row(double lower, double upper);
    void keep_first_rows(int kept);
    /// Empties the model but keeps its memory.
    void clear();
};

/// The least magnitude that is neither zero nor dust, or 1 if all are zero.
double least_magnitude(std::span<const double> values);

/// A power of two near the geometric middle of the magnitudes, without dust and outliers, or 1 if
/// all are zero.
double typical_magnitude(std::span<const double> values);

/// The largest number of which all values are whole multiples, or 0 if there is no useful one.
double common_divisor(std::span<const double> values);

/// The least multiple of `step` that `bound`, known up to round-off, allows. Step 0 is no grid.
double round_up(double bound, double step);

/// The least bound, no more than `needed`, that `round_up` is sure to lift to `needed`.
double least_that_lifts_to(double needed, double step);

/// Where a variable stands in a simplex basis. Columns come first, then the rows' activities.
enum class Place : std::uint8_t { kLower, kBasic, kUpper, kZero };
using Basis = std::vector<Place>;

}  // namespace domsip
