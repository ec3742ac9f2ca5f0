#include "methods/extensive.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "linear/mip.hpp"
#include "methods/extensive_form.hpp"
#include "methods/restriction.hpp"

namespace domsip {
namespace {

using Claim = HighsReport::Claim;

// Below the dominance tolerance. At HiGHS's default, outcomes that tie with a benchmark point lie
// within its tolerance of their limit but not on it, which has been seen to spoil its answer.
constexpr const char* kFirstTolerance = "1e-8";
// An answer that took no more iterations than this is confirmed, which costs only milliseconds.
constexpr int kQuickIterations = 300;
constexpr int kTinyEntries = 5000;
constexpr int kIterationsPerTurn = 200;

// With a few costs this far above the rest in one row, HiGHS has been seen to prove wrong bounds.
bool has_extreme_costs(const Program& program) {
    Vector costs = program.core.cost;
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const Change& change = program.scenarios.changes[r];
        if (change.slot == Slot::kCost) costs[change.column] = program.scenarios[0][r];
    }
    for (double& cost : costs) cost = std::abs(cost);
    std::erase(costs, 0);
    std::ranges::sort(costs);
    return !costs.empty() && costs.back() > 1e7 * costs[costs.size() / 10];
}

class Extensive {
  public:
    Extensive(Search& search, const Rival& rival)
        : search_(search),
          rival_(rival),
          workspace_(search.stop, search.settings.diagnostics),
          program_(search.program),
          form_(program_, search.board.objective(), true, search.stop),
          offset_(search.board.objective().offset) {}

    [[nodiscard]] const LinearModel& model() const { return form_.model; }

    void solve_lp() {
        Lp lp(search_.workspace, 1e-9);
        lp.model() = form_.model;
        const LpStatus status = lp.solve();
        ++search_.board.nodes;
        if (status == LpStatus::kInfeasible) search_.board.raise_bound(kInfinity);
        if (status != LpStatus::kOptimal) return;
        take(lp.primal());
        search_.board.raise_bound(lp.bound() + offset_);
    }

    void solve_mip() {
        Scoreboard& board = search_.board;
        if (extreme_costs_) {
            search_.notes.emplace_back(
                "Some costs are over 1e7 times the others, so the deterministic equivalent gave "
                "decisions but no bound.");
            run({}, false);
            return;
        }
        // HiGHS's solution may pass its own tolerances and fail ours. Then it runs with tighter
        // ones.
        for (const bool strict : {false, true}) {
            const HighsOptions options{
                {"mip_feasibility_tolerance", strict ? "1e-9" : kFirstTolerance}};
            const bool tiny = count(form_.model.matrix.entries) <= kTinyEntries;
            const HighsReport report = run(options, !tiny);
            double bound = bound_of(report);
            if (tiny && report.claim != Claim::kLimit && report.iterations <= kQuickIterations) {
                bound = confirm(bound);
            }
            if (is_credible(bound)) board.raise_bound(bound);
            if (board.gap_closed() || board.gap_is_round_off() || report.claim == Claim::kLimit)
                return;
        }
    }

  private:
    // By our own branch and bound, whose bounds are certified, or else by HiGHS without presolve.
    double confirm(double bound) {
        Scoreboard& board = search_.board;
        MipLimits limits;
        limits.nodes = 2000;
        limits.finish = false;
        limits.cutoff = board.value() - offset_;
        if (workspace_.is_small(form_.model)) {
            const MipAnswer own = Mip(workspace_).solve(form_.model, limits);
            if (!own.solution.empty()) take(own.solution);
            const double proven = own.bound + offset_;
            if (proven >= std::min(bound, board.cutoff())) return proven;
        }
        const std::int64_t counted = std::exchange(board.nodes, 0);
        const HighsReport second =
            run({{"presolve", "off"}, {"mip_feasibility_tolerance", "1e-9"}}, false);
        board.nodes = counted;
        return second.claim == Claim::kOptimal ? std::min(bound, second.bound) : bound;
    }

    [[nodiscard]] double bound_of(const HighsReport& report) const {
        return report.claim == Claim::kInfeasible ? kInfinity : report.bound;
    }

    // A bound above a decision that we hold discredits the run.
    [[nodiscard]] bool is_credible(double bound) const {
        if (extreme_costs_) return false;
        const auto& incumbent = search_.board.incumbent();
        return !incumbent || bound <= incumbent->objective + (1e-6 * incumbent->size) +
                                          search_.board.allowed_gap(incumbent->objective);
    }

    // Unless `trusted`, bounds are withheld while the answer could still be a quick one.
    HighsReport run(const HighsOptions& options, bool trusted) {
        Scoreboard& board = search_.board;
        MipLimits limits;
        // Repairing HiGHS's solution may cost a little.
        limits.relative_gap = 0.98 * search_.settings.gap;
        limits.absolute_gap = 0.98 * board.allowed_gap(0);
        limits.highs = options;
        if (rival_) {
            // On a small equivalent, sub-MIPs and strong branching take half of the time, and no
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
                   rival_(highs_mip_work(form_.model, std::max<std::int64_t>(iterations, 0)),
                          now.bound);
        };
        ++search_.workspace.effort.mip_solves;
        HighsReport report = run_highs_mip(workspace_, form_.model, limits, start(),
                                           {offset_, rival_ ? kIterationsPerTurn : 0, watch});
        count_nodes(report);
        if (!report.primal.empty()) take(report.primal);
        return report;
    }

    [[nodiscard]] int base_of(int scenario) const {
        return program_.first_columns + (scenario * (program_.second_columns() + 1));
    }

    [[nodiscard]] Vector start() const {
        const auto& incumbent = search_.board.incumbent();
        if (!incumbent) return {};
        const Vector outcomes = search_.direct.outcomes(incumbent->x, incumbent->recourse_cost);
        if (!std::ranges::all_of(outcomes, [](double f) { return std::isfinite(f); })) return {};
        Vector z = incumbent->x;
        z.resize(base_of(count(outcomes)));
        for (int l = 0; l < count(outcomes); ++l) {
            for (const auto& [j, value] : incumbent->recourse[l]) z[base_of(l) + j] = value;
            z[base_of(l + 1) - 1] = outcomes[l];
        }
        for (const Target& target : program_.targets) {
            for (int k = 0; k + 1 < target.size(); ++k) {
                for (const double outcome : outcomes) {
                    const double excess =
                        std::max(0.0, outcome - target.allowance() - target.points()[k]);
                    z.push_back(target.order() == 2
                                    ? excess
                                    : static_cast<double>(target.level(outcome) > k));
                }
            }
        }
        return z;
    }

    // Offers a solution of the equivalent, after repair if it is not good enough as it stands.
    void take(Vector z) {
        if (z == last_taken_) return;
        last_taken_ = z;
        snap(form_.model, z);
        const Vector x(z.begin(), z.begin() + program_.first_columns);
        const int rows = program_.core.rows() - program_.first_rows + 1;
        Vector costs;
        std::vector<SparseVector> recourse;
        for (int l = 0; l < program_.scenarios.size(); ++l) {
            recourse.push_back(
                nonzeros(std::span(z).subspan(base_of(l), program_.second_columns())));
            const int row = program_.first_rows + ((l + 1) * rows) - 1;
            double& outcome = z[base_of(l + 1) - 1];
            outcome = 0;
            outcome = dot(form_.model.matrix[row], z) - form_.model.row_lower[row];
            costs.push_back(0);
            for (const auto& [j, cost] : form_.model.matrix[row]) {
                if (j >= base_of(l) && j + 1 < base_of(l + 1)) costs.back() += cost * z[j];
            }
        }
        if (meets_rows(form_.model, form_.scenario_rows, z, kFeasibility / 100) &&
            search_.acceptance.offer(x, costs, recourse))
            return;
        if (search_.acceptance.offer(x) != Verdict::kAccepted)
            Restriction(search_).repair(x, std::move(recourse));
    }

    Search& search_;
    const Rival& rival_;
    Workspace workspace_;  // the search's own is in use while HiGHS waits
    const Program& program_;
    ExtensiveForm form_;

    double offset_;
    bool extreme_costs_ = has_extreme_costs(program_);
    Vector last_taken_;
};

}  // namespace

void solve_extensive(Search& search, const Rival& rival) {
    search.set_phase("extensive");
    Extensive extensive(search, rival);
    if (search.stop.requested() || search.board.nodes >= search.settings.node_limit) return;
    const auto needs_binaries = [](const Target& target) {
        return target.order() == 1 && target.size() > 1;
    };
    if (search.program.core.has_integers() ||
        std::ranges::any_of(search.program.targets, needs_binaries)) {
        extensive.solve_mip();
    } else if (!rival ||
               rival(highs_mip_work(extensive.model(), extensive.model().rows()), kInfinity)) {
        extensive.solve_lp();
    }
}

}  // namespace domsip
