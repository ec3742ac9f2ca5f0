#include "methods/branch_and_cut/bounds/box_tightening.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr int kShrinkRounds = 4;
constexpr int kBisections = 5;
constexpr int kMostLinksToShrink = 60;

}  // namespace

bool BoxTightening::shrink() {
    if (std::ranges::count(structure_.meets_integers, 1) > kMostLinksToShrink) return true;
    // Probing judges a slice by its outcomes alone.
    const bool probes = structure_.piecewise_constant && !search_.risk.reads_first_stage() &&
                        search_.pool.pricing() == nullptr;
    for (int round = 0; round < kShrinkRounds; ++round) {
        if (!shrink_by_master()) return false;
        bool changed = false;
        if (probes && !shrink_by_probing(changed)) return false;
        if (!changed) break;
    }
    return true;
}

bool BoxTightening::shrink_by_master() {
    Box& box = master_.box();
    const double limit = search_.board.improving_limit();
    for (int k = 0; k < count(structure_.links); ++k) {
        const int j = structure_.links[k];
        for (const double sign : {1.0, -1.0}) {
            if (structure_.meets_integers[k] == 0 || box.fixed(j)) break;
            double least = master_.minimise({{j, sign}}, limit);
            if (least == kInfinity) return false;
            const bool integer = search_.program.core.integer[j] != 0;
            least = integer ? std::ceil(least - tolerance::kProvenWholeBound)
                            : least - (tolerance::kSolveRoundOff * std::abs(least));
            if (sign > 0) box.lower[j] = std::clamp(least, box.lower[j], box.upper[j]);
            if (sign < 0) box.upper[j] = std::clamp(-least, box.lower[j], box.upper[j]);
        }
    }
    return true;
}

bool BoxTightening::shrink_by_probing(bool& changed) {
    const Box& box = master_.box();
    const double limit = search_.board.improving_limit();
    const DirectCost& direct = search_.direct;
    const double common = master_.minimise(nonzeros(direct.common()), limit);
    if (common == kInfinity) return false;
    least_direct_.resize(search_.program.scenarios.size());
    for (int l = 0; l < count(least_direct_); ++l) {
        least_direct_[l] = common + direct.constant(l);
        if (!direct.random()) continue;
        Vector slope(direct.common().size());
        direct.add_slope(l, 1, slope);
        for (int j = 0; j < count(slope); ++j) {
            const double own = slope[j] - direct.common()[j];
            if (own != 0) least_direct_[l] += own * (own > 0 ? box.lower[j] : box.upper[j]);
        }
    }
    if (search_.risk.in_objective())
        least_linear_ = master_.minimise(nonzeros(search_.board.objective().linear), limit);

    if (is_hopeless(box)) return false;
    for (int k = 0; k < count(structure_.links); ++k) {
        if (!structure_.roles[k].less_helps) changed |= probe_edge(structure_.links[k], true);
        if (!structure_.roles[k].more_helps) changed |= probe_edge(structure_.links[k], false);
    }
    return true;
}

// Bisects for the widest slice at one edge in which even the most optimistic outcomes fail.
// Returns whether the edge moved by much.
bool BoxTightening::probe_edge(int column, bool lower_edge) {
    Box& box = master_.box();
    const double width = box.upper[column] - box.lower[column];
    if (!(width > tolerance::kSliver) || std::isinf(width)) return false;
    const bool integer = search_.program.core.integer[column] != 0;
    double& edge = lower_edge ? box.lower[column] : box.upper[column];
    double hopeful = lower_edge ? box.upper[column] : box.lower[column];
    const double inwards = lower_edge ? 1 : -1;
    const double start = edge;
    Box slice = box;
    for (int step = 0; step < kBisections && edge != hopeful; ++step) {
        // Most edges cannot move, and a thin slice finds that out at once.
        double cut = edge + ((hopeful - edge) * (step == 0 ? 0.1 : 0.5));
        if (integer) cut = inwards * std::floor(inwards * cut);
        slice.lower[column] = std::min(edge, cut);
        slice.upper[column] = std::max(edge, cut);
        if (is_hopeless(slice)) {
            edge = integer ? cut + inwards : cut;
        } else if (step == 0) {
            break;
        } else {
            hopeful = cut;
        }
    }
    return std::abs(edge - start) > 0.05 * width;
}

bool BoxTightening::is_hopeless(const Box& slice) {
    Vector inside(slice.lower.size());
    for (const int j : structure_.links)
        inside[j] = std::clamp(0.0, slice.lower[j], slice.upper[j]);
    Vector outcomes = search_.pool.support(inside, slice, 0).lower;
    for (int l = 0; l < count(outcomes); ++l) {
        if (outcomes[l] < kInfinity) outcomes[l] += least_direct_[l] - tolerance::kOutcomeNoise;
    }
    const Risk& risk = search_.risk;
    const double least =
        search_.board.objective().offset + least_linear_ + risk.value(slice.lower, outcomes);
    return !risk.accepts(slice.lower, outcomes) ||
           (risk.in_objective() && least > search_.board.improving_limit());
}

}  // namespace domsip
