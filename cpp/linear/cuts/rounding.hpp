#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "linear/cuts/variable_bounds.hpp"
#include "linear/sparse/storage.hpp"

namespace domsip {

/// entries'x <= limit, with a largest entry of 1.
struct RowCut {
    SparseVector entries;
    double limit = 0;
    double depth = 0;  // the distance by which it misses the point
};

/// Mixed-integer rounding of a sum of rows, after Marchand and Wolsey
/// (doi:10.1287/opre.49.3.363.11211). The cut is derived from the model itself, so any multipliers
/// give a valid one. Those of a row of the simplex tableau give Gomory's cut, and variable bounds
/// give flow covers.
class Rounding {
  public:
    /// All three must stay as they are while cuts are asked for.
    void look_at(const LinearModel& model, const VariableBounds& bounds, const Vector& point);

    void clear_sum();
    void add_to_sum(int row, double multiplier);
    [[nodiscard]] const Scattered& sum() const { return sum_; }
    /// The deepest cut that it finds from the sum times `sign`, if any.
    std::optional<RowCut> cut(double sign);

    /// How far a continuous column is from its nearest bound.
    [[nodiscard]] double freedom(int column) const;
    /// How far a row is from its nearest side.
    [[nodiscard]] double slack(int row) const;
    /// What was spent since the last call, as `Effort::work`.
    std::int64_t take_work() { return std::exchange(work_, 0); }

  private:
    /// A column, or the activity of a row, counted from a bound so that it is not negative.
    struct Term {
        int variable;  // rows follow the columns
        VariableBound from;
        double direction;  // 1 from a lower bound, -1 from an upper one
        double entry;
        double value;
        double range;  // to the plain bound at its other end, or infinite

        void flip(double& side);
    };

    bool make_terms(double sign);
    bool add_term(std::vector<Term>& terms, int variable, double entry, double value,
                  const VariableBound& lower, const VariableBound& upper);
    [[nodiscard]] double depth_for(double divisor) const;
    double choose_divisor();
    void add_to_cut(const Term& term, double entry);
    std::optional<RowCut> tidy_cut();

    const LinearModel* model_ = nullptr;
    const VariableBounds* bounds_ = nullptr;
    const Vector* point_ = nullptr;
    Vector activity_;
    std::vector<std::uint8_t> is_whole_row_;

    Scattered sum_;
    Scattered magnitude_;  // of the terms of each entry of the sum
    SparseVector multipliers_;

    // integers_ + continuous_ <= side_
    std::vector<Term> integers_;
    std::vector<Term> continuous_;
    double side_ = 0;
    double size_ = 0;  // of the numbers that went into `side_`
    Scattered scratch_;
    Vector divisors_;
    std::int64_t work_ = 0;
};

}  // namespace domsip
