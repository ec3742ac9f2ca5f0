#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "scenario/pricing.hpp"
#include "scenario/rank_executor.hpp"
#include "scenario/thread_executor.hpp"

namespace domsip {

/// The methods' door to the scenarios. Points and boxes are those of the whole first stage.
class Pool {
  public:
    /// `transport` may be null. What the scenarios cost is added to `effort`.
    Pool(const Program& program, Stop& stop, int threads, const Diagnostics& diagnostics,
         Transport* transport, Effort& effort);

    /// For the errand's lane. It shares the threads and ranks of `main`.
    Pool(const Pool& main, const Program& program, Stop& stop, const Diagnostics& diagnostics,
         Effort& effort);
    /// For another view, in the lane of `lead`.
    Pool(const Pool& lead, int view, const Program& program, Stop& stop,
         const Diagnostics& diagnostics);

    /// See `ThreadPool`. If only one thread may talk to the ranks, an errand is not run at once.
    void send_errand(std::function<void()> errand) {
        threads_->send_errand(std::move(errand), !ranks_ || transport_->allows_threads());
    }
    void finish_errand(Stop& stop) { threads_->finish_errand(stop); }
    /// Returns whether there is a core to lend.
    bool lend_core(bool lent) {
        threads_->lend_core(is_core_lent_ = lent);
        return threads_->workers() > 1;
    }
    /// Whether one was asked for, which does not depend on the number of threads.
    [[nodiscard]] bool is_core_lent() const { return is_core_lent_; }

    [[nodiscard]] const Decomposition& structure() const { return *structure_; }
    [[nodiscard]] const std::vector<int>& all_scenarios() const { return all_; }
    /// Whether some block is large enough for the sparse simplex method. This is what the methods
    /// mean by large scenarios.
    [[nodiscard]] bool has_large_block() const { return has_large_block_; }
    /// What its batches have cost.
    [[nodiscard]] std::int64_t work() const { return work_; }
    /// Of the batch under way; both are 0 between batches.
    [[nodiscard]] int scenarios_total() const { return running_; }
    [[nodiscard]] int scenarios_done() const {
        return static_cast<int>(running_ * executor_->share_done());
    }

    /// For `solve` below full effort. What these settings leave open is still solved exactly.
    void tune_first_efforts(Tuning tuning) { tuning_ = std::move(tuning); }

    /// What a later pool of the same recourse may start from. Other ranks start afresh.
    struct Stock {
        std::vector<ThreadExecutor::Memory> groups;
        Vector weights;
    };
    /// The pool is of no use afterwards.
    Stock take_stock();
    void restock(Stock stock);

    /// Makes all recourse free of charge. Call it before the first batch.
    void ignore_costs();
    /// For each scenario, the values that replace its last ones from now on.
    void set_caps(std::vector<Vector> caps) { caps_ = std::move(caps); }

    /// It is null unless the program has coupling rows. Only all scenarios together are then
    /// solved, and every reply but that of `price` is on their joint cost.
    [[nodiscard]] const Pricing* pricing() const { return pricing_ ? &*pricing_ : nullptr; }
    /// How closely that cost is needed: at best, or else for a guide.
    std::function<double(bool exact)> accuracy = [](bool) { return 0.0; };

    Reply run(const Batch& batch);
    Reply relax(std::span<const double> x, std::vector<SparseVector> fixed_integers = {},
                bool exact = true);
    /// Like `relax`, for these scenarios only.
    Reply relax_some(std::span<const double> x, std::vector<int> scenarios);
    Reply solve(std::span<const double> x, std::vector<int> scenarios, int effort,
                std::vector<SparseVector> starts, Vector goals = {});
    /// `weights` are those of the coupling rows, if there are any.
    Reply price(std::span<const double> x, std::vector<int> scenarios, Vector weights);
    /// With an effort of 0 there is no table.
    Reply support(std::span<const double> x, const Box& box, int effort,
                  bool wants_solutions = false);

    /// See `Query::kLift`.
    Reply lift(std::span<const double> x, const Box& box);
    /// See `Query::kLeast`.
    Reply least(Vector direction, std::vector<int> scenarios, double outcome);

  private:
    Pool(const Program& program, std::shared_ptr<const Decomposition> structure,
         std::shared_ptr<ThreadPool> threads, Lane lane, int view, Stop& stop,
         const Diagnostics& diagnostics, Transport* transport, Effort& effort);
    Reply run_lps(Batch batch);
    Reply run_at_point(Batch batch, bool exact);
    Reply run_in_box(Batch batch, std::span<const double> x);
    [[nodiscard]] Batch batch_at(Query query, std::span<const double> x) const;
    [[nodiscard]] Batch batch_in(Query query, std::span<const double> x, const Box& box) const;

    std::shared_ptr<const Decomposition> structure_;
    std::shared_ptr<ThreadPool> threads_;
    Lane lane_;
    int view_;
    Transport* transport_;
    Effort& effort_;
    std::vector<int> all_;
    int changes_;
    int running_ = 0;
    std::int64_t work_ = 0;
    bool has_large_block_;
    bool ignores_costs_ = false;
    bool is_core_lent_ = false;
    // For each scenario, when they last started from a leader's basis.
    std::int64_t work_when_led_ = 0;
    Tuning tuning_;
    ThreadExecutor local_;
    std::optional<RankExecutor> ranks_;
    Executor* executor_;
    std::vector<Vector> caps_;
    std::optional<Pricing> pricing_;
    Vector solved_at_;  // the links at which the prices were last settled with integers
};

}  // namespace domsip
