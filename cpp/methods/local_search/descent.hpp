#pragma once

#include <cstdint>
#include <utility>

#include "methods/local_search/experience.hpp"

namespace domsip {

/// Watches the steps that follow one start of the local search, and says when they lead nowhere.
class Descent {
  public:
    enum class Advice : std::uint8_t { kGoOn, kRetreat, kRestart };

    /// Until it has an acceptable plan, it bears so many steps in a row that bring none much
    /// nearer.
    explicit Descent(int patience) : patience_(patience) {}
    /// From an acceptable plan.
    explicit Descent(Plan start) : safe_plan_(std::move(start)) {}

    /// Of a step from `before` to `plan`. An objective must fall by `least_gain` to count.
    Advice judge(const Plan& before, const Plan& plan, double least_gain) {
        const bool is_safe = plan.shortfall <= 0;
        const bool advanced =
            is_safe ? plan.objective < safe_plan_.objective - least_gain
                    : !safe_plan_.exists() && plan.shortfall < kNearer * before.shortfall;
        if (is_safe && plan.objective < safe_plan_.objective) safe_plan_ = plan;
        idle_steps_ = advanced ? 0 : idle_steps_ + 1;
        risky_steps_ = is_safe ? 0 : risky_steps_ + 1;
        if (idle_steps_ >= (safe_plan_.exists() ? kIdleSteps : patience_)) return Advice::kRestart;
        if (!safe_plan_.exists() || risky_steps_ < kRiskySteps) return Advice::kGoOn;
        risky_steps_ = 0;
        return Advice::kRetreat;
    }

    /// The best acceptable one, to which a retreat goes back.
    [[nodiscard]] const Plan& safe_plan() const { return safe_plan_; }

  private:
    static constexpr int kIdleSteps = 30;
    static constexpr int kRiskySteps = 8;
    static constexpr double kNearer = 0.8;

    int patience_ = kIdleSteps;
    Plan safe_plan_;
    int idle_steps_ = 0;
    int risky_steps_ = 0;
};

}  // namespace domsip
