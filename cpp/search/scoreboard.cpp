#include "search/scoreboard.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

double linear_value(const Objective& objective, std::span<const double> x) {
    ExactSum sum;
    sum += objective.offset;
    for (int j = 0; j < count(objective.linear); ++j) {
        if (x[j] != 0) sum += objective.linear[j] * x[j];
    }
    return sum.value();
}

}  // namespace

Scoreboard::Scoreboard(const Prepared& prepared, const Settings& settings, Stop& stop)
    : program_(prepared.program),
      whole_(prepared.whole()),
      settings_(settings),
      stop_(stop),
      objective_(program_.objective),
      risk_(program_, objective_),
      whole_objective_(whole_.objective) {
    if (prepared.coupled) whole_risk_.emplace(whole_, whole_objective_);
    bool whole = !risk_.in_objective();
    for (int j = 0; j < program_.first_columns; ++j) {
        whole = whole && (objective_.linear[j] == 0 || program_.core.integer[j] != 0);
    }
    step_ = whole ? common_divisor(objective_.linear) : 0;
    Vector coefficients = whole_.objective_slopes();
    coefficients.push_back(objective_.cost_weight() * prepared.least_cost);
    coefficients.push_back(objective_.cost_weight() * prepared.typical_cost);
    for (const RiskTerm& term : whole_objective_.terms) {
        if (!term.kind.has_unit) coefficients.push_back(term.weight);
    }
    least_unit_ = least_magnitude(coefficients);
    unit_ = typical_magnitude(coefficients);
}

void Scoreboard::seek_any_decision() {
    whole_objective_ = objective_ = {Vector(objective_.linear.size()), 0, 0};
    if (whole_risk_) whole_risk_.emplace(whole_, whole_objective_);
    risk_ = Risk(program_, objective_);
    step_ = 0;
    unit_ = least_unit_ = 1;
}

double Scoreboard::objective_of(std::span<const double> x, std::span<const double> outcomes) const {
    return linear_value(objective_, x) + risk_.value(x, outcomes);
}

Decision Scoreboard::decision_of(Vector x, std::span<const double> outcomes) const {
    Decision decision;
    decision.objective = linear_value(whole_objective_, x) + whole_risk().value(x, outcomes);
    for (int j = 0; j < count(x); ++j) {
        // An integer's term is exact, be it the P of a penalty P - P z.
        const double share =
            program_.core.integer[j] != 0 ? tolerance::kRoundOff : tolerance::kCancellation;
        decision.error += share * std::abs(whole_objective_.linear[j] * x[j]);
    }
    decision.error += tolerance::kDualityGap * whole_risk().size(x, outcomes, outcomes);
    decision.x = std::move(x);
    return decision;
}

bool Scoreboard::offer(Decision decision) {
    if (!(decision.objective < value())) return false;
    replace(std::move(decision));
    return true;
}

void Scoreboard::replace(Decision decision) {
    if (!incumbent_ || incumbent_->x != decision.x) ++decisions;
    incumbent_ = std::move(decision);
    record(true);
    if (on_improvement) on_improvement();
}

void Scoreboard::raise_bound(double bound) {
    bound = std::min(lift(bound), value());
    if (!(bound > bound_)) return;
    bound_ = bound;
    record(false);
}

// Bounds change at every node, so rows are kept about 2 % of the running time apart.
void Scoreboard::record(bool always) {
    const std::array<double, 3> row{stop_.elapsed(), value(), bound()};
    const int rows = count(history_);
    const bool crowded = rows > 50 && row[0] < 1.02 * history_[rows - 2][0];
    if (crowded && !always && history_[rows - 2][1] == row[1]) history_.pop_back();
    history_.push_back(row);
}

double Scoreboard::lift(double bound) const {
    return std::max(bound, round_up(bound - objective_.offset, step_) + objective_.offset);
}

double Scoreboard::allowed_gap(double value) const {
    return std::max({settings_.absolute_gap,
                     std::max(settings_.gap, tolerance::kClosedGap) * std::abs(value),
                     tolerance::kClosedGap * unit_});
}

double Scoreboard::cutoff() const {
    if (std::isinf(value())) return value();
    const double needed = value() - allowed_gap(value());
    if (step_ == 0) return needed;
    return std::min(needed,
                    objective_.offset + least_that_lifts_to(needed - objective_.offset, step_));
}

double Scoreboard::improving_limit() const {
    if (std::isinf(value())) return kInfinity;
    return value() - (step_ / 2);
}

bool Scoreboard::gap_is_round_off() const {
    if (!incumbent_) return false;
    const double round_off = std::max(
        tolerance::kExplainedGap * std::max(std::abs(value()), least_unit_), incumbent_->error);
    return value() - bound() <= allowed_gap(value()) + round_off;
}

}  // namespace domsip
