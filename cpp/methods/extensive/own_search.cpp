#include "methods/extensive/own_search.hpp"

#include <algorithm>
#include <utility>

#include "methods/extensive/reductions.hpp"
#include "methods/extensive/solutions.hpp"

namespace domsip {
namespace {

constexpr double kLargestOwnSize = 2e4;
constexpr int kHandful = 5;
constexpr double kLargestHandful = 3e5;
// The search holds every node that it has made.
constexpr std::int64_t kMostOwnNodes = 1'000'000;

}  // namespace

bool OwnSearch::suits(const Search& search) {
    const Program& program = search.prepared.whole();
    const double size = ExtensiveForm::size_of(program, search.board.whole_risk());
    if (search.settings.diagnostics.highs_only || !program.core.has_integers()) return false;
    if (search.pool.structure().integer && size <= kLargestOwnSize) return true;
    return program.scenarios.size() <= kHandful && size <= kLargestHandful;
}

OwnSearch::OwnSearch(Search& search, Heuristics& heuristics)
    : search_(search),
      heuristics_(heuristics),
      form_(search.prepared.whole(), search.board.whole_objective(), true, search.stop),
      relaxed_(form_.model),
      solver_(search.workspace) {
    if (search.stop.requested()) return;
    relax_definitions(search, relaxed_);
    drop_implied_scenarios(search, relaxed_);
    elimination_.reduce(relaxed_);
    limits_.nodes = kMostOwnNodes;
    limits_.thorough = true;
    solver_.begin(relaxed_, limits_, answer_);
}

bool OwnSearch::run_until(std::int64_t work) {
    const auto call = search_.statistics.call(PartKind::kMethod, "own_equivalent");
    Scoreboard& board = search_.board;
    if (search_.stop.requested()) return false;
    if (board.incumbent()) {
        // Round-off must not leave the bound a hair short.
        const double cutoff = board.cutoff() + (board.allowed_gap(board.value()) / 50);
        limits_.cutoff = std::min(limits_.cutoff, cutoff - board.whole_objective().offset);
    }
    if (board.value() < seen_) {
        const Vector best = solution_of(search_, *board.incumbent());
        if (!best.empty()) solver_.look_near(best);
    }
    const std::int64_t began = search_.work();
    const double before = answer_.value;
    const double known = board.value();
    const bool goes_on = solver_.run_until(work);
    work_ += search_.work() - began;
    if (answer_.value < before) {
        Vector solution = answer_.solution;
        elimination_.expand(solution);
        offer_solution(search_, heuristics_, form_, std::move(solution));
    }
    seen_ = board.value();
    if (seen_ < known) {
        found_ = seen_;
        found_at_ = work_;
    }
    board.raise_bound(bound());
    return goes_on;
}

}  // namespace domsip
