#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "master/master.hpp"
#include "methods/local_search/descent.hpp"
#include "methods/local_search/experience.hpp"
#include "methods/local_search/neighbourhoods.hpp"
#include "methods/local_search/sub_search.hpp"

namespace domsip {

/// A large neighbourhood search. It rounds the master's solution to a first plan, and then frees a
/// few decisions at a time and searches all their values. Every plan that looks acceptable goes to
/// the acceptance test.
///
/// For the first plan see Berthold's RENS (ZIB-Report 07-28). For the neighbourhoods see Danna,
/// Rothberg and Le Pape, "Exploring relaxation induced neighborhoods to improve MIP solutions".
class LocalSearch {
  public:
    explicit LocalSearch(Search& search);

    /// Takes the master's solution as a guide. That of the root counts most, and brings its cuts.
    void follow(const Master& master, bool is_root);
    /// Goes on from a decision that was found elsewhere.
    void adopt(const Decision& decision);
    /// Searches one neighbourhood. `follow` must have been called.
    void step();
    /// Whether it has searched all that it can reach.
    [[nodiscard]] bool is_exhausted() const {
        // Each search draws new ranks, so with levels the next may end elsewhere.
        const int enough = search_.risk.has_levels() ? 100 : 3;
        return whole_searches_ >= enough || (is_convex_ && search_.board.incumbent());
    }
    /// What a step may take.
    [[nodiscard]] std::int64_t work_per_box() const;

  private:
    [[nodiscard]] const Guide& guide() const { return own_guide_ ? *own_guide_ : root_; }
    void restart();
    bool turn_one_decision(Box& box);
    void round_guide();
    std::optional<LinearModel> frame_for(const std::vector<int>& freed, const Vector& around);
    void improve_plan();
    bool search_box(const std::vector<int>& freed, const Vector& around);
    Ranking rank_anew(const LinearModel& frame);
    Plan test_with_integers(const Vector& x);
    Plan test_as_lp(const Vector& x);
    [[nodiscard]] bool wants_sample() const;
    [[nodiscard]] int sample_size() const;
    void try_sample();
    void reprice(bool improved);
    void retreat();
    void set_margin();

    Search& search_;
    Experience experience_;
    Neighbourhoods neighbourhoods_;
    bool is_convex_;  // then one decision is enough, since the root's centre improves it
    Plan plan_;
    std::optional<Guide> own_guide_;
    Descent descent_;
    double safe_penalty_;  // the most beside an acceptable plan, in multiples of `price_`

    // Restarts set out from these.
    Plan best_plan_;
    std::optional<Guide> best_guide_;
    bool had_decision_ = false;  // when that guide was made

    // From the master.
    LinearModel frame_;
    Guide root_;
    Vector latest_point_;
    bool was_at_root_ = false;
    bool has_better_guide_ = false;
    double outcome_size_ = kOutcomeSize;
    double price_ = 0;  // of a unit of shortfall
    std::int64_t master_work_ = 0;

    double size_ = 20;  // of a neighbourhood
    int steps_ = 0;
    int roundings_ = 0;                // in a row that gave no plan
    int whole_searches_ = 0;           // without a gain, and with every decision free
    std::vector<int> hard_scenarios_;  // in which some plan had no recourse
    int samples_ = 0;
    int restarts_ = 0;
};

}  // namespace domsip
