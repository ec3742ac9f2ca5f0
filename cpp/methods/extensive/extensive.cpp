#include "methods/extensive/extensive.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "linear/mip.hpp"
#include "linear/moderation.hpp"
#include "methods/extensive/reductions.hpp"
#include "methods/extensive/solutions.hpp"

namespace domsip {
namespace {

using Claim = HighsReport::Claim;

// An answer that took no more iterations than this is confirmed, which costs only milliseconds.
constexpr int kQuickIterations = 300;
constexpr int kTinyEntries = 5000;
constexpr int kIterationsPerTurn = 200;

constexpr int kSofteningTries = 2;
// Our own search holds every node that it has made.
constexpr std::int64_t kOwnNodesAlone = 2'000'000;
constexpr std::int64_t kOwnNodesToConfirm = 2000;
constexpr std::int64_t kAllTheWork = std::int64_t{1} << 56;

class Extensive {
  public:
    Extensive(Search& search, Heuristics& heuristics, const Rival& rival)
        : search_(search),
          heuristics_(heuristics),
          rival_(rival),
          workspace_(search.prepared.whole(), search.stop, search.settings.diagnostics),
          program_(search.prepared.whole()),
          form_(program_, search.board.whole_objective(), true, search.stop),
          offset_(search.board.whole_objective().offset) {}

    [[nodiscard]] const LinearModel& model() const { return form_.model; }

    void solve_lp() {
        Lp lp(search_.workspace, tolerance::kEquivalentFeasibility);
        lp.model() = form_.model;
        lp.set_use(LpUse::kOnce);
        const LpStatus status = lp.solve();
        ++search_.board.nodes;
        if (status == LpStatus::kInfeasible) search_.board.raise_bound(kInfinity);
        if (status != LpStatus::kOptimal) return;
        take(lp.primal());
        search_.board.raise_bound(lp.bound() + offset_);
    }

    void solve_mip() {
        Scoreboard& board = search_.board;
        if (rival_ && !runs_as_if_alone() && search_.pool.structure().integer)
            bound_flows(search_, form_.model);
        double usual = board.unit();
        for (int round = 0; round < kSofteningTries; ++round) {
            const bool softened = soften_penalties(usual);
            moderate_ = workspace_.forgives_dust && has_moderate_rows(for_highs()) &&
                        has_moderate_costs(usual);
            if (moderate_) {
                solve_in_highs();
            } else {
                run(tolerance::kHighsDefault, false);
            }
            if ((moderate_ && !softened) || is_settled()) return;
            // Costs that the best decision pays are no penalties.
            const double paid = board.incumbent() ? std::abs(board.value() - offset_) : 0;
            if (paid <= tolerance::kSoftPenalty * usual) break;
            usual = paid;
        }
        // On a large model our own search is slow, and takes no turns: the rival goes first.
        if (rival_ && !workspace_.is_small(form_.model) && !rival_({kAllTheWork, -kInfinity}))
            return;
        const std::int64_t nodes = rival_ ? kOwnNodesToConfirm : kOwnNodesAlone;
        board.raise_bound(own_bound(std::min(nodes, search_.settings.node_limit - board.nodes)));
        if (is_settled() || rival_) return;
        search_.notes.emplace_back(
            "Some numbers are millions of times the others in their row or in the objective, so "
            "HiGHS could not prove the deterministic equivalent. Try the method auto.");
    }

  private:
    [[nodiscard]] bool is_settled() const {
        const Scoreboard& board = search_.board;
        return board.gap_closed() || board.gap_is_round_off() || search_.stop.requested() ||
               board.nodes >= search_.settings.node_limit;
    }

    // With large scenarios, any other option or start makes HiGHS many times faster or slower, as
    // if by chance. So the rival runs as the method does alone, though its model has any tenders.
    [[nodiscard]] bool runs_as_if_alone() const { return rival_ && search_.pool.has_large_block(); }

    [[nodiscard]] const LinearModel& for_highs() const { return soft_ ? *soft_ : form_.model; }

    // Lower costs relax the equivalent, in the objective and in the rows that define the outcomes.
    bool soften_penalties(double usual_cost) {
        LinearModel soft = form_.model;
        bool changed = soften_costs(soft, usual_cost);
        for (int l = 0; l < program_.scenarios.size(); ++l) {
            const int row = ExtensiveForm::outcome_row(program_, l);
            const double usual = usual_entry(soft, row);
            for (int at = soft.matrix.start[row]; at < soft.matrix.start[row + 1]; ++at) {
                auto& [j, cost] = soft.matrix.entries[at];
                const double before = cost;
                cost = softened(cost, soft.box.lower[j], soft.box.upper[j], usual);
                changed = changed || cost != before;
            }
        }
        soft_ = changed ? std::optional(std::move(soft)) : std::nullopt;
        return changed;
    }

    [[nodiscard]] bool has_moderate_costs(double usual) const {
        const double most = tolerance::kHighsRange * usual;
        return std::ranges::all_of(for_highs().cost, [&](double c) { return std::abs(c) <= most; });
    }

    void solve_in_highs() {
        Scoreboard& board = search_.board;
        // HiGHS's solution may pass its own tolerances and fail ours. Then it runs with tighter
        // ones.
        for (const double feasibility : {tolerance::kHighsEquivalent, tolerance::kHighsStrict}) {
            const bool tiny = count(form_.model.matrix.entries) <= kTinyEntries;
            const HighsReport report = run(feasibility, !tiny);
            double bound = bound_of(report);
            if (tiny && report.claim != Claim::kLimit && report.iterations <= kQuickIterations) {
                bound = confirm(bound);
            }
            if (is_credible(bound)) board.raise_bound(bound);
            if (board.gap_closed() || board.gap_is_round_off() || report.claim == Claim::kLimit)
                return;
        }
    }

    // What our own branch and bound proves, whose bounds are certified.
    double own_bound(std::int64_t nodes) {
        Scoreboard& board = search_.board;
        MipLimits limits;
        limits.nodes = nodes;
        limits.cutoff = board.value() -
                        (board.incumbent() ? board.allowed_gap(board.value()) / 2 : 0) - offset_;
        MipAnswer own;
        BranchAndBound(workspace_).solve(form_.model, limits, own);
        if (!own.solution.empty()) take(own.solution);
        return own.bound + offset_;
    }

    // By our own search, or else by HiGHS without presolve.
    double confirm(double bound) {
        Scoreboard& board = search_.board;
        if (workspace_.is_small(form_.model)) {
            const double proven = own_bound(kOwnNodesToConfirm);
            if (proven >= std::min(bound, board.cutoff())) return proven;
        }
        const std::int64_t counted = std::exchange(board.nodes, 0);
        const HighsReport second = run(tolerance::kHighsStrict, false, {{"presolve", "off"}});
        board.nodes = counted;
        return second.claim == Claim::kOptimal ? std::min(bound, second.bound) : bound;
    }

    [[nodiscard]] double bound_of(const HighsReport& report) const {
        return report.claim == Claim::kInfeasible ? kInfinity : report.bound;
    }

    // A bound above a decision that we hold discredits the run.
    [[nodiscard]] bool is_credible(double bound) const {
        if (!moderate_) return false;
        const auto& incumbent = search_.board.incumbent();
        return !incumbent ||
               bound <= incumbent->objective +
                            (incumbent->error * tolerance::kExplainedGap / tolerance::kDualityGap) +
                            (tolerance::kExplainedGap * std::abs(incumbent->objective)) +
                            search_.board.allowed_gap(incumbent->objective);
    }

    // Unless `trusted`, bounds are withheld while the answer could still be a quick one.
    HighsReport run(double feasibility, bool trusted, const HighsOptions& options = {}) {
        Scoreboard& board = search_.board;
        MipLimits limits;
        // Repairing HiGHS's solution may cost a little.
        limits.relative_gap = 0.98 * search_.settings.gap;
        limits.absolute_gap = 0.98 * board.allowed_gap(0);
        limits.feasibility = feasibility;
        limits.highs = options;
        if (rival_ && !runs_as_if_alone()) {
            // With small scenarios, sub-MIPs and strong branching take half of the time, and no
            // turn can end within them.
            limits.highs.insert(limits.highs.end(),
                                {{"mip_heuristic_run_rins", "false"},
                                 {"mip_heuristic_run_rens", "false"},
                                 {"mip_heuristic_run_root_reduced_cost", "false"},
                                 {"mip_pscost_minreliable", "2"}});
        }
        const auto nodes = std::clamp<std::int64_t>(search_.settings.node_limit - board.nodes, 0,
                                                    std::numeric_limits<int>::max());
        limits.highs.emplace_back("mip_max_nodes", std::to_string(nodes));

        HighsReport seen;
        const auto count_nodes = [&](const HighsReport& now) {
            board.nodes += std::max<std::int64_t>(0, now.nodes - seen.nodes);
            seen.nodes = now.nodes;
        };
        const auto watch = [&](const HighsReport& now) {
            if (!now.primal.empty()) {
                take(now.primal);
                return true;
            }
            count_nodes(now);
            if ((trusted || now.iterations > kQuickIterations) && is_credible(now.bound))
                board.raise_bound(now.bound);
            const std::int64_t iterations =
                now.iterations - std::exchange(seen.iterations, now.iterations);
            return !rival_ ||
                   rival_({highs_mip_work(form_.model, std::max<std::int64_t>(iterations, 0)),
                           now.bound, &workspace_.highs});
        };
        ++search_.workspace.effort.mip_solves;
        HighsReport report = run_highs_mip(workspace_, for_highs(), limits, start(),
                                           {offset_, rival_ ? kIterationsPerTurn : 0, watch});
        count_nodes(report);
        if (!report.primal.empty()) take(report.primal);
        return report;
    }

    [[nodiscard]] Vector start() const {
        const auto& incumbent = search_.board.incumbent();
        if (!incumbent || (runs_as_if_alone() && last_taken_.empty() && !search_.settings.start))
            return {};
        return solution_of(search_, *incumbent);
    }

    void take(Vector z) {
        if (z == last_taken_) return;
        last_taken_ = z;
        offer_solution(search_, heuristics_, form_, std::move(z));
    }

    Search& search_;
    Heuristics& heuristics_;
    const Rival& rival_;
    Workspace workspace_;  // the search's own is in use while HiGHS waits
    const Program& program_;
    ExtensiveForm form_;

    double offset_;
    std::optional<LinearModel> soft_;
    bool moderate_ = true;  // whether HiGHS's bounds can be believed
    Vector last_taken_;
};

}  // namespace

void solve_extensive(Search& search, Heuristics& heuristics, const Rival& rival) {
    const auto call = search.statistics.call(PartKind::kMethod, "extensive");
    search.set_phase(Phase::kExtensive);
    Extensive extensive(search, heuristics, rival);
    if (search.stop.requested() || search.board.nodes >= search.settings.node_limit) return;
    if (extensive.model().has_integers()) {
        extensive.solve_mip();
    } else if (!rival ||
               rival({highs_mip_work(extensive.model(), extensive.model().rows()), kInfinity})) {
        extensive.solve_lp();
    }
}

}  // namespace domsip
