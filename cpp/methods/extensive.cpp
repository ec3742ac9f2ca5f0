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

// Up to this size a second opinion costs only milliseconds.
constexpr int kTinyEntries = 1500;

class Extensive {
  public:
    explicit Extensive(Search& search)
        : search_(search),
          program_(search.program),
          form_(program_, search.board.objective(), true),
          recourse_rows_(form_.model),
          offset_(search.board.objective().offset) {
        recourse_rows_.keep_first_rows(form_.scenario_rows);
        std::ranges::fill(recourse_rows_.box.upper, kInfinity);
    }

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

    void solve_mip(std::int64_t nodes) {
        Scoreboard& board = search_.board;
        const std::int64_t last_node =
            board.nodes + std::min<std::int64_t>(nodes, std::numeric_limits<int>::max());
        // HiGHS's solution may pass its own tolerances and fail ours. Then it runs with tighter
        // ones.
        for (const bool strict : {false, true}) {
            HighsOptions options;
            if (strict) options.emplace_back("mip_feasibility_tolerance", "1e-9");
            const bool tiny = count(form_.model.matrix.entries) <= kTinyEntries;
            const HighsReport report = run(options, last_node, !tiny);
            double bound = bound_of(report);
            if (tiny && report.claim == Claim::kOptimal && report.nodes < 1000) {
                options.emplace_back("presolve", "off");
                const std::int64_t counted = board.nodes;
                const HighsReport second = run(options, last_node + report.nodes, false);
                if (second.claim == Claim::kOptimal) bound = std::min(bound, bound_of(second));
                board.nodes = counted;
            }
            if (is_credible(bound)) board.raise_bound(bound);
            if (board.gap_closed() || board.gap_is_round_off() || report.claim == Claim::kLimit)
                return;
        }
    }

  private:
    [[nodiscard]] double bound_of(const HighsReport& report) const {
        return report.claim == Claim::kInfeasible ? kInfinity : report.bound;
    }

    // A bound above a decision that we hold discredits the run.
    [[nodiscard]] bool is_credible(double bound) const {
        const auto& incumbent = search_.board.incumbent();
        return !incumbent || bound <= incumbent->objective + (1e-6 * incumbent->size) +
                                          search_.board.allowed_gap(incumbent->objective);
    }

    HighsReport run(const HighsOptions& options, std::int64_t last_node, bool publish) {
        Scoreboard& board = search_.board;
        const std::int64_t first_node = board.nodes;
        MipLimits limits;
        // Repairing HiGHS's solution may cost a little.
        limits.relative_gap = 0.98 * search_.settings.gap;
        limits.absolute_gap = 0.98 * board.allowed_gap(0);
        limits.highs = options;
        const std::int64_t nodes =
            std::min<std::int64_t>(last_node - first_node, std::numeric_limits<int>::max());
        limits.highs.emplace_back("mip_max_nodes",
                                  std::to_string(std::max<std::int64_t>(nodes, 0)));
        const auto watch = [&](const HighsReport& now) {
            if (!now.primal.empty()) {
                take(now.primal);
                return;
            }
            board.nodes = first_node + now.nodes;
            if (publish && is_credible(now.bound)) board.raise_bound(now.bound);
        };
        ++search_.workspace.effort.mip_solves;
        HighsReport report =
            run_highs_mip(search_.workspace, form_.model, limits, start(), offset_, watch);
        board.nodes = std::max(board.nodes, first_node + report.nodes);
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
        if (is_feasible(recourse_rows_, z) && search_.acceptance.offer(x, costs, recourse)) return;
        if (search_.acceptance.offer(x) != Verdict::kAccepted)
            Restriction(search_).repair(x, recourse);
    }

    Search& search_;
    const Program& program_;
    ExtensiveForm form_;
    LinearModel recourse_rows_;  // the equivalent without the targets
    double offset_;
    Vector last_taken_;
};

}  // namespace

void solve_extensive(Search& search, std::int64_t nodes) {
    search.set_phase("extensive");
    Extensive extensive(search);
    if (nodes <= 0) return;
    const auto needs_binaries = [](const Target& target) {
        return target.order() == 1 && target.size() > 1;
    };
    if (search.program.core.has_integers() ||
        std::ranges::any_of(search.program.targets, needs_binaries)) {
        extensive.solve_mip(nodes);
    } else {
        extensive.solve_lp();
    }
}

}  // namespace domsip
