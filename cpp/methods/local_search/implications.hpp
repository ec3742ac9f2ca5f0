#pragma once

#include <cstdint>
#include <vector>

#include "scenario/blocks.hpp"

namespace domsip {

/// What the value of one first-stage binary forces on others, by the rows that hold just two.
class Implications {
  public:
    Implications(const Program& program, const LinearModel& induced);

    /// `column`, and the binaries that must leave their values in `plan` if it does. Leaves out
    /// those that are marked, and marks the others.
    std::vector<int> follow(int column, const Vector& plan, std::vector<std::uint8_t>& marks) const;

  private:
    void read_rows(const LinearModel& model, int rows, const LinearModel& core);

    // At 2 * column + value, and in the same code.
    std::vector<std::vector<int>> forced_;
};

}  // namespace domsip
