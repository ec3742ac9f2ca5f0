#include "methods/automatic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "methods/extensive/extensive.hpp"
#include "methods/extensive/form/extensive_form.hpp"
#include "methods/extensive/indicator_search.hpp"
#include "methods/team.hpp"
#include "runtime/failure.hpp"

namespace domsip {
namespace {

constexpr std::int64_t kNoLimit = std::numeric_limits<std::int64_t>::max();
// Up to this size of the equivalent, HiGHS keeps a core even while the tree is ahead.
constexpr double kEvenSize = 5e4;
// Larger ones are only a last resort: their first LP alone would hold the tree up for too long.
constexpr double kLargestRival = 3e5;
constexpr double kEnoughScenarios = 15;
// From this many times HiGHS's work on, the tree has every core.
constexpr double kClearLead = 3;
// The least that it gets while the two gaps are alike.
constexpr double kEvenShare = 0.3;
constexpr double kEvenShareIfLarge = 0.7;
constexpr double kPatienceInSeconds = 0.1;
constexpr std::int64_t kSlice = 50'000'000;
constexpr std::int64_t kWorkForFirstDecision = 8'000'000'000;

// The tree's work before HiGHS sets out: a small part of the least that HiGHS would take.
std::int64_t work_alone(double size) {
    return static_cast<std::int64_t>(2e7 + (2e3 * size) + (0.1 * size * size));
}

// The tree's work before it first waits for HiGHS, whose first turn cannot be cut short.
std::int64_t head_start(double size) {
    return static_cast<std::int64_t>(2e7 + std::min(3e4 * size, 8e7) + (8e3 * size) +
                                     (0.7 * size * size));
}

/// The tree's turns between those of HiGHS. They go by work and not by time, so that the answer is
/// reproducible. With a second thread, HiGHS does not wait for them.
class Race {
  public:
    Race(Search& search, Team& team, double size) : search_(search), team_(team), size_(size) {}
    ~Race() { search_.pool.lend_core(false); }
    Race(const Race&) = delete;
    Race& operator=(const Race&) = delete;

    [[nodiscard]] bool is_over() const { return domsip::is_over(search_, tree_goes_on_); }

    void run_tree(std::int64_t work) {
        due_ = work;
        if (!tree_goes_on_) return;
        search_.set_phase(Phase::kSearch);
        tree_goes_on_ = team_.run_until(due_);
    }

    /// The local search needs the second core for that, more than HiGHS does for a large root.
    void seek_first_decision() {
        const std::int64_t end = due_ + std::min(kWorkForFirstDecision, kNoLimit - due_);
        while (due_ < end && tree_goes_on_ && !search_.board.incumbent() && !is_over())
            run_tree(std::min(end, due_ + kSlice));
    }

    /// A `Rival`.
    bool take_turn(const RivalsTurn& turn) {
        const double share = share_against(turn.bound);
        const bool is_first =
            !std::exchange(has_begun_, true) && !search_.settings.diagnostics.eager_rival;
        bool runs_ahead = false;
        if (turn.highs != nullptr) {
            const bool lends =
                is_first || size_ <= kEvenSize || share < kClearLead || !tree_goes_on_;
            runs_ahead = search_.pool.lend_core(lends) && lends;
            turn.highs->run_ahead(runs_ahead);
            if (is_moot(*turn.highs)) return true;
        }
        if (!tree_goes_on_) return !is_over();
        const auto work = static_cast<std::int64_t>(share * static_cast<double>(turn.work));
        const std::int64_t end = std::max(due_ + work, is_first ? head_start(size_) : 0);
        // In slices, so that a long turn notices when it has become moot.
        while (due_ < end && tree_goes_on_ && !is_over() &&
               (turn.highs == nullptr || !is_moot(*turn.highs)))
            run_tree(std::min(end, due_ + kSlice));
        while (runs_ahead && share >= kEvenShare / 2 && may_heed_the_clock() &&
               !turn.highs->has_news() && tree_goes_on_ && !is_over())
            run_tree(due_ + 20'000'000);
        search_.set_phase(Phase::kExtensive);
        return !is_over();
    }

  private:
    // The tree's work for each unit of HiGHS's. The one with the smaller gap gets more.
    [[nodiscard]] double share_against(double rivals_bound) const {
        const double lead = lead_of(team_.bound(), rivals_bound, search_.board.value());
        // Beside large scenarios HiGHS's bound says less about who will finish.
        const bool large = search_.pool.has_large_block();
        const double even =
            std::max(large ? kEvenShareIfLarge : kEvenShare, std::pow(size_ / kEvenSize, 1.5));
        const double least = large ? kEvenShareIfLarge / 2 : 0.02;
        return std::clamp(even * std::pow(lead, 3), team_.is_on_trial() ? 1 : least, 20.0);
    }

    // A run with a time limit makes no promise to repeat. There the tree does not idle until HiGHS
    // has news, and an answer that HiGHS has does not wait for the tree's turns.
    [[nodiscard]] bool may_heed_the_clock() const {
        return std::isfinite(search_.settings.time_limit) &&
               search_.stop.elapsed() > kPatienceInSeconds;
    }

    bool is_moot(const Highs& highs) {
        if (!may_heed_the_clock() || highs.is_running()) return false;
        ended_at_ = std::min(ended_at_, search_.stop.elapsed());
        return search_.stop.elapsed() > ended_at_ + kPatienceInSeconds;
    }

    Search& search_;
    Team& team_;
    double size_;
    bool tree_goes_on_ = true;
    bool has_begun_ = false;
    std::int64_t due_ = 0;
    double ended_at_ = kInfinity;
};

}  // namespace

// Neither method is always the faster, and only trying tells.
Method solve_automatically(Search& search, Heuristics& heuristics, Lessons* lessons) {
    const Scoreboard& board = search.board;
    const double whole_size = ExtensiveForm::size_of(search.prepared.whole(), board.whole_risk());
    // Decomposing gains little from a handful of scenarios, however large they are.
    const double size =
        whole_size * std::min(1.0, search.program.scenarios.size() / kEnoughScenarios);
    const bool has_memory = ExtensiveForm::fits_in_memory(whole_size);
    bool fits = !search.may_be_unbounded && has_memory && search.prepared.whole().is_capped();

    Team team(search, heuristics);
    if (lessons != nullptr) lessons->lend(team.tree().focus());
    Race race(search, team, size);
    // On large integer recourse, the tree's first step alone may outlast HiGHS.
    const Diagnostics& switches = search.settings.diagnostics;
    const bool rival_first =
        switches.eager_rival ||
        (size <= kEvenSize && search.pool.structure().integer && search.pool.has_large_block());
    const std::int64_t alone = rival_first ? 0 : work_alone(size);
    race.run_tree(fits && size <= kLargestRival ? search.work() + alone : kNoLimit);
    if (fits && !race.is_over()) team.add_own_search();
    // Tests see its answers only if it goes before HiGHS.
    if (switches.eager_rival && switches.eager_prices) race.run_tree(search.work() + kSlice);
    if (size > kEvenSize) race.seek_first_decision();
    if (fits && !race.is_over()) {
        try {
            solve_extensive(search, heuristics,
                            [&](const RivalsTurn& turn) { return race.take_turn(turn); });
        } catch (const Unsupported&) {
            fits = false;  // a measure has no big-M, and the tree needs none
        }
        search.pool.lend_core(false);
        if (!race.is_over() && !board.gap_is_round_off()) race.run_tree(kNoLimit);
    }
    if (!fits && has_memory && !search.prepared.whole().terms().empty() && !is_over(search, false))
        solve_without_big_m(search, heuristics);
    const bool tree_answered = board.lift(team.tree().bound()) >= board.bound();
    heuristics.finish(search, &team.tree().master());
    if (lessons != nullptr) lessons->take_back(team.tree().focus());
    return tree_answered ? Method::kBranchAndCut : Method::kExtensive;
}

}  // namespace domsip
