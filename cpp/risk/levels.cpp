#include "risk/levels.hpp"

#include <algorithm>

namespace domsip {

QuantileGap largest_quantile_gap(const Benchmark& benchmark, const Limits& limits,
                                 Outcomes outcomes, std::span<const double> probability) {
    QuantileGap gap;
    const std::vector<int> levels = benchmark.highest_levels(outcomes, probability);
    for (int l = 0; l < count(levels); ++l) {
        const double excess = outcomes[l] - limits.points[levels[l]];
        if (excess > gap.excess) gap = {excess, levels[l], l};
    }
    return gap;
}

Levels::Levels(const Risk& risk, const Vector& probability)
    : risk_(risk),
      probability_(probability),
      ranges_(risk.terms.size()),
      lightest_(std::ranges::min(probability)) {
    for (const Risk::Term& term : risk.terms) benchmarks_.push_back(term.measure->levelled());
    reset();
}

void Levels::reset() {
    for (int t = 0; t < count(ranges_) && active_; ++t) {
        if (benchmarks_[t] == nullptr) continue;
        ranges_[t].assign(probability_.size(), {0, benchmarks_[t]->size() - 1});
        std::ranges::copy(risk_.terms[t].measure->root_levels(), ranges_[t].begin());
    }
    active_ = false;
}

bool Levels::load(const LevelChoice* last) {
    reset();
    active_ = last != nullptr;
    for (const LevelChoice* choice = last; choice != nullptr; choice = choice->previous.get()) {
        for (int at = 0; at < choice->above + (choice->caps_next ? 1 : 0); ++at) {
            LevelRange& range = ranges_[choice->term][(*choice->scenarios)[at]];
            if (at < choice->above) range.least = std::max(range.least, choice->point + 1);
            if (at == choice->above) range.most = std::min(range.most, choice->point);
        }
    }
    for (int t = 0; t < count(ranges_) && active_; ++t) {
        if (!ranges_[t].empty() && !propagate(t)) return false;
    }
    return true;
}

// Where the mass above a point is used up, no other scenario may pass that point.
bool Levels::propagate(int term) {
    const Benchmark& benchmark = *benchmarks_[term];
    std::vector<LevelRange>& ranges = ranges_[term];
    Vector above(benchmark.size());
    for (int l = 0; l < count(ranges); ++l) {
        if (ranges[l].least > ranges[l].most) return false;
        if (ranges[l].least > 0) above[ranges[l].least - 1] += probability_[l];
    }
    std::vector<int> next_full(benchmark.size(), benchmark.size() - 1);
    for (int k = benchmark.size() - 2; k >= 0; --k) {
        above[k] += above[k + 1];
        if (benchmark.is_too_much(above[k], k)) return false;
        next_full[k] = benchmark.is_too_much(above[k] + lightest_, k) ? k : next_full[k + 1];
    }
    for (LevelRange& range : ranges) range.most = std::min(range.most, next_full[range.least]);
    return true;
}

void Levels::assign_by_rank(std::span<const double> x, Outcomes cost, double spare) {
    for (int t = 0; t < count(ranges_); ++t) {
        if (ranges_[t].empty()) continue;
        active_ = true;
        const auto levels =
            benchmarks_[t]->highest_levels(risk_.terms[t].outcomes(x, cost), probability_, spare);
        for (int l = 0; l < count(levels); ++l) ranges_[t][l] = {0, levels[l]};
    }
}

std::optional<LevelSet> Levels::choose(std::span<const double> z, Outcomes cost) const {
    for (int t = 0; t < count(ranges_); ++t) {
        if (ranges_[t].empty()) continue;
        const Risk::Term& term = risk_.terms[t];
        const Vector outcomes = term.outcomes(z, cost);
        const std::vector<LevelRange>& ranges = ranges_[t];
        const auto split = term.measure->split(outcomes, term.estimates(z), ranges);
        if (!split) continue;
        LevelSet set{t, split->point, {}};
        double mass = 0;
        for (int l = 0; l < count(ranges); ++l)
            mass += ranges[l].least > set.point ? probability_[l] : 0;
        for (const int l : descending(outcomes)) {
            if (ranges[l].least > set.point || ranges[l].most <= set.point) continue;
            if (!set.scenarios.empty() && (benchmarks_[t]->is_too_much(mass, set.point) ||
                                           benchmarks_[t]->level(outcomes[l]) <= set.point))
                break;
            set.scenarios.push_back(l);
            mass += probability_[l];
        }
        return set;
    }
    return std::nullopt;
}

}  // namespace domsip
