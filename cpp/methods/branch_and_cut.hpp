#pragma once

#include <cstdint>
#include <memory>

#include "methods/boxes.hpp"
#include "methods/integer_branching.hpp"
#include "methods/relaxation.hpp"
#include "methods/restriction.hpp"
#include "search/tree.hpp"

namespace domsip {

/// Branch and bound on the first stage, bounded by a master in which cuts stand for the scenarios.
class BranchAndCut {
  public:
    /// The program's relaxation must be bounded.
    explicit BranchAndCut(Search& search);

    /// Explores until the search's work reaches `work`. Returns whether there is more to do.
    bool run_until(std::int64_t work);
    [[nodiscard]] const Master& master() const { return master_; }
    [[nodiscard]] double bound() const { return tree_.bound(); }

  private:
    struct State {
        std::shared_ptr<const Master::Snapshot> master;
        std::shared_ptr<const LevelChoice> levels;
        PseudoCosts::Step step;
        int visits = 1;  // with all links fixed; each spends more effort on the recourse
    };
    /// How the rounds of cuts at a node ended.
    enum class Rounds : std::uint8_t { kClosed, kPostponed, kConverged };

    [[nodiscard]] NodeOrder next_order() const;
    void process();
    std::optional<Rounds> bound_master();
    [[nodiscard]] bool must_pause() const;
    [[nodiscard]] int affordable_effort() const;
    Rounds cut_rounds();
    bool solve_master();
    bool separate();
    bool separate_from(const Minorants& minorants);
    bool separate_by_relaxation();
    bool separate_by_estimates();
    bool separate_by_boxes();
    void offer_point();
    [[nodiscard]] bool can_afford_lps() const;
    [[nodiscard]] bool tails_off() const;
    [[nodiscard]] bool links_are_fixed() const;

    void settle_whole_point();
    void run_heuristic();
    void branch(const Split& split);
    void branch(LevelChoice choice);
    [[nodiscard]] Node<State> child() const;

    Search& search_;
    const Decomposition& structure_;
    Tree<State> tree_;
    Master master_;
    Levels levels_;
    Separator separator_;
    Relaxation relaxation_;
    Boxes boxes_;
    IntegerBranching integers_;
    Restriction restriction_;

    // The node in hand.
    Node<State> node_;
    std::shared_ptr<const Master::Snapshot> snapshot_;
    Vector exact_point_;  // the master's solution
    Vector point_;        // the same with its integers rounded, if all are nearly whole
    Vector x_;            // its first stage
    bool fractional_ = false;
    bool stuck_ = false;  // the last cuts did not move the master
    std::optional<Verdict> verdict_;
    Vector bounds_;  // after each round
    int supports_ = 0;
    const Minorants* strongest_ = nullptr;  // at `point_`

    const Minorants* last_cut_from_ = nullptr;
    bool cuts_pending_ = false;  // added, with no solve since
    int stuck_rounds_ = 0;
    int unoffered_ = 0;
    Minorants support_;
    Minorants exact_;

    std::int64_t turn_ends_ = 0;
    std::int64_t node_began_ = 0;
    double radius_ = 10;
    std::int64_t heuristic_work_ = 0;
    std::int64_t dive_work_ = 0;
    int relaxations_to_skip_ = 0;
    int idle_relaxations_ = 0;
    bool branched_ = false;
};

}  // namespace domsip
