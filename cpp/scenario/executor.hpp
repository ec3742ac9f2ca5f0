#pragma once

#include <algorithm>
#include <atomic>

#include "program/program.hpp"
#include "scenario/batch.hpp"

namespace domsip {

/// Scenarios are solved in fixed groups of neighbours, each from its own saved basis and caches.
/// A group is the unit of work of a thread or rank, so answers do not depend on how many there are.
struct Groups {
    /// A group is as small as it can be without its first scenario costing much more than the
    /// others, which start from their neighbours' bases. That matters less beside a MIP's search.
    explicit Groups(const Program& program) {
        const auto integer = std::span(program.core.integer).subspan(program.first_columns);
        const int entries_per_group = std::ranges::count(integer, 1) > 0 ? 4000 : 40'000;
        const SparseRows& matrix = program.core.matrix;
        const int entries = 1 + count(matrix.entries) - matrix.start[program.first_rows];
        const int scenarios = program.scenarios.size();
        size = std::clamp(std::min(scenarios / 64, 1 + (entries_per_group / entries)), 1, 32);
        total = (scenarios + size - 1) / size;
    }
    [[nodiscard]] int of(int scenario) const { return scenario / size; }
    /// How many of so many threads can be kept busy, counting one for an errand.
    [[nodiscard]] int workers(int threads) const { return std::min(threads, total + 1); }

    int size;
    int total;
};

/// Something that answers batches: the threads of this process, or those of several ranks.
class Executor {
  public:
    Executor() = default;
    Executor(const Executor&) = delete;
    Executor& operator=(const Executor&) = delete;
    virtual ~Executor() = default;

    /// After a stop, the scenarios not yet solved stay unknown.
    virtual Reply run(const Batch& batch) = 0;
    /// The share of the running batch that is done, as far as this process sees.
    [[nodiscard]] virtual double share_done() const = 0;
};

}  // namespace domsip
