#pragma once

#include "risk/levels.hpp"
#include "risk/second_order.hpp"

namespace domsip {

/// Dominance at order 1, which is convex once every scenario has a level, since each outcome is
/// then capped. Until then it has a cut on one quantile, and the tail cuts, which are valid because
/// outcomes that are rounded up to their levels still dominate at order 1, and so at order 2.
///
/// For order 2 as the relaxation of order 1, see Luedtke, "New formulations for optimization under
/// stochastic dominance constraints" (2008).
class FirstOrder : public SecondOrder {
  public:
    static constexpr bool kIsConvex = false;

    FirstOrder(const RiskTerm& term, const Vector& probability)
        : SecondOrder(term, probability), root_levels_(term.levels) {}

    [[nodiscard]] const Benchmark* levelled() const override { return &benchmark_; }

    [[nodiscard]] std::span<const LevelRange> root_levels() const override { return root_levels_; }

    [[nodiscard]] std::optional<Inequality> cap(const Separation& at,
                                                LevelSplit split) const override {
        if (!std::isfinite(at.outcomes[split.scenario])) return std::nullopt;
        return cap_at(at, benchmark_.granted(), split);
    }

    // Of the scenarios above the point that is missed most, the worst one that is still undecided:
    // keeping it below is dear, so that side tends to be pruned at once.
    [[nodiscard]] std::optional<LevelSplit> split(
        Outcomes outcomes, std::span<const double>,
        std::span<const LevelRange> ranges) const override {
        Vector counted(outcomes.begin(), outcomes.end());
        for (int l = 0; l < count(counted); ++l) {
            if (ranges[l].least > 0)
                counted[l] = std::max(counted[l], benchmark_.points()[ranges[l].least]);
        }
        const Limits& limits = benchmark_.tolerated();
        const QuantileGap gap = largest_quantile_gap(benchmark_, limits, counted, probability_);
        std::optional<LevelSplit> best;
        for (int l = 0; l < count(counted) && gap.excess > 0; ++l) {
            const bool open = ranges[l].least <= gap.point && ranges[l].most > gap.point;
            if (open && outcomes[l] > (best ? outcomes[best->scenario] : limits.points[gap.point]))
                best = {l, gap.point};
        }
        return best;
    }

    void complete(Outcomes outcomes, Vector& solution) const override {
        for (int k = 0; k < columns_per_scenario(); ++k) {
            for (int l = 0; l < count(outcomes); ++l) {
                const int level = std::max(benchmark_.level(outcomes[l]), root_level(l).least);
                solution.push_back(level > k ? 1 : 0);
            }
        }
    }

    // Only the level counts, so each scenario may have all of the one that its rank allows.
    [[nodiscard]] Vector goals(Outcomes least, Outcomes most) const override {
        Vector raised = SecondOrder::goals(least, most);
        const std::vector<int> levels = benchmark_.highest_levels(raised, probability_);
        for (int l = 0; l < count(raised); ++l)
            raised[l] = std::max(raised[l], benchmark_.granted().points[levels[l]]);
        return raised;
    }

  private:
    [[nodiscard]] std::vector<Inequality> cut_to(const Limits& limits,
                                                 const Separation& at) const override {
        std::vector<Inequality> cuts;
        Separation levelled = at;
        if (at.levels.empty()) levelled.levels = root_levels_;
        if (!levelled.levels.empty()) cut_caps(levelled, limits, cuts);
        if (benchmark_.is_capped()) cut_tails(levelled, limits, cuts);
        if (cuts.empty()) cut_quantile(at, limits, cuts);
        return cuts;
    }

    // The distance to the top point is the tightest big-M.
    [[nodiscard]] Excess excess(const Limits& limits, int k, double upwards) const override {
        return {true, upwards * (limits.points.back() - limits.points[k]),
                benchmark_.mass_limit(k)};
    }

    [[nodiscard]] double leeway_at(int k) const {
        const double point = benchmark_.points()[k];
        return std::isinf(point) ? 0 : benchmark_.tolerated().points[k] - point;
    }

    void cut_caps(const Separation& at, const Limits& limits, std::vector<Inequality>& cuts) const {
        Vector violations(at.outcomes.size());
        for (int l = 0; l < count(violations); ++l) {
            const int cap = at.levels[l].most;
            if (cap + 1 == benchmark_.size() || at.outcomes[l] == kInfinity) continue;
            const double violation = at.outcomes[l] - at.elastic - limits.points[cap];
            if (violation > least_violation(leeway_at(cap))) violations[l] = violation;
        }
        for (const int l : largest(violations, 0, kSingleCuts))
            cuts.push_back(cap_at(at, limits, {l, at.levels[l].most}));
    }

    [[nodiscard]] Inequality cap_at(const Separation& at, const Limits& limits,
                                    LevelSplit split) const {
        const auto [l, point] = split;
        Inequality cut{Vector(at.x.size()), at.outcomes[l] - at.elastic - limits.points[point], -1,
                       point < root_level(l).most, leeway_at(point)};
        at.add_slope(l, 1, cut.slope);
        return cut;
    }

    // If all scenarios had one slope, order 1 would be a bound on that direction. Each scenario's
    // own slope differs from the critical one's by no more than the box lets it gain.
    void cut_quantile(const Separation& at, const Limits& limits,
                      std::vector<Inequality>& cuts) const {
        if (std::ranges::find(at.outcomes, kInfinity) != at.outcomes.end()) return;
        const auto is_violated = [&](const QuantileGap& gap) {
            return gap.point >= 0 &&
                   gap.excess - at.elastic > least_violation(leeway_at(gap.point));
        };
        const QuantileGap seen =
            largest_quantile_gap(benchmark_, limits, at.outcomes, probability_);
        if (!is_violated(seen)) return;

        Vector common(at.x.size());
        at.add_slope(seen.scenario, 1, common);
        Vector assured(at.outcomes.begin(), at.outcomes.end());
        Vector slope(at.x.size());
        bool uses_box = false;
        for (int l = 0; l < count(assured); ++l) {
            std::ranges::fill(slope, 0);
            at.add_slope(l, 1, slope);
            for (int j = 0; j < count(slope); ++j) {
                const double difference = slope[j] - common[j];
                uses_box |= difference != 0;
                const double to = difference > 0 ? at.box.lower[j] : at.box.upper[j];
                if (difference != 0) assured[l] += std::min(0.0, difference * (to - at.x[j]));
            }
        }
        const QuantileGap sure = largest_quantile_gap(benchmark_, limits, assured, probability_);
        if (is_violated(sure) && sure.excess - at.elastic > 0.01 * seen.excess)
            cuts.push_back({common, sure.excess - at.elastic, -1, uses_box, leeway_at(sure.point)});
    }

    std::vector<LevelRange> root_levels_;
};

}  // namespace domsip
