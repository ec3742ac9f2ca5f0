#pragma once

#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace domsip {

/// Splits a fractional integer, chosen by pseudo-costs that start from trial solves of the master.
/// The children lose only the values between two whole numbers.
///
/// See Achterberg, Koch and Martin, "Branching rules revisited" (ZIB-Report 04-13).
class ReliabilityBranching : public BranchingRule {
  public:
    enum Scope : std::uint8_t {
        kWithIndicators,  // those too, where mixing inequalities hold the bound up
        kFractional,
        kRoundedAway,  // at whole points
    };

    explicit ReliabilityBranching(Scope scope) : scope_(scope) {}

    [[nodiscard]] bool applies(const FocusNode& node) const override {
        if (scope_ == kWithIndicators)
            return !node.point.solution.empty() && node.master.prices_indicators();
        return scope_ == kFractional ? node.point.is_fractional() : node.point.is_whole();
    }

    Children branch(FocusNode& node) override {
        const bool whole = scope_ == kRoundedAway;
        const Vector& z = whole ? node.point.solution : node.point.z;
        Master& master = node.master;
        PseudoCosts& pseudo_costs = node.pseudo_costs;
        std::optional<Split> best;
        double best_score = -1;
        int trials = 0;
        const int candidates =
            count(scope_ == kWithIndicators ? node.point.solution : node.point.x);
        for (int j = 0; j < candidates; ++j) {
            const double fraction = node.fraction_of(z, j, whole ? 0 : tolerance::kIntegrality);
            if (fraction == 0) continue;
            const double below = std::floor(z[j]);
            if (pseudo_costs.samples(j) < kReliableSamples && ++trials <= kTrialsPerNode) {
                const double cutoff = node.search.board.cutoff();
                const double down = master.try_range(j, master.box().lower[j], below, cutoff);
                const double up = master.try_range(j, below + 1, master.box().upper[j], cutoff);
                if (std::isfinite(down))
                    pseudo_costs.record({j, false, fraction}, down - node.bound);
                if (std::isfinite(up))
                    pseudo_costs.record({j, true, 1 - fraction}, up - node.bound);
                if (std::max(down, up) >= cutoff)
                    return children_of(node, Split{j, below, below + 1, up < cutoff});
            }
            const double score = pseudo_costs.score(j, fraction);
            if (score <= best_score) continue;
            best_score = score;
            best = Split{j, below, below + 1, fraction > 0.3};
        }
        return children_of(node, best);
    }

  private:
    static constexpr int kReliableSamples = 2;
    static constexpr int kTrialsPerNode = 12;

    Scope scope_;
};

}  // namespace domsip
