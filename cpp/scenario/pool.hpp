#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "scenario/rank_executor.hpp"
#include "scenario/thread_executor.hpp"

namespace domsip {

/// The methods' door to the scenarios. Points and boxes are those of the whole first stage.
class Pool {
  public:
    /// `transport` may be null. What the scenarios cost is added to `effort`.
    Pool(const Program& program, Stop& stop, int threads, const Diagnostics& diagnostics,
         Transport* transport, Effort& effort);

    [[nodiscard]] const Decomposition& structure() const { return structure_; }
    [[nodiscard]] const std::vector<int>& all_scenarios() const { return all_; }
    /// Of the batch under way; both are 0 between batches.
    [[nodiscard]] int scenarios_total() const { return running_; }
    [[nodiscard]] int scenarios_done() const {
        return static_cast<int>(running_ * executor_->share_done());
    }

    /// For `solve` below full effort. What these settings leave open is still solved exactly.
    void tune_first_efforts(Tuning tuning) { tuning_ = std::move(tuning); }

    Reply run(const Batch& batch);
    Reply relax(std::span<const double> x, std::vector<SparseVector> fixed_integers = {});
    Reply solve(std::span<const double> x, std::vector<int> scenarios, int effort,
                std::vector<SparseVector> starts, Vector goals = {});
    Reply price(std::span<const double> x, std::vector<int> scenarios);
    /// With an effort of 0 there is no table.
    Reply support(std::span<const double> x, const Box& box, int effort,
                  bool wants_solutions = false);

  private:
    [[nodiscard]] Batch batch_at(Query query, std::span<const double> x) const;

    Decomposition structure_;
    Effort& effort_;
    std::vector<int> all_;
    int changes_;
    int running_ = 0;
    Tuning tuning_;
    ThreadExecutor threads_;
    std::optional<RankExecutor> ranks_;
    Executor* executor_;
};

}  // namespace domsip
