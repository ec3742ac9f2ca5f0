#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "linear/workspace.hpp"
#include "program/linear_model.hpp"
#include "runtime/thread_pool.hpp"
#include "scenario/tuning.hpp"

namespace domsip {

/// What is asked of each scenario. Answers concern the recourse alone, without c'x.
enum class Query : std::uint8_t {
    /// The LP relaxation at `point`: `lower`, and its slope in the table. With `solutions`, the
    /// integer recourse is fixed at theirs.
    kRelax,
    /// Like `kRelax`. After the slope, the table holds how `lower` moves with each random
    /// right-hand side, and `solutions` the multipliers of the blocks' `flow_entries`.
    kPrice,
    /// The recourse at `point`, as hard as `effort` says: `lower`, `upper` and `solutions`. Given
    /// `solutions` are starts. With `goals`, it only finds out whether each can be reached.
    kSolve,
    /// An affine function under the recourse cost throughout `box`: its value at `point` in
    /// `lower`. The table holds its slope, and then the step to where it is attained. With an
    /// `effort` above 0, `upper` is the cost at `point`, and the slope gets that many tries.
    kSupport,
    /// The same with the slope of the LP relaxation at `point`, which is all that the table holds.
    kLift,
    /// The whole scenario at `prices`, with its own first stage anywhere in `box`, which here
    /// covers every first-stage column: `lower` and `upper`. The table holds that first stage, and
    /// then the outcome.
    kLagrange,
    /// How little of `prices.first_stage` a first stage can have, if the scenario's outcome must
    /// keep its goal: `lower`, from the LP relaxation of the whole scenario.
    kLeast,
};

/// Whether a scenario is solved together with the first stage, and not in blocks.
inline bool is_of_whole_scenario(Query query) {
    return query == Query::kLagrange || query == Query::kLeast;
}

/// The efforts of `Query::kSolve`, from one dive to a proof.
inline constexpr int kFullEffort = 3;

/// The objective of `Query::kLagrange`.
struct Prices {
    Vector first_stage;
    double outcome = 0;
    Vector excess;  // over each point of each benchmark
    // For each scenario of the batch: further prices on its first stage, and a value that need not
    // be found again, or +inf.
    std::vector<SparseVector> copies;
    Vector attained;
};

struct Batch {
    Query query = Query::kRelax;
    Lane lane = Lane::kMain;     // each has its own bases and caches
    int view = 0;                // likewise
    bool ignores_costs = false;  // in this batch and in all that follow it
    std::vector<int> scenarios;  // ascending
    Vector point;                // of the links
    Box box;                     // of the links
    int effort = 0;
    int width = 0;  // of the reply's table
    bool wants_solutions = false;
    std::vector<SparseVector> solutions;  // none, or one for each of `scenarios`
    Vector goals;                         // likewise
    /// None, or for each of `scenarios` the values that replace its last ones.
    std::vector<Vector> caps;
    /// None, or the weights of the cost and of each coupling row's quantity in what is minimised.
    Vector weights;
    /// None, or for each block a basis to start from, in place of the scenarios' own.
    std::vector<Basis> bases;
    bool wants_bases = false;  // of its one scenario
    Prices prices;
    Tuning tuning;

    /// The same question for the scenarios at these positions.
    [[nodiscard]] Batch select(std::span<const int> positions) const;
    /// The same for each of many sets.
    [[nodiscard]] std::vector<Batch> deal(const std::vector<std::vector<int>>& positions) const;

    template <class Self, class Visit>
    static void fields(Self& self, Visit&& visit) {
        visit(self.query, self.lane, self.ignores_costs, self.scenarios, self.point, self.box.lower,
              self.box.upper, self.effort, self.width, self.wants_solutions, self.solutions,
              self.goals, self.bases, self.wants_bases);
        visit(self.view, self.caps, self.weights);
        visit(self.prices.first_stage, self.prices.outcome, self.prices.excess, self.prices.copies,
              self.prices.attained);
        Tuning::fields(self.tuning, visit);
    }
};

/// One entry for each scenario of a batch. What is not known stays at -inf and +inf.
struct Reply {
    Vector lower;  // +inf: infeasible
    Vector upper;  // -inf: unbounded
    /// Where `lower` is +inf: feasible links t have violation + slope'(t - point) <= 0.
    Vector violation;
    int width = 0;
    Vector table;
    std::vector<SparseVector> solutions;
    std::vector<Basis> bases;
    /// For each scenario and each of the batch's `weights`: what the recourse found adds to that
    /// quantity. They mean something where `upper` is finite.
    Vector amounts;
    Effort effort;

    Reply() = default;
    explicit Reply(const Batch& batch);

    std::span<double> row(std::size_t at) { return std::span(table).subspan(at * width, width); }
    [[nodiscard]] std::span<const double> row(std::size_t at) const {
        return std::span(table).subspan(at * width, width);
    }
    /// Takes over the reply to `Batch::select(positions)`.
    void insert(std::span<const int> positions, Reply part);

    template <class Self, class Visit>
    static void fields(Self& self, Visit&& visit) {
        visit(self.lower, self.upper, self.violation, self.width, self.table, self.solutions,
              self.bases, self.amounts, self.effort);
    }
};

}  // namespace domsip
