#include "scenario/pool.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace domsip {

Pool::Pool(const Program& program, Stop& stop, int threads, const Diagnostics& diagnostics,
           Transport* transport, Effort& effort)
    : Pool(program, std::make_shared<const Decomposition>(program),
           std::make_shared<ThreadPool>(Groups(program).workers(threads)), Lane::kMain, 0, stop,
           diagnostics, transport, effort) {}

Pool::Pool(const Pool& main, const Program& program, Stop& stop, const Diagnostics& diagnostics,
           Effort& effort)
    : Pool(program, main.structure_, main.threads_, Lane::kErrand, main.view_, stop, diagnostics,
           main.transport_, effort) {}

Pool::Pool(const Pool& lead, int view, const Program& program, Stop& stop,
           const Diagnostics& diagnostics)
    : Pool(program, std::make_shared<const Decomposition>(program), lead.threads_, lead.lane_, view,
           stop, diagnostics, lead.transport_, lead.effort_) {}

Pool::Pool(const Program& program, std::shared_ptr<const Decomposition> structure,
           std::shared_ptr<ThreadPool> threads, Lane lane, int view, Stop& stop,
           const Diagnostics& diagnostics, Transport* transport, Effort& effort)
    : structure_(std::move(structure)),
      threads_(std::move(threads)),
      lane_(lane),
      view_(view),
      transport_(transport),
      effort_(effort),
      all_(program.scenarios.size()),
      changes_(count(program.scenarios.changes)),
      has_large_block_(std::ranges::any_of(structure_->blocks,
                                           [&](const Block& block) {
                                               return suits_sparse(block.model, use_of(block),
                                                                   diagnostics);
                                           })),
      local_(program, *structure_, stop, *threads_, diagnostics),
      executor_(&local_) {
    std::iota(all_.begin(), all_.end(), 0);
    if (transport != nullptr && transport->size() > 1) {
        executor_ = &ranks_.emplace(local_, *transport, Groups(program), stop);
    }
    if (!program.coupling.empty())
        pricing_.emplace(program, *structure_, stop, diagnostics, effort);
}

Pool::Stock Pool::take_stock() {
    return {std::move(local_.memory()), pricing_ ? pricing_->weights() : Vector{}};
}

void Pool::restock(Stock stock) {
    local_.memory() = std::move(stock.groups);
    if (pricing_) pricing_->start_from(stock.weights);
}

void Pool::ignore_costs() {
    ignores_costs_ = true;
    if (pricing_) pricing_->ignore_costs();
}

Reply Pool::run(const Batch& batch) {
    running_ = count(batch.scenarios);
    effort_.work += 20 * static_cast<std::int64_t>(running_);
    Reply reply;
    if (structure_->blocks.empty() && !is_of_whole_scenario(batch.query)) {
        reply = Reply(batch);
        std::ranges::fill(reply.lower, 0);
        std::ranges::fill(reply.upper, 0);
    } else {
        reply = executor_->run(batch);
    }
    running_ = 0;
    effort_ += reply.effort;
    work_ += reply.effort.work;
    return reply;
}

// After a short step of the links, each scenario's own last basis is its best start. After a long
// one, another scenario's new basis is. One scenario goes ahead, and its work tells which it is.
Reply Pool::run_lps(Batch batch) {
    constexpr int kFewestToLead = 4;
    if (!has_large_block_ || count(batch.scenarios) < kFewestToLead) return run(batch);
    Batch ahead = batch.select(std::array{0});
    ahead.wants_bases = true;
    Reply leader = run(ahead);
    const bool led = leader.effort.work > work_when_led_;
    if (led) batch.bases = std::move(leader.bases);
    Reply reply = run(batch);
    if (led) work_when_led_ = reply.effort.work / count(batch.scenarios);
    return reply;
}

Batch Pool::batch_at(Query query, std::span<const double> x) const {
    Batch batch;
    batch.query = query;
    batch.lane = lane_;
    batch.view = view_;
    batch.caps = caps_;
    batch.ignores_costs = ignores_costs_;
    batch.point = structure_->restrict(x);
    return batch;
}

Reply Pool::run_at_point(Batch batch, bool exact) {
    const auto pass = [this](Batch each) {
        const bool has_mips = structure_->integer && each.query == Query::kSolve;
        return has_mips ? run(each) : run_lps(std::move(each));
    };
    return pricing_ ? pricing_->settle(batch, pass, accuracy(exact), exact)
                    : pass(std::move(batch));
}

// Prices that suit the point serve for the whole box.
Reply Pool::run_in_box(Batch batch, std::span<const double> x) {
    if (!pricing_) return run(batch);
    if (batch.query == Query::kSupport && batch.point != solved_at_) solve(x, all_, 1, {});
    batch.weights = pricing_->weights();
    Reply reply = run(batch);
    pricing_->pool(batch.weights, batch.point, reply);
    return reply;
}

Reply Pool::relax(std::span<const double> x, std::vector<SparseVector> fixed_integers, bool exact) {
    Batch batch = batch_at(Query::kRelax, x);
    batch.scenarios = all_;
    batch.width = count(batch.point);
    batch.solutions = std::move(fixed_integers);
    return run_at_point(std::move(batch), exact);
}

Reply Pool::relax_some(std::span<const double> x, std::vector<int> scenarios) {
    Batch batch = batch_at(Query::kRelax, x);
    batch.scenarios = std::move(scenarios);
    batch.width = count(batch.point);
    return run_lps(std::move(batch));
}

Reply Pool::price(std::span<const double> x, std::vector<int> scenarios, Vector weights) {
    Batch batch = batch_at(Query::kPrice, x);
    batch.scenarios = std::move(scenarios);
    batch.weights = std::move(weights);
    batch.width = count(batch.point) + changes_;
    batch.wants_solutions = true;
    return run_lps(std::move(batch));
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
    if (pricing_) solved_at_ = batch.point;
    return run_at_point(std::move(batch), true);
}

Batch Pool::batch_in(Query query, std::span<const double> x, const Box& box) const {
    Batch batch = batch_at(query, x);
    batch.scenarios = all_;
    batch.box = {structure_->restrict(box.lower), structure_->restrict(box.upper)};
    return batch;
}

Reply Pool::lift(std::span<const double> x, const Box& box) {
    Batch batch = batch_in(Query::kLift, x, box);
    batch.width = count(batch.point);
    return run_in_box(std::move(batch), x);
}

Reply Pool::least(Vector direction, std::vector<int> scenarios, double outcome) {
    Batch batch;
    batch.query = Query::kLeast;
    batch.lane = lane_;
    batch.view = view_;
    batch.goals.assign(scenarios.size(), outcome);
    batch.scenarios = std::move(scenarios);
    batch.prices.first_stage = std::move(direction);
    return run(batch);
}

Reply Pool::support(std::span<const double> x, const Box& box, int effort, bool wants_solutions) {
    Batch batch = batch_in(Query::kSupport, x, box);
    batch.effort = effort;
    batch.width = effort > 0 ? 2 * count(batch.point) : 0;
    batch.wants_solutions = wants_solutions;
    return run_in_box(std::move(batch), x);
}

}  // namespace domsip
