#pragma once

#include "methods/branch_and_cut/branching/branching_rule.hpp"

namespace domsip {

/// Splits the range of a link between the point and the place where the box's minorants find their
/// optimistic recourse, at the jump if there is one. The children cover the box, but for a sliver
/// beside a jump that the other side holds within tolerance.
class SpatialBranching : public BranchingRule {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override {
        return node.point.is_whole() && node.point.support != nullptr;
    }

    Children branch(FocusNode& node) override {
        return children_of(node, choose(node, *node.point.support));
    }

  private:
    // How much each scenario's minorant hides, as far as it matters, times its probability.
    static Vector shortfalls(const Search& search, const Minorants& support) {
        const Vector estimated = search.direct.outcomes(support.x, support.reply.lower);
        const Vector real = search.direct.outcomes(support.x, support.reply.upper);
        double matters_from = kInfinity;
        for (const Risk::Term& term : search.risk.terms) {
            if (term.shift > 0) matters_from = -kInfinity;
            if (term.is_of_cost())
                matters_from = std::min(matters_from, term.measure->matters_from(real));
        }
        constexpr double kLarge = 1e4;  // outcomes are near a thousand
        Vector hidden(estimated.size());
        for (int l = 0; l < count(hidden); ++l) {
            const double gap =
                real[l] == kInfinity ? kLarge : real[l] - std::max(estimated[l], matters_from);
            if (gap > tolerance::kOutcomeNoise)
                hidden[l] = search.program.scenarios.probability[l] * std::min(gap, kLarge);
        }
        return hidden;
    }

    static std::optional<Split> choose(const FocusNode& node, const Minorants& support) {
        const int links = count(node.structure.links);
        const Box& box = node.master.box();
        const Vector hidden = shortfalls(node.search, support);
        // Each scenario's shortfall is put down to the links that its optimistic recourse had to
        // move.
        std::vector<std::vector<std::pair<double, double>>> claims(links);  // step and weight
        Vector score(links);
        Vector moved(links);
        for (int l = 0; l < count(hidden); ++l) {
            if (hidden[l] == 0) continue;
            const auto steps = support.reply.row(l).subspan(links);
            double total = 0;
            for (int k = 0; k < links; ++k) {
                const int j = node.structure.links[k];
                const double range = box.upper[j] - box.lower[j];
                const double scale = std::isinf(range) ? std::abs(steps[k]) : range;
                moved[k] = std::abs(steps[k]) > tolerance::kSameValue && scale > 0
                               ? std::abs(steps[k]) / scale
                               : 0;
                total += moved[k];
            }
            for (int k = 0; k < links; ++k) {
                if (moved[k] == 0) continue;
                claims[k].emplace_back(steps[k], hidden[l] * moved[k] / total);
                score[k] += claims[k].back().second;
            }
        }
        for (const int k : descending(score)) {
            if (score[k] == 0) break;
            std::ranges::sort(claims[k]);
            auto median = claims[k].begin();
            for (double passed = median->second;
                 passed < score[k] / 2 && median + 1 != claims[k].end();) {
                passed += (++median)->second;
            }
            const double x = support.x[node.structure.links[k]];
            if (const auto split = split_at(node, k, x, x + median->first)) return split;
        }
        return std::nullopt;
    }

    // Separates the point `x` from the value at which optimistic recourse is attained.
    static std::optional<Split> split_at(const FocusNode& node, int link, double x,
                                         double attained) {
        const int j = node.structure.links[link];
        const double lower = node.master.box().lower[j];
        const double upper = node.master.box().upper[j];
        const bool integer = node.search.program.core.integer[j] != 0;
        const bool rising = attained > x;
        attained = std::clamp(integer ? std::round(attained) : attained, lower, upper);
        const LinkRole& role = node.structure.roles[link];
        if (role.discrete && role.alone) {
            const double gap = integer ? 1 : jump_width(node.search.program, j, role, attained);
            // The jump was measured from `x`. Its round-off must not put it on the wrong side.
            const double round_off = integer ? 0 : tolerance::kRoundOff * std::abs(x - attained);
            attained =
                std::clamp(rising ? attained - round_off : attained + round_off, lower, upper);
            const Split split = rising ? Split{j, std::max(lower, attained - gap), attained, true}
                                       : Split{j, attained, std::min(upper, attained + gap), false};
            if (split.down < upper && split.up > lower && split.down < split.up) return split;
        }
        double at = (x + attained) / 2;
        if (std::isfinite(upper - lower)) {
            at = std::clamp(node.structure.piecewise_constant ? at : x,
                            lower + (0.2 * (upper - lower)), upper - (0.2 * (upper - lower)));
        }
        if (integer) {
            at = std::min(std::floor(at), upper - 1);
            if (at >= lower) return Split{j, at, at + 1, rising};
        } else if (std::min(at - lower, upper - at) >
                   tolerance::kNarrowestRange + (tolerance::kSolveRoundOff * std::abs(at))) {
            return Split{j, at, at, rising};
        }
        return std::nullopt;
    }

    // A jump is left out of the box below it by this much, which is well above the tolerance of the
    // recourse. No decision is lost that the other side does not hold within feasibility
    // tolerances. That is measured in the link's rows: beside a big-M, a hair of the link is a
    // whole unit.
    static double jump_width(const Program& program, int column, const LinkRole& role, double at) {
        double steepest = role.steepest;
        const SparseRows& matrix = program.core.matrix;
        for (const auto& [j, a] :
             std::span(matrix.entries).first(matrix.start[program.first_rows])) {
            if (j == column) steepest = std::max(steepest, std::abs(a));
        }
        return (tolerance::kJump / steepest) + (tolerance::kCancellation * std::abs(at));
    }
};

}  // namespace domsip
