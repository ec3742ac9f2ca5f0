#include "methods/extensive/own_search.hpp"

#include <algorithm>

#include "methods/extensive/solutions.hpp"
#include "program/scenario_order.hpp"

namespace domsip {
namespace {

constexpr double kLargestOwnSize = 2e4;
constexpr int kHandful = 5;
constexpr double kLargestHandful = 3e5;
// The search holds every node that it has made.
constexpr std::int64_t kMostOwnNodes = 1'000'000;

// Outcomes and tenders need only be as bad as their rows say. Without the other half of those
// equations, presolve sees that no flow need pass its demand, which is what flow covers rest on.
void relax_definitions(const Search& search, LinearModel& model) {
    const Program& program = search.program;
    for (int l = 0; l < program.scenarios.size(); ++l)
        model.row_lower[ExtensiveForm::outcome_row(program, l)] = -kInfinity;
    const Decomposition& structure = search.pool.structure();
    std::vector<LinkRole> roles(structure.links.size());
    for (const Block& block : structure.blocks) {
        for (int k = 0; k < count(block.links); ++k) {
            roles[block.links[k]].less_helps &= block.roles[k].less_helps;
            roles[block.links[k]].more_helps &= block.roles[k].more_helps;
        }
    }
    for (int k = 0; k < count(roles); ++k) {
        if (structure.links[k] < search.prepared.decision_size()) continue;
        const int row = program.first_rows - (program.first_columns - structure.links[k]);
        if (roles[k].less_helps) {
            model.row_lower[row] = -kInfinity;
        } else if (roles[k].more_helps) {
            model.row_upper[row] = kInfinity;
        }
    }
}

// A scenario says nothing new if a harder one is held to as low a level.
void drop_implied_scenarios(const Search& search, LinearModel& model) {
    const Program& program = search.program;
    if (count(search.risk.terms) != 1) return;
    for (const int l :
         implied_scenarios(program, search.risk.terms.front().measure->root_levels())) {
        for (int i = ExtensiveForm::outcome_row(program, l - 1) + 1;
             i <= ExtensiveForm::outcome_row(program, l); ++i) {
            model.row_lower[i] = -kInfinity;
            model.row_upper[i] = kInfinity;
        }
    }
}

}  // namespace

bool OwnSearch::suits(const Search& search) {
    const Program& program = search.program;
    const double size = ExtensiveForm::size_of(program, search.risk);
    if (search.settings.diagnostics.highs_only || !program.core.has_integers()) return false;
    if (search.pool.structure().integer && size <= kLargestOwnSize) return true;
    return program.scenarios.size() <= kHandful && size <= kLargestHandful;
}

OwnSearch::OwnSearch(Search& search, Heuristics& heuristics)
    : search_(search),
      heuristics_(heuristics),
      form_(search.program, search.board.objective(), true, search.stop),
      relaxed_(form_.model),
      solver_(search.workspace) {
    if (search.stop.requested()) return;
    relax_definitions(search, relaxed_);
    drop_implied_scenarios(search, relaxed_);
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
        limits_.cutoff = std::min(limits_.cutoff, cutoff - board.objective().offset);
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
    if (answer_.value < before) offer_solution(search_, heuristics_, form_, answer_.solution);
    seen_ = board.value();
    if (seen_ < known) {
        found_ = seen_;
        found_at_ = work_;
    }
    board.raise_bound(bound());
    return goes_on;
}

}  // namespace domsip
