#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "master/dual_layers.hpp"
#include "master/minorant_store.hpp"
#include "master/screening.hpp"

namespace domsip {

/// Minorants from the LP relaxation of the recourse, from the cheapest to the dearest, for the
/// sources of bounds to share. Each comes from a feasible dual solution, so it holds everywhere.
class Relaxation {
  public:
    /// Those of the lead bring the sides' along.
    explicit Relaxation(Search& search, int view = 0);

    [[nodiscard]] bool can_estimate() const { return !duals_.empty() && shares_duals_; }
    /// Gives up estimates and samples, whose cuts are weak, if a pass costs no more than a few
    /// solves of the master that must take them in.
    void weigh_against(std::int64_t master_work);
    /// Whether samples are much cheaper than a pass, and have not cost as much since the last.
    [[nodiscard]] bool can_sample() const;

    /// Whether `recall` has something, and a pass costs more than a few such solves of the master.
    [[nodiscard]] bool can_recall(std::int64_t master_work) const;

    /// From each scenario's earlier passes.
    const Minorants& recall(const Vector& x);
    /// From the dual solutions met so far, with no LP solved. See `DualLayers::estimate`.
    const Minorants& estimate(const Vector& x, bool thorough = true);
    /// From the one dual solution that suited this scenario in the last estimate.
    const Minorants& estimate_like(int scenario, const Vector& x);
    /// From those and from a new sample of the scenarios.
    const Minorants& sample(const Vector& x);
    /// From every scenario, unless some have no recourse. Unless `exact`, they may fall a little
    /// short at `x`, for better slopes.
    const Minorants& pass(const Vector& x, bool exact);

    /// Keeps minorants that hold everywhere, for `recall`.
    void remember(const Minorants& minorants);

    /// What another of the same recourse may start from: its own, and then each side's.
    struct ViewStock {
        DualLayers::Stock duals;
        MinorantStore::Stock planes;
        std::int64_t pass_work;
        std::int64_t remembered_work;
    };
    using Stock = std::vector<ViewStock>;
    Stock take_stock();
    void restock(Stock stock);

    /// The same minorants, as seen from another point.
    const Minorants& moved(const Minorants& minorants, const Vector& x);
    /// Whether the last pass was at the links of `x`. With `exact`, it must have been so too.
    [[nodiscard]] bool has_passed(const Vector& x, bool exact) const;
    /// See `mean_value_point`.
    const std::optional<Vector>& mean_point();
    /// What a pass costs, as far as is known.
    [[nodiscard]] std::int64_t pass_work() const;
    /// Whether these LPs have taken no more than half of all the work.
    [[nodiscard]] bool is_affordable() const { return 2 * work_ <= search_.work(); }

  private:
    [[nodiscard]] SparseVector nudge(Vector& x) const;
    void learn_from_pass(const Vector& x);
    const Minorants* guess(const Vector& x);
    template <class Make>
    const Minorants& with_sides(Minorants& own, Make make);

    Search& search_;
    View& view_;
    DualLayers duals_;
    MinorantStore store_;
    Screening screening_;
    std::vector<std::unique_ptr<Relaxation>> sides_;
    Minorants estimated_;
    Minorants recalled_;
    Minorants alike_;
    Minorants passed_;
    Minorants moved_;
    std::optional<std::optional<Vector>> mean_point_;
    bool shares_duals_ = true;
    bool passed_exactly_ = false;
    int samples_ = 0;
    std::int64_t work_ = 0;
    std::int64_t remembered_work_ = 0;  // of the dearest minorants that were given to `remember`
    std::int64_t work_at_pass_ = 0;
};

}  // namespace domsip
