#include "methods/outcome_size.hpp"

#include <algorithm>
#include <cmath>

#include "linear/lp.hpp"
#include "scenario/lagrangean.hpp"

namespace domsip {
namespace {

constexpr int kProbedScenarios = 3;
constexpr double kHarmlessOutcomes = 0x1p10 * kOutcomeSize;

}  // namespace

void fit_scale_to_outcomes(Prepared& prepared, Stop& stop) {
    const Program& program = prepared.program;
    double size = program.benchmark_size();
    const bool in_doubt =
        size > 0 ? size > kHarmlessOutcomes : prepared.largest_cost > kHarmlessOutcomes;
    if (!in_doubt) return;
    if (size == 0) size = kInfinity;

    const WholeScenario whole(program);
    const DirectCost direct(program);
    Workspace workspace(program, stop, {});
    Lp lp(workspace);
    const int scenarios = program.scenarios.size();
    const int stride = std::max(1, scenarios / kProbedScenarios);
    double least = kInfinity;
    for (int l = 0; l < scenarios; l += stride) {
        whole.load(l, direct, lp.model());
        lp.load({});
        if (lp.solve() == LpStatus::kOptimal)
            least = std::min(least, std::abs(lp.bound() + direct.constant(l)));
    }
    if (std::isfinite(least) && least > kHarmlessOutcomes)
        prepared.scale_outcomes(std::min(size, least));
}

}  // namespace domsip
