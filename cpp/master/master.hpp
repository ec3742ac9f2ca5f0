#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "linear/lp.hpp"
#include "master/cut.hpp"
#include "search/search.hpp"

namespace domsip {

/// The LP over the first stage alone, in which cuts stand for the scenarios. No cut excludes a
/// decision of the node that is acceptable within `tolerance::kGranted`, so its optimum is a
/// bound.
///
/// Only cuts that bind are rows. The others wait in a pool, which is searched after every solve.
class Master {
  public:
    /// What a child needs in order to resume where its parent stopped.
    struct Snapshot {
        Cuts rows;
        Cuts dormant;  // local cuts that do not bind
        Basis basis;
        int indicators = 0;  // that the master had then
    };

    explicit Master(Search& search);

    /// Without the indicators, which come after them.
    [[nodiscard]] int columns() const { return first_stage_.columns(); }
    [[nodiscard]] int indicators() const { return lp_.model().columns() - columns(); }
    /// Whether the last bound would be lower if more of them could be 1.
    [[nodiscard]] bool prices_indicators() const;
    /// Appends columns between 0 and 1 that cost nothing. Only local cuts may hold them.
    void add_indicators(int added);
    [[nodiscard]] int elastic_column() const { return first_; }
    /// The root's box, over the `columns`.
    [[nodiscard]] const Box& root_box() const { return root_box_; }
    Box& box() { return lp_.model().box; }
    [[nodiscard]] const Box& box() const { return lp_.model().box; }

    /// Indicators that the box does not cover are free.
    void load(const Box& box, const Snapshot& snapshot);
    [[nodiscard]] Snapshot snapshot() const;
    void add(const Cuts& cuts);
    [[nodiscard]] int cuts_in_rows() const { return count(rows_); }
    [[nodiscard]] const Cuts& pool() const { return pool_; }
    /// The first stage with the master's other columns, and without cuts.
    [[nodiscard]] const LinearModel& frame() const { return first_stage_; }
    [[nodiscard]] const Vector& reduced_costs() const { return lp_.reduced_costs(); }
    /// What recent solves have cost.
    [[nodiscard]] std::int64_t solve_work() const { return solve_work_; }
    void set_pool(Cuts cuts) { pool_ = std::move(cuts); }

    /// `cutoff` and `bound` include the objective's offset.
    LpStatus solve(double cutoff);
    [[nodiscard]] double bound() const { return lp_.bound() + offset_; }
    [[nodiscard]] const Vector& point() const { return lp_.primal(); }

    /// What the bound would gain if every outcome had to be 1 lower, as far as the duals tell.
    [[nodiscard]] double price_of_risk() const { return -reduced_costs()[elastic_column()]; }
    /// The bound with one column confined, without touching the pool.
    double try_range(int column, double lower, double upper, double cutoff);
    /// The bound of a snapshot of this node with one more cut. It leaves the master at the
    /// snapshot.
    double try_cut(const Snapshot& snapshot, const CutPointer& cut, double cutoff);
    /// A proven lower bound on cost'z over the points whose objective is at most `limit`. It is
    /// +inf if there are none.
    double minimise(const SparseVector& cost, double limit);
    /// The best point with the integers of `point`, without the dominance tolerance.
    std::optional<Vector> solve_stricter(const Vector& point);
    /// Minimises the elastic column instead of the objective, or goes back.
    void set_elastic(bool elastic);
    /// After `solve`: shrinks the box to where the objective can be at most `limit`.
    void tighten_by_reduced_costs(double limit);
    /// Tightens the box by the first-stage rows. Returns false if it is empty.
    bool propagate();

  private:
    [[nodiscard]] int estimates() const { return columns() - elastic_column() - 1; }
    [[nodiscard]] double limit_of(const Cut& cut) const {
        return cut.limit - (strict_ ? cut.granted : 0);
    }
    void set_strict(bool strict);
    void append(const CutPointer& cut);
    bool wake_violated();
    void forget_stale_cuts();

    Search& search_;
    int first_;
    Lp lp_;
    LinearModel first_stage_;
    Box root_box_;
    Vector objective_;
    double offset_;
    int objective_row_;  // the last row before the cuts
    Cuts rows_;
    Cuts dormant_;
    Cuts pool_;
    std::int64_t solves_ = 0;
    std::int64_t solve_work_ = 0;
    int purge_at_ = 0;
    bool strict_ = false;
};

}  // namespace domsip
