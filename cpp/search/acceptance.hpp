#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "program/prepare.hpp"
#include "search/joint_recourse.hpp"
#include "search/scoreboard.hpp"

namespace domsip {

enum class Verdict : std::uint8_t {
    kAccepted,
    kRejected,   // proven: it breaks the first stage, has no recourse somewhere, or does not
                 // dominate
    kNoBetter,   // proven: its objective is at least the cutoff
    kUndecided,  // a stop, a solver's failure or the limit on effort came first
};

/// The one way to an incumbent, for every method.
///
/// It brackets each scenario's cost and narrows the brackets, worst scenario first and with rising
/// effort, only until the upper ends are acceptable or the lower ends are not. Either settles the
/// true outcomes, because every measure is monotone. Where quantities compete, it is the recourse
/// that is tested, and `JointRecourse` looks for that.
class Acceptance {
  public:
    Acceptance(const Prepared& prepared, std::deque<View>& views, Scoreboard& board, Stop& stop);

    /// Tests `x` and offers it to the scoreboard. `known` holds proven lower bounds on the
    /// scenarios' recourse costs at `x`, if there are any.
    Verdict offer(Vector x, std::span<const double> known = {}, int most_effort = kFullEffort);
    /// The same for a point whose recourse was found elsewhere and checked to be feasible.
    bool offer(Vector x, Vector recourse_cost, std::vector<SparseVector> recourse);
    /// Goes on from a solve of all scenarios at `x`, and ends once `x` is acceptable, however
    /// roughly its objective is known.
    Verdict offer_first(Vector x, const Reply& rough);
    /// The same for a decision of an earlier solve with the same recourse.
    void offer_again(const Decision& decision);
    /// Tests `x` whatever its objective, and offers nothing.
    std::optional<Decision> examine(Vector x);

    /// Rounds the integers, enforces the bounds and computes the tenders.
    void clean(Vector& x) const;
    [[nodiscard]] bool meets_first_stage(std::span<const double> x) const {
        return is_feasible(first_stage_, x);
    }
    /// Whether integer recourse was tested at these links before.
    [[nodiscard]] bool has_seen(std::span<const double> x) const;
    /// Proven lower bounds on the recourse costs at the point tested last.
    [[nodiscard]] const Vector& lower() const { return lower_; }
    /// How many scenarios the last test solved.
    [[nodiscard]] int scenarios_solved() const { return solved_; }
    /// Proven lower bounds on integer recourse, by the links at which it was tested.
    struct Stock {
        std::map<Vector, Vector> bounds;
        std::deque<Vector> order;  // in which they came
    };
    Stock take_stock();
    void restock(Stock stock) { earlier_ = std::move(stock); }
    /// There is one only where quantities compete.
    JointRecourse& joint() { return joint_.value(); }

  private:
    enum class Aim : std::uint8_t { kExamine, kValue, kAnyDecision };

    Verdict test(const Vector& x, std::span<const double> known, int most_effort, Aim aim);
    Verdict test_jointly(const Vector& x, std::span<const double> known, int effort, Aim aim);
    [[nodiscard]] bool is_no_better(double least_objective) const;
    void remember_bounds();
    void move_to(Vector links);
    std::optional<Verdict> judge(const Vector& x, Aim aim);
    [[nodiscard]] Decision decision_at(const Vector& x, const Vector& outcomes) const;
    [[nodiscard]] std::vector<int> undecided(const Vector& x, int round) const;
    [[nodiscard]] Vector recourse_goals(const Vector& x) const;
    void narrow(const Vector& x, std::vector<int> scenarios, int round);

    const Prepared& prepared_;
    const Program& program_;
    const Risk& risk_;
    const DirectCost& direct_;
    Pool& pool_;
    Scoreboard& board_;
    Stop& stop_;
    LinearModel first_stage_;
    std::optional<JointRecourse> joint_;
    std::optional<Decision> found_;  // by the last joint test

    // The brackets at the links tested last.
    std::optional<Vector> links_;
    Vector lower_;
    Vector upper_;
    std::vector<SparseVector> recourse_;
    std::vector<int> round_;  // the last in which each scenario was solved, or -1
    int solved_ = 0;

    Stock earlier_;
};

}  // namespace domsip
