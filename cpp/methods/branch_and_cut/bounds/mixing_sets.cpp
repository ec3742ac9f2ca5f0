#include "methods/branch_and_cut/bounds/mixing_sets.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <ranges>
#include <set>
#include <utility>

namespace domsip {
namespace {

constexpr int kMixingCutsAtOnce = 20;
// Heights are found for this many times the probability that may lie above, at a time.
constexpr double kAskedMass = 3;

// The limit on the probability above a point, in units of the heaviest scenario.
Cut knapsack_of(const FocusNode& node, int term, int point) {
    const Vector& probability = node.search.program.scenarios.probability;
    const double heaviest = std::ranges::max(probability);
    const double limit = node.search.risk.terms[term].measure->levelled()->mass_limit(point);
    Cut cut{
        .entries = {}, .limit = limit * (1 + tolerance::kMassRoundOff) / heaviest, .local = true};
    for (int l = 0; l < count(probability); ++l) {
        const int column = node.indicators.column_of({term, point, l});
        if (probability[l] < tolerance::kLeastCutEntry * heaviest) continue;
        if (column >= 0) {
            cut.entries.push_back({column, probability[l] / heaviest});
        } else {
            cut.limit -= node.indicator_value({term, point, l}) * probability[l] / heaviest;
        }
    }
    std::ranges::sort(cut.entries, {}, &Entry::index);
    return cut;
}

}  // namespace

MixingSets::Direction MixingSets::direction_of(const SparseVector& slope) {
    double longest = 0;
    for (const Entry& a : slope) longest = std::max(longest, std::abs(a.value));
    Direction direction;
    for (const auto& [j, a] : slope) {
        if (std::abs(a) > tolerance::kLeastCutEntry * longest)
            direction.emplace_back(j, static_cast<float>(a / longest));
    }
    return direction;
}

bool MixingSets::extend(Search& search, int term, int point, const Direction& direction,
                        std::span<const int> scenarios) {
    const Vector& probability = search.program.scenarios.probability;
    const Benchmark& benchmark = *search.risk.terms[term].measure->levelled();
    const auto [place, is_new] = places_.try_emplace({term, point, direction}, count(sets_));
    if (is_new) {
        sets_.push_back({term, point, {}, std::vector<bool>(probability.size())});
        for (const auto& [j, a] : direction) sets_.back().direction.push_back({j, a});
    }
    Set& set = sets_[place->second];
    // Most directions matter at one point alone. That of a single column does not, nor one that
    // comes up again, and these get all their heights.
    const bool asks_all = !is_new || direction.size() == 1;
    std::vector<int> asked;
    double mass = 0;
    for (const int l : scenarios) {
        if (!asks_all && benchmark.is_too_much(mass / kAskedMass, point)) break;
        if (set.is_known[l]) continue;
        set.is_known[l] = true;
        asked.push_back(l);
        mass += probability[l];
    }
    if (asked.empty()) return false;
    std::ranges::sort(asked);
    Vector dense(search.program.first_columns);
    for (const auto& [j, a] : set.direction) dense[j] = a;
    const Vector found = search.views[search.risk.terms[term].view]
                             .pool.least(std::move(dense), asked, benchmark.granted().points[point])
                             .lower;

    // A lower height is as valid, and keeps the cuts' numbers moderate.
    const int before = count(set.heights);
    for (int at = 0; at < count(asked); ++at) {
        const double height = std::min(found[at], tolerance::kLargeTerm);
        if (height > std::max(set.floor, -tolerance::kLargeTerm))
            set.heights.push_back({asked[at], height});
    }
    if (count(set.heights) == before) return false;
    std::ranges::stable_sort(set.heights, std::greater{}, &Entry::value);
    mass = 0;
    for (const auto& [l, height] : set.heights) {
        mass += probability[l];
        if (benchmark.is_too_much(mass, point)) set.floor = std::max(set.floor, height);
    }
    std::erase_if(set.heights, [&](const Entry& h) { return h.value <= set.floor; });
    return true;
}

// Each step down is charged to the least indicator so far.
MixingSets::Chain MixingSets::deepest_chain(const FocusNode& node, const Set& set) {
    if (set.floor == -kInfinity) return {{}, 0};
    node.search.workspace.effort.work +=
        50 + (2 * count(set.direction)) + (20 * count(set.heights));
    Chain chain{{}, 0};
    double violation = set.floor - dot(set.direction, node.point.z);
    double least = kInfinity;
    for (int at = 0; at < count(set.heights); ++at) {
        const auto [l, height] = set.heights[at];
        const double value = least > 0 ? node.indicator_value({set.term, set.point, l}) : 0;
        if (value < least) {
            least = value;
            chain.steps.push_back(at);
        }
        const double next = at + 1 < count(set.heights) ? set.heights[at + 1].value : set.floor;
        violation += (height - next) * (1 - least);
    }
    if (violation > tolerance::kLeastCutEntry * (count(chain.steps) + 1 + std::abs(set.floor)))
        chain.depth = violation / std::sqrt(count(set.direction));
    return chain;
}

CutPointer MixingSets::cut_of(const FocusNode& node, const Set& set, const Chain& chain) {
    Cut cut{.entries = {}, .local = true};
    for (const auto& [j, a] : set.direction) cut.entries.push_back({j, -a});
    double below = set.floor;
    for (const int at : std::views::reverse(chain.steps)) {
        const auto [l, height] = set.heights[at];
        // A step too small for the master's pivots is left out, which only lowers the top.
        if (height - below < tolerance::kLeastCutEntry) continue;
        cut.entries.push_back(
            {node.indicators.column_of({set.term, set.point, l}), below - height});
        below = height;
    }
    cut.limit = (tolerance::kSumRoundOff * (std::abs(below) + std::abs(set.floor))) - below;
    std::ranges::sort(cut.entries, {}, &Entry::index);
    return std::make_shared<const Cut>(std::move(cut));
}

bool MixingSets::is_violated(const FocusNode& node) const {
    return std::ranges::any_of(sets_,
                               [&](const Set& set) { return deepest_chain(node, set).depth > 0; });
}

bool MixingSets::separate(FocusNode& node) const {
    std::vector<Chain> chains;
    Vector depths;
    std::set<std::pair<int, int>> points;
    for (const Set& set : sets_) {
        depths.push_back(chains.emplace_back(deepest_chain(node, set)).depth);
        points.emplace(set.term, set.point);
    }
    const std::vector<int> deepest = largest(depths, 0, kMixingCutsAtOnce);
    std::vector<Indicator> wanted;
    for (const int at : deepest) {
        const Set& set = sets_[at];
        for (const Entry& h : set.heights) wanted.push_back({set.term, set.point, h.index});
    }
    node.add_indicators(wanted);

    Cuts cuts;
    for (const int at : deepest) cuts.push_back(cut_of(node, sets_[at], chains[at]));
    for (const auto& [term, point] : points) {
        Cut knapsack = knapsack_of(node, term, point);
        node.search.workspace.effort.work += 30 * node.search.program.scenarios.size();
        if (dot(knapsack.entries, node.point.z) > knapsack.limit + tolerance::kLeastDepth)
            cuts.push_back(std::make_shared<const Cut>(std::move(knapsack)));
    }
    if (!cuts.empty()) node.add(cuts);
    return !cuts.empty();
}

}  // namespace domsip
