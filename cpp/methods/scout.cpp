#include "methods/scout.hpp"

#include <algorithm>

namespace domsip {
namespace {

// The method's work before a scout sets out, and between its turns.
constexpr std::int64_t kScoutsWait = 100'000'000;
constexpr std::int64_t kScoutsHeadStart = 2'000'000'000;
// The scout's work is this many times the method's until there is a decision, and then the inverse.
constexpr std::int64_t kScoutsShare = 4;

Settings settings_of_scout(const Settings& main) {
    Settings settings;
    settings.gap = main.gap;
    settings.absolute_gap = main.absolute_gap;
    settings.threads = main.threads;
    settings.diagnostics = main.diagnostics;
    return settings;
}

Search& aimed_like(const Search& main, Search& own) {
    if (main.seeks_any_decision()) own.seek_any_decision();
    own.pilot = main.pilot;
    return own;
}

}  // namespace

Scout::Party::Party(const Search& main)
    : settings(settings_of_scout(main.settings)),
      search(main.prepared, settings, main.stop, silent),
      heuristics(aimed_like(main, search)),
      team(search, heuristics) {
    team.add_own_search();
}

bool Scout::take_turn() {
    Scoreboard& board = main_.board;
    std::int64_t waited = main_.work() - last_turn_;
    // With large scenarios, the method's first step alone may take minutes.
    if (!party_ && main_.pool.has_large_block()) waited += kScoutsHeadStart;
    const std::int64_t wait = main_.settings.diagnostics.eager_search ? 0 : kScoutsWait;
    if (is_done_ || waited <= wait || (!party_ && board.incumbent()) || main_.stop.requested())
        return false;
    const auto call = main_.statistics.call(PartKind::kHeuristic, "scout");
    last_turn_ = main_.work();
    Party& party = party_ ? *party_ : party_.emplace(main_);
    Search& own = party.search;
    if (board.incumbent()) own.board.offer(*board.incumbent());
    granted_ += board.incumbent() ? waited / kScoutsShare : waited * kScoutsShare;
    const Effort before = own.workspace.effort;

    const bool wants_first = !board.incumbent();
    while (!is_done_ && own.work_with_errand() < granted_ &&
           !(wants_first && own.board.incumbent()))
        is_done_ = !party.team.run_until(std::min(granted_, own.work_with_errand() + kScoutsWait));
    granted_ = std::min(granted_, own.work_with_errand());
    main_.workspace.effort.lp_solves += own.workspace.effort.lp_solves - before.lp_solves;
    main_.workspace.effort.mip_solves += own.workspace.effort.mip_solves - before.mip_solves;
    return own.board.incumbent() && board.offer(*own.board.incumbent());
}

}  // namespace domsip
