#pragma once

#include "linear/lp.hpp"
#include "linear/pseudo_costs.hpp"

namespace domsip {

/// Chooses the fractional column on which a MIP's node is split. Each choice is -1 if there is
/// none.
class ColumnChoice {
  public:
    /// By pseudo-costs, among those that are further than this from a whole number.
    [[nodiscard]] int by_estimates(const Lp& lp, double least_fraction) const;
    /// Columns with few observations get trial solves first, which spoil the LP's solution. See
    /// Achterberg, Koch and Martin, "Branching rules revisited" (ZIB-Report 04-13).
    int by_trials(Lp& lp, double cutoff);

    PseudoCosts pseudo_costs;
};

}  // namespace domsip
