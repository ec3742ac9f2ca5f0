#include "scenario/pool.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace domsip {

Pool::Pool(const Program& program, Stop& stop, int threads, const Diagnostics& diagnostics,
           Transport* transport, Effort& effort)
    : structure_(program),
      effort_(effort),
      all_(program.scenarios.size()),
      changes_(count(program.scenarios.changes)),
      threads_(program, structure_, stop, threads, diagnostics),
      executor_(&threads_) {
    std::iota(all_.begin(), all_.end(), 0);
    if (transport != nullptr && transport->size() > 1) {
        executor_ = &ranks_.emplace(threads_, *transport, Groups(count(all_)), stop);
    }
}

Reply Pool::run(const Batch& batch) {
    running_ = count(batch.scenarios);
    effort_.work += 20 * static_cast<std::int64_t>(running_);
    Reply reply;
    if (structure_.blocks.empty() && batch.query <= Query::kSupport) {
        reply = Reply(batch);
        std::ranges::fill(reply.lower, 0);
        std::ranges::fill(reply.upper, 0);
    } else {
        reply = executor_->run(batch);
    }
    running_ = 0;
    effort_ += reply.effort;
    return reply;
}

Batch Pool::batch_at(Query query, std::span<const double> x) const {
    Batch batch;
    batch.query = query;
    batch.point = structure_.restrict(x);
    return batch;
}

Reply Pool::relax(std::span<const double> x, std::vector<SparseVector> fixed_integers) {
    Batch batch = batch_at(Query::kRelax, x);
    batch.scenarios = all_;
    batch.width = count(batch.point);
    batch.solutions = std::move(fixed_integers);
    return run(batch);
}

Reply Pool::price(std::span<const double> x, std::vector<int> scenarios) {
    Batch batch = batch_at(Query::kPrice, x);
    batch.scenarios = std::move(scenarios);
    batch.width = count(batch.point) + changes_;
    return run(batch);
}

Reply Pool::solve(std::span<const double> x, std::vector<int> scenarios, int effort,
                  std::vector<SparseVector> starts, Vector goals) {
    Batch batch = batch_at(Query::kSolve, x);
    batch.scenarios = std::move(scenarios);
    batch.effort = effort;
    batch.wants_solutions = true;
    batch.solutions = std::move(starts);
    batch.goals = std::move(goals);
    if (effort < kFullEffort) batch.tuning = tuning_;
    return run(batch);
}

Reply Pool::support(std::span<const double> x, const Box& box, int effort, bool wants_solutions) {
    Batch batch = batch_at(Query::kSupport, x);
    batch.scenarios = all_;
    batch.box = {structure_.restrict(box.lower), structure_.restrict(box.upper)};
    batch.effort = effort;
    batch.width = effort > 0 ? 2 * count(batch.point) : 0;
    batch.wants_solutions = wants_solutions;
    return run(batch);
}

}  // namespace domsip
