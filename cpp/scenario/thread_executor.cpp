#include "scenario/thread_executor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr double kCachedOptima = 3e6;  // in all, which bounds the caches' memory

// Adds one block's answer to its scenario's. Infeasible outweighs unbounded, and of several
// infeasible blocks the worst one gives the cut.
void accumulate(const Batch& batch, const Block& block, const BlockAnswer& answer, int at,
                Reply& reply) {
    const std::span<double> row = reply.row(at);
    const int links = count(batch.point);
    if (answer.lower == kInfinity) {
        if (reply.lower[at] == kInfinity && reply.violation[at] >= answer.violation) return;
        reply.lower[at] = reply.upper[at] = kInfinity;
        reply.violation[at] = answer.violation;
        std::fill_n(row.begin(), std::min(links, reply.width), 0);
    } else if (reply.lower[at] == kInfinity) {
        return;
    } else {
        reply.lower[at] += answer.lower;
        const bool unknown = answer.upper == kInfinity || reply.upper[at] == kInfinity;
        reply.upper[at] = unknown ? kInfinity : reply.upper[at] + answer.upper;
    }
    for (int k = 0; k < count(block.links) && reply.width > 0; ++k) {
        const int link = block.links[k];
        row[link] += answer.slope[k];
        const double step = answer.attained[k] - batch.point[link];
        if (batch.query == Query::kSupport && std::abs(step) > std::abs(row[links + link]))
            row[links + link] = step;
    }
    for (const auto& [change, y] : answer.sensitivity) row[links + change] = y;
    for (int k = 0; k < count(answer.amounts); ++k)
        reply.amounts[(at * batch.weights.size()) + k] += answer.amounts[k];
    if (batch.wants_solutions) {
        SparseVector& solution = reply.solutions[at];
        solution.insert(solution.end(), answer.solution.begin(), answer.solution.end());
    }
}

// The values of the scenarios at these positions, with the batch's caps in place.
std::vector<Vector> capped_values(const Scenarios& scenarios, const Batch& batch, int from,
                                  int to) {
    std::vector<Vector> capped;
    for (int at = from; at < to && !batch.caps.empty(); ++at) {
        const auto own = scenarios[batch.scenarios[at]];
        Vector& values = capped.emplace_back(own.begin(), own.end());
        std::ranges::copy_backward(batch.caps[at], values.end());
    }
    return capped;
}

}  // namespace

Vector& ThreadExecutor::Memory::last_solution(int place, bool has_neighbour) {
    solutions.resize(own_bases.size());
    if (solutions[place].empty() && has_neighbour) solutions[place] = solutions[place - 1];
    return solutions[place];
}

ThreadExecutor::ThreadExecutor(const Program& program, const Decomposition& structure, Stop& stop,
                               ThreadPool& pool, const Diagnostics& diagnostics)
    : program_(program),
      structure_(structure),
      stop_(stop),
      groups_(program),
      memory_(groups_.total),
      pool_(pool) {
    for (int worker = 0; worker < pool.workers(); ++worker) {
        workers_.emplace_back(program, stop, diagnostics);
    }
}

Reply ThreadExecutor::run(const Batch& batch) {
    Reply reply(batch);
    std::vector<int> starts;
    for (int at = 0, end = 0; at < count(batch.scenarios); ++at) {
        if (batch.scenarios[at] < end) continue;
        starts.push_back(at);
        end = (groups_.of(batch.scenarios[at]) + 1) * groups_.size;
    }
    starts.push_back(count(batch.scenarios));
    done_ = 0;
    total_ = std::max(1, count(starts) - 1);
    const auto task = [&](int index, int worker) {
        run_group(batch, starts[index], starts[index + 1], workers_[worker], reply);
        ++done_;
    };
    pool_.run(count(starts) - 1, task, stop_, batch.lane);
    for (Worker& worker : workers_) reply.effort += std::exchange(worker.workspace.effort, {});
    return reply;
}

void ThreadExecutor::run_whole(const Batch& batch, int from, int to, Worker& worker, Reply& reply) {
    Basis& basis = memory_[groups_.of(batch.scenarios[from])].whole_basis;
    for (int at = from; at < to && !stop_.requested(); ++at) {
        if (batch.query == Query::kLagrange) {
            if (!worker.lagrangean) worker.lagrangean.emplace(program_, worker.mip);
            worker.lagrangean->answer(batch, at, reply);
        } else {
            if (!worker.least) worker.least.emplace(program_, worker.workspace);
            worker.least->answer(batch, at, basis, reply);
        }
    }
}

void ThreadExecutor::run_group(const Batch& batch, int from, int to, Worker& worker, Reply& reply) {
    if (stop_.requested()) return;
    if (is_of_whole_scenario(batch.query)) return run_whole(batch, from, to, worker, reply);
    const auto& blocks = structure_.blocks;
    if (worker.solvers.empty()) {
        const double share = kCachedOptima / program_.scenarios.size() / std::max(1, count(blocks));
        const int capacity = static_cast<int>(std::clamp(share, 2.0, 64.0));
        for (const Block& block : blocks) {
            worker.solvers.emplace_back(block, worker.workspace, worker.mip,
                                        block.piecewise_constant ? capacity : 2);
        }
    }
    Memory& memory = memory_[groups_.of(batch.scenarios[from])];
    memory.bases.resize(blocks.size());
    if (std::exchange(memory.weights, batch.weights) != batch.weights) memory.caches.clear();
    const std::vector<Vector> capped = capped_values(program_.scenarios, batch, from, to);
    if (batch.query == Query::kSupport) memory.caches.resize(blocks.size() * groups_.size);
    std::fill(reply.lower.begin() + from, reply.lower.begin() + to, 0);
    std::fill(reply.upper.begin() + from, reply.upper.begin() + to, 0);

    for (int b = 0; b < count(blocks); ++b) {
        if (b % 16 == 15 && stop_.requested()) {
            std::fill(reply.lower.begin() + from, reply.lower.begin() + to, -kInfinity);
            std::fill(reply.upper.begin() + from, reply.upper.begin() + to, kInfinity);
            return;
        }
        BlockSolver& solver = worker.solvers[b];
        const bool led = !batch.bases.empty() && solver.keeps_own_bases();
        solver.begin(batch, led ? batch.bases[b] : memory.bases[b]);
        for (int at = from; at < to; ++at) {
            if (reply.lower[at] == kInfinity && reply.width == 0) continue;
            const int l = batch.scenarios[at];
            const SparseVector* given = batch.solutions.empty() ? nullptr : &batch.solutions[at];
            const int place = (b * groups_.size) + (l % groups_.size);
            BoxCache* cache = memory.caches.empty() ? nullptr : &memory.caches[place];
            // The last block is the hardest, and gets what the others leave of the goal.
            const bool aims =
                !batch.goals.empty() && b + 1 == count(blocks) && std::isfinite(reply.upper[at]);
            const double goal = aims ? batch.goals[at] - reply.upper[at] : -kInfinity;
            Basis* own = nullptr;
            if (solver.keeps_own_bases()) {
                memory.own_bases.resize(blocks.size() * groups_.size);
                own = &memory.own_bases[place];
                if (!own->empty() && !led) solver.start_from(*own);
                if (blocks[b].integer)
                    solver.try_first(memory.last_solution(place, l % groups_.size > 0));
            }
            const auto values = capped.empty() ? program_.scenarios[l] : capped[at - from];
            accumulate(batch, blocks[b], solver.answer(values, given, goal, cache), at, reply);
            if (own != nullptr) solver.end(*own);
        }
        solver.end(memory.bases[b]);
    }
    if (batch.wants_bases) reply.bases = memory.bases;
}

}  // namespace domsip
