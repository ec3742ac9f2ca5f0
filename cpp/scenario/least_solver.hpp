#pragma once

#include "linear/lp.hpp"
#include "scenario/lagrangean.hpp"

namespace domsip {

/// One worker's solver of `Query::kLeast`.
class LeastSolver {
  public:
    LeastSolver(const Program& program, Workspace& workspace)
        : direct_(program), whole_(program), lp_(workspace) {}

    /// Fills entry `at` of the reply. It starts from `basis`, and leaves its own there.
    void answer(const Batch& batch, int at, Basis& basis, Reply& reply) {
        const int scenario = batch.scenarios[at];
        LinearModel& model = lp_.model();
        whole_.load(scenario, direct_, model);
        const double constant = direct_.constant(scenario);
        const double round_off =
            tolerance::kRoundOff * (std::abs(batch.goals[at]) + std::abs(constant));
        model.add_row(nonzeros(model.cost), -kInfinity, batch.goals[at] - constant + round_off);
        std::ranges::fill(model.cost, 0);
        const Vector& direction = batch.prices.first_stage;
        for (int j = 0; j < count(direction); ++j) model.cost[whole_.column_of(j)] = direction[j];

        lp_.load(basis);
        const LpStatus status = lp_.solve();
        if (status == LpStatus::kInfeasible) reply.lower[at] = kInfinity;
        if (status != LpStatus::kOptimal) return;
        reply.lower[at] = lp_.bound();
        basis = lp_.basis();
    }

  private:
    DirectCost direct_;
    WholeScenario whole_;
    Lp lp_;
};

}  // namespace domsip
