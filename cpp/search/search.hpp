#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "program/prepare.hpp"
#include "scenario/pool.hpp"
#include "search/acceptance.hpp"
#include "search/node_event.hpp"
#include "search/scoreboard.hpp"
#include "search/settings.hpp"
#include "search/statistics.hpp"
#include "search/view.hpp"

namespace domsip {

enum class Phase : std::uint8_t { kSearch, kCheck, kExtensive, kPolish };

struct Progress {
    Phase phase;
    double seconds;
    std::int64_t nodes;
    std::int64_t open_nodes;
    double objective;
    double bound;
    int scenarios_done;
    int scenarios_total;
};

/// The core's only ways out while it runs. All are called on the thread that called it.
struct Hooks {
    /// Polled every 50 ms. Returns true to stop.
    std::function<bool()> interrupted;
    /// Returns true to stop.
    std::function<bool(const Progress&)> on_progress;
    std::function<void(const NodeEvent&)> on_node;
    Transport* transport = nullptr;
};

class Search;

/// Finds a good first stage for the same program with a few of its scenarios. Heuristics lie below
/// the methods, so they are handed one.
using Pilot = std::optional<Vector> (*)(Search& search, Program sample);

/// What every method works with during one run.
class Search {
  public:
    Search(const Prepared& problem, const Settings& options, Stop& run_stop,
           const Hooks& callbacks);
    /// A second search of the same problem, for the errand's lane.
    Search(const Search& main, Stop& own_stop, const Hooks& callbacks);
    Search(const Search&) = delete;
    Search& operator=(const Search&) = delete;
    ~Search() = default;

    void set_phase(Phase phase);
    /// Tells the hooks how things stand.
    void announce();
    /// Hides the objective from the hooks, and makes any acceptable decision optimal.
    void seek_any_decision();
    [[nodiscard]] bool seeks_any_decision() const { return hides_objective_; }
    [[nodiscard]] bool reports_nodes() const { return hooks.on_node && !hides_objective_; }
    [[nodiscard]] std::int64_t work() const { return workspace.effort.work; }
    [[nodiscard]] std::int64_t work_with_errand() const { return work() + errand_work; }
    /// Whether it has no integers in either stage, and no levels.
    [[nodiscard]] bool is_convex() const {
        return !program.core.has_integers() && !risk.has_levels();
    }

    /// The stacked outcomes of a decision in the whole program.
    [[nodiscard]] Vector outcomes_of(const Decision& decision) const;

    const Prepared& prepared;
    const Program& program;
    const Settings& settings;
    const Hooks& hooks;
    Stop& stop;
    Workspace workspace;  // of the calling thread; its effort includes the pools'
    std::deque<View> views;
    const DirectCost& direct;  // of the lead
    Pool& pool;                // likewise
    Scoreboard board;
    const Risk& risk;
    Acceptance acceptance;
    Statistics statistics;
    std::vector<std::string> notes;
    /// What the errand has spent, as far as it has reported. It is not part of `work`.
    std::int64_t errand_work = 0;
    /// Whether that was left open, in which case HiGHS's word on the equivalent is worth nothing.
    bool may_be_unbounded = false;
    /// Whether it starts from the cuts and decisions of earlier solves.
    bool is_warm = false;
    /// Whether later solves may start from its own.
    bool is_in_sequence = false;
    Pilot pilot = nullptr;

  private:
    View& add_views(Transport* transport);
    View& add_views_like(const Search& main);
    void set_accuracies();

    Phase phase_ = Phase::kSearch;
    bool hides_objective_ = false;
};

}  // namespace domsip
