#pragma once

#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// Takes continuous columns out of the equations that define them. It is for a model that is solved
/// thousands of times, since each such column makes every pivot longer.
///
/// A column that has no other row is its equation's slack. One with a single other row is
/// substituted there, if its bounds can never bind. The columns stay in the model, fixed at zero.
class Elimination {
  public:
    void reduce(LinearModel& model);
    /// Gives those columns their values in a point of the reduced model.
    void expand(Vector& point) const;

  private:
    struct Definition {
        int column;
        double constant;
        SparseVector terms;
    };

    std::vector<Definition> definitions_;
};

}  // namespace domsip
