#include "methods/local_search/experience.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace domsip {
namespace {

constexpr int kRememberedCuts = 1500;

}  // namespace

Experience::Experience(Search& run) : search(run), relaxation(run) {
    pseudo_costs.reset(search.program.first_columns);
}

Vector Experience::outcomes_of(const Vector& x, const Vector& recourse) {
    Vector own = search.direct.outcomes(x, recourse);
    if (search.risk.sides.empty()) return own;
    Vector stacked = outcomes_at(search, relaxation.pass(x, false), x);
    std::ranges::copy(own, stacked.begin());
    return stacked;
}

Plan Experience::plan_of(Vector x, const Vector& recourse) {
    Plan plan{std::move(x)};
    plan.outcomes = outcomes_of(plan.x, recourse);
    if (!all_finite(recourse)) return plan;
    plan.objective = search.board.objective_of(plan.x, plan.outcomes);
    if (!search.risk.constrains()) {
        plan.shortfall = -kInfinity;
        return plan;
    }
    const auto is_enough = [&](double shortfall) {
        search.workspace.effort.work += 30 * count(plan.outcomes);
        return search.risk.accepts(plan.x, plan.outcomes, 1, shortfall);
    };
    // Outwards from zero until the verdict turns, and then by bisection.
    const bool acceptable = is_enough(0);
    double near = 0;
    double far = acceptable ? -tolerance::kSafetyMargin : tolerance::kSafetyMargin;
    while (is_enough(far) == acceptable) {
        if (std::abs(far) > tolerance::kHugeTerm) {
            plan.shortfall = acceptable ? far : kInfinity;
            return plan;
        }
        near = std::exchange(far, 16 * far);
    }
    for (int step = 0; step < 20; ++step) {
        const double middle = (near + far) / 2;
        (is_enough(middle) == acceptable ? near : far) = middle;
    }
    plan.shortfall = std::max(near, far);
    return plan;
}

double Experience::merit(const Plan& plan) const {
    return plan.exists() ? plan.objective + (penalty * std::max(plan.shortfall, -margin))
                         : kInfinity;
}

void Experience::remember(const Cuts& found) {
    std::ranges::copy_if(found, std::back_inserter(cuts),
                         [](const CutPointer& cut) { return !cut->local; });
    if (count(cuts) > kRememberedCuts)
        cuts.erase(cuts.begin(), cuts.end() - (3 * kRememberedCuts / 4));
}

}  // namespace domsip
