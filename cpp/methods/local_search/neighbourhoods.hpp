#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "methods/local_search/implications.hpp"

namespace domsip {

/// Draws sets of integer decisions that are worth changing together.
///
/// Decisions are related if a short chain of rows joins them, in either stage. So a set is a few
/// hours of all units, or a few units, or the arcs around a node, without knowing those words.
class Neighbourhoods {
  public:
    Neighbourhoods(const Program& program, const Decomposition& structure);

    /// The integer columns that a neighbourhood fixes or frees. The others follow from them.
    [[nodiscard]] const std::vector<int>& decisions() const { return decisions_; }

    /// So many decisions, near a few seeds, and those that would have to leave `plan` with them.
    /// `promise` is between 0 and 1 for each first-stage column, and says how likely it is to
    /// change.
    std::vector<int> draw(int size, const Vector& plan, const Vector& promise, std::int64_t& work);

    /// One decision, with a chance in proportion to its weight. It is -1 if none has any.
    int pick(const Vector& weights);

    /// Between 0 and 1. The standard's distributions differ between libraries, so none is used.
    double uniform() { return (static_cast<double>(random_()) + 0.5) * 0x1p-32; }

  private:
    Vector random_keys(const Vector& weights);

    SparseRows rows_;
    SparseRows columns_;
    Implications implications_;
    int first_rows_;
    std::vector<int> decisions_;
    std::vector<std::uint8_t> is_decision_;
    std::mt19937 random_{1};  // NOLINT(bugprone-random-generator-seed): runs must repeat
};

}  // namespace domsip
