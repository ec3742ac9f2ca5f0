#pragma once

#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// constant + factor * x[integer]. With no integer, which is -1, it is a plain bound.
struct VariableBound {
    int integer = -1;
    double factor = 0;
    double constant = 0;

    [[nodiscard]] double at(const Vector& x) const {
        return integer < 0 ? constant : constant + (factor * x[integer]);
    }
};

/// The rows of two entries that bound a continuous column by an integer, as in y <= M z.
class VariableBounds {
  public:
    void find(const LinearModel& model);
    /// Chooses each column's bounds, variable or plain, that are tightest at `x`.
    void aim(const LinearModel& model, const Vector& x);

    [[nodiscard]] bool is_bound(int row) const { return is_bound_[row] != 0; }
    [[nodiscard]] const VariableBound& lower(int column) const { return lower_[column]; }
    [[nodiscard]] const VariableBound& upper(int column) const { return upper_[column]; }

  private:
    struct Found {
        int column;
        bool is_upper;
        VariableBound bound;
    };

    std::vector<Found> found_;
    std::vector<std::uint8_t> is_bound_;
    std::vector<VariableBound> lower_;
    std::vector<VariableBound> upper_;
};

}  // namespace domsip
