#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "linear/workspace.hpp"
#include "scenario/batch.hpp"

namespace domsip {

/// The reactions that are known for each scenario at one first stage, and the best way to choose
/// among them within the coupling rows. It is the restricted master of Dantzig and Wolfe, and
/// proves nothing.
class Allocation {
  public:
    /// A choice for every scenario, by the number of the pass that found it.
    using Assignment = std::vector<int>;

    /// Assignments that are mixed in the same shares in every scenario.
    struct Blend {
        SparseVector shares;
        Vector prices;  // of the coupling rows, at which no known choice is better
        double cost = 0;
        double worth = 0;  // the weighted cost, with what the rows miss or leave at those prices
        bool fits = false;
    };

    /// `room` is the most that the mean of each row's quantity may be, and it may be missed by
    /// `leeway`.
    Allocation(Workspace& workspace, const Vector& probability, Vector room, Vector leeway);

    /// Returns whether some scenario has a new choice.
    bool add(const Reply& pass);
    /// Whether every scenario has some choice.
    [[nodiscard]] bool is_complete() const;

    /// Minimises the cost times this weight, if a row may be missed at the upper price and what it
    /// leaves is sold at the lower one. There is none if the LP fails.
    std::optional<Blend> best(double cost_weight, const Box& prices);

    /// The assignment with the largest share.
    [[nodiscard]] const Assignment& main_of(const Blend& blend) const {
        return assignments_[std::ranges::max(blend.shares, {}, &Entry::value).index];
    }
    /// Each scenario's recourse in a blend, which is feasible if the recourse is linear.
    [[nodiscard]] std::vector<SparseVector> mix(const Blend& blend) const;
    /// One choice for each scenario, near a blend and within the rows, or none.
    std::optional<Assignment> round(const Blend& blend, double cost_weight);
    [[nodiscard]] std::vector<SparseVector> recourse_of(const Assignment& assignment) const;
    /// The mean of the cost, and then of each row's quantity.
    [[nodiscard]] Vector means_of(const Assignment& assignment) const;

  private:
    [[nodiscard]] std::span<const double> amounts(int pass, int scenario) const {
        return std::span(amounts_[pass]).subspan(scenario * width_, width_);
    }
    [[nodiscard]] Assignment cheapest(const Vector& weights) const;
    std::optional<Assignment> choose_among(const std::vector<int>& freed, Assignment assignment,
                                           double cost_weight);

    Workspace& workspace_;
    const Vector& probability_;
    Vector room_;
    Vector leeway_;
    std::size_t width_;
    std::vector<Vector> amounts_;                       // of each pass
    std::vector<std::vector<SparseVector>> solutions_;  // likewise, if it had them
    std::vector<std::vector<int>> choices_;             // the passes that count for each scenario
    std::vector<Assignment> assignments_;
    std::vector<Vector> means_;  // of each assignment
};

}  // namespace domsip
