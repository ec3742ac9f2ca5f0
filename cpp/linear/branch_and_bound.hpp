#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "linear/column_choice.hpp"
#include "linear/mip_answer.hpp"
#include "linear/mip_cuts.hpp"
#include "linear/mip_neighbourhoods.hpp"
#include "linear/presolve.hpp"
#include "linear/tabu_search.hpp"

namespace domsip {

/// Branch and cut for MIPs of modest size: best bound first, with a dive from every node taken.
/// Nodes are pruned only by certified LP bounds, and a node that is given up keeps its bound.
///
/// It wins where HiGHS would spend longer setting up than some warm LPs take to decide, and it
/// keeps its memory from one model to the next.
class BranchAndBound {
  public:
    enum class End : std::uint8_t { kSolved, kOpen, kUnboundedRelaxation };

    explicit BranchAndBound(Workspace& workspace)
        : workspace_(workspace), lp_(workspace), cuts_(workspace) {}

    /// Improves `answer`, which may already hold a solution.
    End solve(const LinearModel& model, const MipLimits& limits, MipAnswer& answer);

    /// For the next search: a point whose integers it tries after the root. It must outlive that.
    void try_first(std::span<const double> point) { hint_ = point; }

    /// The same in turns. All three must outlive them, and between turns the cutoff may fall.
    void begin(const LinearModel& model, const MipLimits& limits, MipAnswer& answer);
    /// Goes on until the workspace's work has passed this. Returns whether there is more to do.
    bool run_until(std::int64_t work);
    /// Has it look for better solutions near this one, which need not be feasible.
    void look_near(const Vector& solution);

  private:
    struct BoundChange {
        int previous;
        int column;
        double lower;
        double upper;
    };
    struct Node {
        double bound;  // in the reduced model, not rounded
        int last_change;
        PseudoCosts::Step step;
    };
    /// The LP's solution at the root.
    struct Root {
        double bound = 0;
        Vector point;
        Vector reduced_costs;  // empty until it is solved
        Vector multipliers;
    };

    void start(const Box& box);
    [[nodiscard]] bool is_at_limit() const;
    [[nodiscard]] bool is_thorough() const { return limits_->thorough && !is_in_neighbourhood_; }
    [[nodiscard]] int nodes_before_cuts() const;
    void step();
    bool restart_if_much_is_fixed();
    bool search_locally();
    void search_neighbourhood();
    bool search_apart(const Box& box, int nodes);
    void try_hint();
    void add_cuts();
    void dive_from_best();
    void dive(Node node);
    LpStatus solve_node(bool is_taken_up);
    bool is_pruned(double bound);
    [[nodiscard]] double threshold() const;
    [[nodiscard]] double lifted(double bound) const;
    bool offer(const Vector& point);
    int fix_by_reduced_cost(int last_change);
    int fix_at_root();
    int change(int previous, int column, double lower, double upper);
    void postpone(const Node& node);

    Workspace& workspace_;
    Lp lp_;
    Presolve presolve_;
    ColumnChoice choice_;
    MipCuts cuts_;
    TabuSearch tabu_;
    MipNeighbourhoods neighbourhoods_;

    const LinearModel* model_ = nullptr;
    const MipLimits* limits_ = nullptr;
    MipAnswer* answer_ = nullptr;
    std::int64_t nodes_ = 0;
    bool unbounded_ = false;
    double discarded_ = kInfinity;  // the least bound of all that was given up
    // What the whole search has spent, and the parts of that on tabu search and on nodes' cuts.
    std::int64_t work_ = 0;
    std::int64_t local_work_ = 0;
    std::int64_t cut_work_ = 0;

    // Since the last presolve.
    enum class Use : std::uint8_t { kNever, kDue, kBegun };
    Use tabu_use_ = Use::kNever;
    Use cut_use_ = Use::kNever;
    int own_rows_ = 0;  // without the cuts
    std::int64_t first_node_ = 0;
    double step_ = 0;
    double fixed_for_ = kInfinity;  // the threshold that `root_box_` reflects
    Box root_box_;
    std::span<const double> hint_;
    Root root_;
    Vector latest_point_;  // of the last node that was taken up
    bool is_in_neighbourhood_ = false;
    std::optional<double> detour_limit_;  // the threshold of that search, if it has its own
    std::vector<BoundChange> changes_;
    std::vector<Node> open_;
    Vector candidate_;
};

}  // namespace domsip
