#include "search/polish.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "program/affine.hpp"

namespace domsip {
namespace {

/// Polishes where the user's cost is not all that is measured of the recourse.
class JointPolish {
  public:
    explicit JointPolish(Search& search)
        : search_(search),
          whole_(search.prepared.whole()),
          risk_(search.board.whole_risk()),
          best_(search.board.incumbent().value()),
          cheapest_(whole_) {
        cheapest_.may_strengthen = false;
        set_cost(cheapest_, Affine(whole_, search.prepared.paid));
    }

    bool run() {
        if (take(solve(best_.recourse))) return proven_;
        const Vector outcomes = search_.outcomes_of(best_);
        std::vector<Affine> measured;
        std::vector<Vector> caps;
        std::vector<SparseVector> starts = best_.recourse;
        for (const Risk::Term& term : risk_.terms) {
            if (term.view < 0 || term.quantity == search_.prepared.paid) continue;
            const int column = whole_.second_columns() + count(caps);
            measured.emplace_back(whole_, term);
            caps.push_back(caps_of(term, term.outcomes(best_.x, outcomes)));
            for (int l = 0; l < count(starts); ++l)
                starts[l].push_back({column, std::min(caps.back()[l], tolerance::kFar)});
        }
        add_caps(cheapest_, measured, caps);
        return take(solve(std::move(starts))) && proven_;
    }

  private:
    [[nodiscard]] Vector caps_of(const Risk::Term& term, Vector outcomes) const {
        const Benchmark* benchmark = term.measure->levelled();
        if (benchmark == nullptr || (term.weight > 0 && term.kind.has_unit)) return outcomes;
        const std::vector<int> highest =
            benchmark->highest_levels(outcomes, whole_.scenarios.probability);
        for (int l = 0; l < count(outcomes); ++l) {
            const int level = term.weight > 0 ? benchmark->level(outcomes[l]) : highest[l];
            outcomes[l] = std::max(outcomes[l], benchmark->points()[level]);
        }
        return outcomes;
    }

    // A scenario that the solver fails on keeps what it has.
    std::vector<SparseVector> solve(std::vector<SparseVector> starts) {
        Pool pool(cheapest_, search_.stop, search_.settings.threads, search_.settings.diagnostics,
                  nullptr, search_.workspace.effort);
        Reply reply = pool.solve(best_.x, pool.all_scenarios(), kFullEffort, std::move(starts));
        proven_ = true;
        for (int l = 0; l < count(reply.upper); ++l) {
            SparseVector& found = reply.solutions[l];
            proven_ = proven_ && is_tight(reply.lower[l], reply.upper[l], tolerance::kExplainedGap);
            if (std::isinf(reply.upper[l])) found = best_.recourse[l];
            is_known_ = is_known_ &&
                        (std::isfinite(reply.upper[l]) || std::isfinite(best_.recourse_cost[l]));
            std::erase_if(found,
                          [&](const Entry& y) { return y.index >= whole_.second_columns(); });
        }
        return std::move(reply.solutions);
    }

    bool take(std::vector<SparseVector> recourse) {
        const Vector outcomes = stacked_outcomes(whole_, best_.x, recourse);
        // It should lean on the tolerance no more than it did.
        const bool was_strict = risk_.accepts(best_.x, search_.outcomes_of(best_), 0.1);
        if (!std::exchange(is_known_, true) ||
            !risk_.accepts(best_.x, outcomes, was_strict ? 0.1 : 1))
            return false;
        Decision polished = search_.board.decision_of(best_.x, outcomes);
        if (polished.objective > best_.objective + (best_.error / 100)) return false;
        polished.recourse_cost = recourse_amounts(whole_, 0, recourse);
        polished.recourse_bound.assign(recourse.size(), -kInfinity);
        polished.recourse = std::move(recourse);
        search_.board.replace(std::move(polished));
        return true;
    }

    Search& search_;
    const Program& whole_;
    const Risk& risk_;
    Decision best_;
    Program cheapest_;
    bool proven_ = false;
    bool is_known_ = true;  // unbounded recourse has no values to keep
};

}  // namespace

bool is_tight(double lower, double upper, double share) {
    if (std::isinf(upper)) return lower >= upper;
    return upper - lower <= share * std::max(kOutcomeSize, std::abs(upper));
}

bool polish(Search& search) {
    if (!search.board.incumbent()) return false;
    if (search.prepared.coupled || search.prepared.paid > 0) return JointPolish(search).run();
    Decision best = *search.board.incumbent();
    std::vector<int> open;
    std::vector<SparseVector> starts;
    for (int l = 0; l < count(best.recourse); ++l) {
        const double cost = best.recourse_cost[l];
        if (cost == -kInfinity || cost - best.recourse_bound[l] <=
                                      10 * tolerance::kClosedGap * std::max(1.0, std::abs(cost)))
            continue;
        open.push_back(l);
        starts.push_back(best.recourse[l]);
    }
    Reply reply = search.pool.solve(best.x, open, kFullEffort, std::move(starts));
    bool proven = true;
    for (int at = 0; at < count(open); ++at) {
        const int l = open[at];
        if (reply.upper[at] < best.recourse_cost[l]) {
            best.recourse_cost[l] = reply.upper[at];
            best.recourse[l] = std::move(reply.solutions[at]);
        }
        best.recourse_bound[l] = std::max(best.recourse_bound[l], reply.lower[at]);
        proven =
            proven && is_tight(reply.lower[at], best.recourse_cost[l], tolerance::kExplainedGap);
    }
    // No outcome went up, so the decision still dominates.
    best.objective =
        search.board.objective_of(best.x, search.direct.outcomes(best.x, best.recourse_cost));
    search.board.replace(std::move(best));
    return proven;
}

}  // namespace domsip
