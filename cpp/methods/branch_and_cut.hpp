#pragma once

#include <cstdint>
#include <memory>

#include "methods/boxes.hpp"
#include "methods/integer_branching.hpp"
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

  private:
    struct State {
        std::shared_ptr<const Master::Snapshot> master;
        std::shared_ptr<const LevelChoice> levels;
        PseudoCosts::Step step;
    };
    /// How the rounds of cuts at a node ended.
    enum class Rounds : std::uint8_t { kClosed, kPostponed, kConverged };

    [[nodiscard]] NodeOrder next_order() const;
    void process();
    bool bound_master();
    Rounds cut_rounds();
    bool solve_master();
    bool separate();
    bool separate_from(const Minorants& minorants);
    [[nodiscard]] bool wants_relaxation() const;
    [[nodiscard]] bool tails_off() const;
    [[nodiscard]] bool links_are_fixed() const;
    void relax();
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
    Boxes boxes_;
    IntegerBranching integers_;
    Restriction restriction_;

    // The node in hand.
    Node<State> node_;
    std::shared_ptr<const Master::Snapshot> snapshot_;
    Vector exact_point_;  // the master's solution
    Vector point_;        // the same with its integers rounded, if all are nearly whole
    bool fractional_ = false;
    Vector bounds_;  // after each round
    int supports_ = 0;
    const Minorants* strongest_ = nullptr;  // at `point_`
    Minorants relaxed_;
    Minorants support_;
    Minorants exact_;

    std::int64_t relaxation_work_ = 0;
    std::int64_t last_relaxation_work_ = 0;
    std::int64_t heuristic_work_ = 0;
    std::int64_t dive_work_ = 0;
    int relaxations_to_skip_ = 0;
    int idle_relaxations_ = 0;
    bool branched_ = false;
};

}  // namespace domsip
