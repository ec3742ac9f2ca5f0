#pragma once

#include <atomic>
#include <deque>
#include <optional>
#include <vector>

#include "runtime/thread_pool.hpp"
#include "scenario/block_solver.hpp"
#include "scenario/executor.hpp"
#include "scenario/lagrangean.hpp"
#include "scenario/least_solver.hpp"

namespace domsip {

/// The scenario loop of one lane of one process.
class ThreadExecutor final : public Executor {
  public:
    /// What a group keeps between batches.
    struct Memory {
        std::vector<Basis> bases;       // for each block
        std::vector<Basis> own_bases;   // for each block and scenario, if the block keeps those
        std::vector<Vector> solutions;  // likewise, if it has integers
        std::vector<BoxCache> caches;   // for each block and scenario, once boxes were asked for
        Vector weights;                 // for which the caches hold
        Basis whole_basis;              // for `Query::kLeast`

        /// A scenario that has none yet gets that of the one before it.
        Vector& last_solution(int place, bool has_neighbour);
    };

    ThreadExecutor(const Program& program, const Decomposition& structure, Stop& stop,
                   ThreadPool& pool, const Diagnostics& diagnostics);

    Reply run(const Batch& batch) override;
    [[nodiscard]] double share_done() const override { return static_cast<double>(done_) / total_; }
    /// Of each group. It suits any executor of the same program.
    std::vector<Memory>& memory() { return memory_; }

  private:
    struct Worker {
        Worker(const Program& program, Stop& stop, const Diagnostics& diagnostics)
            : workspace(program, stop, diagnostics), mip(workspace) {}
        Workspace workspace;
        Mip mip;
        std::deque<BlockSolver> solvers;
        std::optional<LagrangeanSolver> lagrangean;
        std::optional<LeastSolver> least;
    };

    void run_whole(const Batch& batch, int from, int to, Worker& worker, Reply& reply);
    void run_group(const Batch& batch, int from, int to, Worker& worker, Reply& reply);

    const Program& program_;
    const Decomposition& structure_;
    Stop& stop_;
    Groups groups_;
    std::vector<Memory> memory_;
    std::deque<Worker> workers_;
    std::atomic<int> done_ = 0;
    int total_ = 1;
    ThreadPool& pool_;
};

}  // namespace domsip
