#pragma once

#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Bounds every scenario by the one stored dual solution that suits the critical scenario of order
/// 1. The minorants are weaker, but they share a slope, and then order 1 is a single inequality.
class CommonDual : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        return std::ranges::any_of(node.search.risk.terms, has_levels) &&
               node.relaxation.can_estimate() && !node.point.stuck && node.wants_lps();
    }

    bool separate(FocusNode& node) override {
        for (const Risk::Term& term : node.search.risk.terms) {
            if (!has_levels(term)) continue;
            const Benchmark* benchmark = term.measure->levelled();
            const QuantileGap gap =
                largest_quantile_gap(*benchmark, benchmark->tolerated(),
                                     term.outcomes(node.point.x, node.separator.outcomes()),
                                     node.search.program.scenarios.probability);
            if (gap.excess <= 0 || gap.excess == kInfinity) continue;
            // A separator of its own, since branching needs the stronger outcomes.
            const Minorants& alike = node.relaxation.estimate_like(gap.scenario, node.point.x);
            node.add(Separator(node.search, node.levels)
                         .separate(alike, node.point.z, node.master.box()));
            if (!node.point.cuts.empty()) return true;
        }
        return false;
    }

  private:
    static bool has_levels(const Risk::Term& term) {
        return term.is_of_cost() && term.measure->levelled() != nullptr;
    }
};

}  // namespace domsip
