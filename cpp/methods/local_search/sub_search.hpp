#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "methods/local_search/experience.hpp"
#include "methods/local_search/sub_master.hpp"

namespace domsip {

/// The outcomes by whose order the scenarios get their levels. See `Levels::assign_by_rank`.
struct Ranking {
    Vector x;
    Vector outcomes;
    double spare = 0;
};

/// A short branch and cut for the plan of least merit in one box. At order 1 each scenario keeps
/// the level of its rank, which makes the constraint convex.
class SubSearch {
  public:
    /// `best` is replaced by each better plan. The search begins at the ranking's point.
    SubSearch(Experience& experience, const LinearModel& frame, Plan& best, const Ranking& ranking);

    /// Returns whether it got through the whole box within this much work. It takes more if there
    /// is no plan at all by then.
    bool run(std::int64_t work);
    /// Instead of that: solves only the relaxation, and more closely.
    std::optional<Guide> relax(int rounds);

  private:
    struct Node {
        double bound;
        SparseVector lowers{};
        SparseVector uppers{};
        PseudoCosts::Step step{};
    };

    [[nodiscard]] double cutoff() const;
    [[nodiscard]] bool is_out_of_work() const;
    bool cut_at(const Minorants& minorants, const Vector& z);
    bool cut_from_store(const Vector& z);
    bool solve_root(double cutoff);
    void cut_at_centre();
    bool cut_between(double step);
    bool try_plan(const Vector& x, const Vector& z);
    bool settle_whole_point();
    [[nodiscard]] int choose_column() const;
    void branch(Node& node, int column);
    void dive(Node node);

    Experience& experience_;
    Search& search_;
    Plan& best_;
    Box whole_box_;
    SubMaster master_;
    Levels levels_;
    Separator separator_;
    Box root_box_;
    Vector centre_;    // where the scenarios were solved last
    Vector settled_;   // the last whole point
    Plan local_best_;  // with the integers of that point

    bool wants_first_;
    std::vector<Node> open_;
    bool hasty_ = true;  // until a dive fails

    std::int64_t began_ = 0;
    std::int64_t pool_began_ = 0;
    std::int64_t work_ = 0;
    std::int64_t passed_at_ = 0;
};

}  // namespace domsip
