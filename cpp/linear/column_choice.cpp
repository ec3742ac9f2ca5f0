#include "linear/column_choice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr int kReliableSamples = 4;
constexpr int kCandidates = 8;
constexpr int kTrialPivots = 30;

// The fractional part of an integer column's value, or 0 if it counts as whole.
double fraction_in(const Lp& lp, int j, double least) {
    const LinearModel& model = lp.model();
    const double value = lp.primal()[j];
    if (value <= model.box.lower[j] || value >= model.box.upper[j] || model.integer[j] == 0)
        return 0;
    const double fraction = value - std::floor(value);
    return std::min(fraction, 1 - fraction) > least ? fraction : 0;
}

}  // namespace

int ColumnChoice::by_estimates(const Lp& lp, double least_fraction) const {
    int best = -1;
    double best_score = -1;
    for (int j = 0; j < lp.model().columns(); ++j) {
        const double fraction = fraction_in(lp, j, least_fraction);
        if (fraction == 0) continue;
        const double score = pseudo_costs.score(j, fraction);
        if (score > best_score) {
            best = j;
            best_score = score;
        }
    }
    return best;
}

int ColumnChoice::by_trials(Lp& lp, double cutoff) {
    const Vector point = lp.primal();
    const double bound = lp.bound();
    Vector promise(point.size());
    for (int j = 0; j < count(point); ++j) {
        const double fraction = fraction_in(lp, j, tolerance::kIntegrality);
        if (fraction > 0)
            promise[j] = pseudo_costs.score(j, fraction) * (pseudo_costs.samples(j) == 0 ? 1e6 : 1);
    }
    Box& box = lp.model().box;
    int best = -1;
    double best_score = 0;
    for (const int j : largest(promise, 0, kCandidates)) {
        const double below = std::floor(point[j]);
        const double fraction = point[j] - below;
        const auto gain = [&](bool up) {
            double& side = (up ? box.lower : box.upper)[j];
            const double before = std::exchange(side, up ? below + 1 : below);
            const double found = lp.probe(cutoff, kTrialPivots);
            side = before;
            if (std::isfinite(found))
                pseudo_costs.record({j, up, up ? 1 - fraction : fraction}, found - bound);
            return found >= cutoff ? kInfinity : std::max(found - bound, tolerance::kSliver);
        };
        double score = pseudo_costs.score(j, fraction);
        if (pseudo_costs.samples(j) < kReliableSamples) {
            score = gain(false);
            score *= gain(true);
        }
        if (score <= best_score) continue;
        best = j;
        best_score = score;
        if (std::isinf(score)) break;
    }
    return best;
}

}  // namespace domsip
