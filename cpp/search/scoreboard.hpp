#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "program/prepare.hpp"
#include "risk/risk.hpp"
#include "search/settings.hpp"

namespace domsip {

/// A first stage that passed the acceptance test, with the recourse that proves it.
struct Decision {
    Vector x;
    Vector recourse_cost;
    Vector recourse_bound;  // on the least recourse cost
    std::vector<SparseVector> recourse;
    double objective = kInfinity;
    double error = 0;  // what the solvers' tolerances are worth in the objective's terms
};

/// The best decision, the best bound, and whether they are close enough.
class Scoreboard {
  public:
    Scoreboard(const Prepared& prepared, const Settings& settings, Stop& stop);

    /// What is minimised. It is the program's unless `seek_any_decision` was called.
    [[nodiscard]] const Objective& objective() const { return objective_; }
    [[nodiscard]] const Risk& risk() const { return risk_; }
    /// The same of `Prepared::whole`, by which decisions are judged.
    [[nodiscard]] const Objective& whole_objective() const { return whole_objective_; }
    [[nodiscard]] const Risk& whole_risk() const { return whole_risk_ ? *whole_risk_ : risk_; }
    /// The typical size of the objective's coefficients, which no penalty among them inflates.
    [[nodiscard]] double unit() const { return unit_; }
    /// Makes the objective zero, so that the first acceptable decision ends the search.
    void seek_any_decision();
    [[nodiscard]] double objective_of(std::span<const double> x,
                                      std::span<const double> outcomes) const;
    /// From the stacked outcomes of the whole program.
    [[nodiscard]] Decision decision_of(Vector x, std::span<const double> outcomes) const;

    [[nodiscard]] const std::optional<Decision>& incumbent() const { return incumbent_; }
    [[nodiscard]] double value() const { return incumbent_ ? incumbent_->objective : kInfinity; }
    /// Keeps the decision if it is the best so far.
    bool offer(Decision decision);
    void replace(Decision decision);

    [[nodiscard]] double bound() const { return std::min(bound_, value()); }
    void raise_bound(double bound);
    /// A proven bound, rounded up to what the objective can attain.
    [[nodiscard]] double lift(double bound) const;
    /// By how much a bound may fall short of this value.
    [[nodiscard]] double allowed_gap(double value) const;
    /// The least bound, before lifting, at which a node is not worth exploring.
    [[nodiscard]] double cutoff() const;
    /// No decision that is better than the incumbent has a greater objective.
    [[nodiscard]] double improving_limit() const;
    [[nodiscard]] bool gap_closed() const { return bound() >= cutoff(); }
    /// Whether what is left of the gap is no more than the solvers' tolerances explain.
    [[nodiscard]] bool gap_is_round_off() const;

    [[nodiscard]] const std::vector<std::array<double, 3>>& history() const { return history_; }

    std::int64_t nodes = 0;
    std::int64_t open_nodes = 0;
    std::int64_t decisions = 0;  // how many incumbents there have been
    /// Called after each new incumbent.
    std::function<void()> on_improvement;

  private:
    void record(bool always);

    const Program& program_;
    const Program& whole_;
    const Settings& settings_;
    Stop& stop_;
    Objective objective_;
    Risk risk_;
    Objective whole_objective_;
    std::optional<Risk> whole_risk_;  // if it is another
    double step_ = 0;  // the objective, less its offset, is a multiple of this, if it is not 0
    double unit_ = 1;
    double least_unit_ = 1;  // of the coefficients
    std::optional<Decision> incumbent_;
    double bound_ = -kInfinity;
    std::vector<std::array<double, 3>> history_;
};

}  // namespace domsip
