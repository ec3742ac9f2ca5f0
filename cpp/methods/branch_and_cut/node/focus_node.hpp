#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "linear/pseudo_costs.hpp"
#include "master/master.hpp"
#include "master/relaxation.hpp"
#include "methods/branch_and_cut/node/indicators.hpp"
#include "search/tree.hpp"

namespace domsip {

/// What a node inherits, besides its box and bound.
struct NodeState {
    std::shared_ptr<const Master::Snapshot> master;
    std::shared_ptr<const LevelChoice> levels;
    PseudoCosts::Step step;  // the branching that made it
    int repeats = 0;         // of a node with all links fixed
};

/// A solution of the master, and what has been learnt of it.
struct MasterPoint {
    /// `kFar` stands in for a direction in which the master is unbounded.
    enum class Kind : std::uint8_t { kFar, kFractional, kWhole };

    Kind kind = Kind::kFar;
    Vector solution{};   // as the LP gave it
    Vector z{};          // the same within the box, and rounded if it is whole
    Vector x{};          // the first stage of `z`
    bool stuck = false;  // the last cuts did not move the master
    Vector known{};      // bounds on the recourse costs, from the last minorants; or empty
    const Minorants* minorants = nullptr;  // the last ones, which their source owns
    const Minorants* support = nullptr;    // from the node's box, and owned by their source
    Cuts cuts{};                           // added since the master was solved
    std::optional<Verdict> verdict{};
    Vector chosen{};  // the stacked outcomes of the best recourse within the levels; or empty

    [[nodiscard]] bool is_whole() const { return kind == Kind::kWhole; }
    [[nodiscard]] bool is_fractional() const { return kind == Kind::kFractional; }
};

/// The node in hand, and all that sources of bounds and branching rules may see and do.
class FocusNode : public Node<NodeState> {
  public:
    FocusNode(Search& run, Tree<NodeState>& tree);

    /// Takes up a node. Returns false if its box or its levels leave no point.
    bool load(Node<NodeState> node);
    /// A copy of the node with the master's box and the last snapshot, one deeper.
    [[nodiscard]] Node<NodeState> child() const;

    /// Raises the bound and moves the point. Returns whether the node is still open and has one.
    /// Unless `new_round`, it only follows a change of the box.
    bool solve_master(bool new_round = true);
    /// Adds the cuts that these minorants give at the point. Returns whether they may move it.
    /// They must be made at `point.x`, and no weaker than those before them in this round, since
    /// the last ones guide branching.
    bool separate(const Minorants& minorants);
    /// A cut that rests on the node's box or levels must be marked `local`.
    void add(const Cuts& cuts);
    /// Gives each of them a column in the master, unless it has one.
    void add_indicators(std::span<const Indicator> wanted);
    /// At the point. One that has no column is as low as the levels let it be.
    [[nodiscard]] double indicator_value(const Indicator& indicator) const;
    /// Makes sure that the point has minorants, without adding their cuts.
    void look_at_point();
    /// The cut from those minorants that holds a scenario to a point of a term, or null.
    [[nodiscard]] CutPointer cap(int term, int scenario, int level) const;
    /// Accounts for a part of the node in which nothing is better than `least`.
    void give_up(double least) { tree_.close(least); }
    /// Offers a whole point as a decision, once.
    Verdict offer_point();

    [[nodiscard]] bool is_pruned() const { return bound >= search.board.cutoff(); }
    [[nodiscard]] int rounds() const { return count(bounds_); }
    /// Whether the last rounds gained little, compared with what is left to gain.
    [[nodiscard]] bool tails_off() const;
    /// Whether cuts from the recourse's LP relaxation are worth looking for.
    [[nodiscard]] bool wants_lps() const {
        // Where branching or boxes will do the work anyway, these cuts only save nodes.
        const bool optional = point.is_fractional() || structure.needs_boxes;
        return optional ? !tails_off() : !search.acceptance.has_seen(point.x);
    }
    [[nodiscard]] bool links_are_fixed(bool only_of_integers = false) const;
    /// The fractional part of an integer column, or 0 if it counts as whole.
    [[nodiscard]] double fraction_of(const Vector& z, int column, double leeway) const;
    /// If the last minorants or the chosen recourse fail a measure that is not convex: a set to
    /// branch on.
    [[nodiscard]] std::optional<LevelSet> open_level() const {
        auto set = levels.choose(point.z, separator.outcomes());
        return set || point.chosen.empty() ? set : levels.choose(point.z, point.chosen);
    }
    /// Whether another visit would test the same point harder.
    [[nodiscard]] bool can_try_harder() const;

    Search& search;
    const Decomposition& structure;
    Master master;  // its box is the node's
    Levels levels;
    Indicators indicators;
    Separator separator;  // its outcomes are those of the point's last minorants
    Relaxation relaxation;
    PseudoCosts pseudo_costs;
    MasterPoint point;

  private:
    using Node::box;  // as it was on entry

    [[nodiscard]] int affordable_effort() const;

    Tree<NodeState>& tree_;
    Vector bounds_;  // after each round
    const Minorants* last_cut_from_ = nullptr;
    int stuck_rounds_ = 0;
};

}  // namespace domsip
