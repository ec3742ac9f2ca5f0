#pragma once

#include <span>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// Tightens `box` by what the rows imply. Returns false if they leave no point.
bool propagate(const LinearModel& model, Box& box);

/// A MIP without its fixed columns and idle rows, and with its big-M's as small as bounds allow.
/// Each reduction keeps an optimal point, and every point that is left expands to a feasible one.
class Presolve {
  public:
    /// Writes the smaller model, over `box`, to `reduced`. Returns false if it is infeasible.
    bool reduce(const LinearModel& model, const Box& box, LinearModel& reduced);

    /// The constant that the reduced costs lack.
    [[nodiscard]] double offset() const { return offset_; }
    /// The original column behind each reduced one.
    [[nodiscard]] const std::vector<int>& kept() const { return kept_; }
    /// The original columns' bounds, as far as presolve tightened them.
    [[nodiscard]] const Box& box() const { return implied_; }
    void expand(std::span<const double> reduced, Vector& original) const;

  private:
    bool drop_needless_values(const LinearModel& model);
    void absorb_penalties(const LinearModel& model);
    void add_row(const LinearModel& model, int row, LinearModel& reduced) const;

    /// A column that only pays for a row's excess, where the row always has one.
    struct Penalty {
        int column;
        int row;
        double entry;
        double side;
    };

    const LinearModel* model_ = nullptr;
    std::vector<Penalty> penalties_;
    Vector cost_;
    std::vector<int> appearances_;
    Box implied_;
    Box box_;
    double offset_ = 0;
    std::vector<int> kept_;
    std::vector<int> place_;
    Box needed_;
};

/// A number that the optimal cost is a multiple of under any bounds on integers, or 0.
double objective_step(const LinearModel& model);

}  // namespace domsip
