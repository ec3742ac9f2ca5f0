#include "methods/branch_and_cut/cut_loop.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr int kRoundsPerVisit = 200;
constexpr double kLargestRadius = 1e13;
constexpr std::int64_t kLongVisit = 200'000'000;

}  // namespace

CutLoop::End CutLoop::run(std::int64_t turn_ends) {
    pause_at_ = std::max(turn_ends, search_.work() + kLongVisit);
    last_help_ = &search_.statistics.part(PartKind::kBound, "master");
    for (const auto& [source, part] : sources_.all) source->enter_node();
    if (const auto end = node_.bound == -kInfinity ? bound_master() : std::nullopt) return *end;

    while (node_.rounds() <= kRoundsPerVisit && !must_pause()) {
        const bool open = node_.solve_master();
        if (open)
            heuristics_.run({search_, Occasion::kPause, node_.point.x, nullptr, &node_.master});
        if (open && !node_.is_pruned() && separate()) {
            offer_if_close();
            continue;
        }
        if (search_.stop.requested()) break;
        if (open && !node_.is_pruned()) return End::kNeedsBranching;
        ++last_help_->prunes;
        return End::kClosed;
    }
    return End::kPostponed;
}

bool CutLoop::separate() {
    return sources_.until(node_, [&](BoundSource& source) {
        const bool was_open = !node_.is_pruned();
        const bool again = source.separate(node_);
        if (was_open && (again || node_.is_pruned())) last_help_ = &search_.statistics.running();
        return again;
    });
}

// Cuts that only raise estimates close in on the optimum from below without ever naming a decision.
void CutLoop::offer_if_close() {
    const MasterPoint& point = node_.point;
    const auto raises_estimate = [&](const CutPointer& cut) {
        const int last = cut->entries.empty() ? 0 : cut->entries.back().index;
        return last > node_.master.elastic_column() && last < node_.master.columns();
    };
    if (!point.is_whole() || node_.structure.integer || point.known.empty() ||
        !std::ranges::all_of(point.cuts, raises_estimate) ||
        !node_.relaxation.has_passed(point.x, false))
        return;
    const double objective = search_.board.objective_of(point.x, node_.separator.outcomes());
    const bool close = objective - node_.bound <= search_.board.allowed_gap(objective) / 100;
    if (!close && ++unoffered_ % 16 != 1) return;
    const auto call = search_.statistics.call(PartKind::kHeuristic, "master_point");
    search_.acceptance.offer(point.x, point.known);
}

// Far corners are slow to solve at, and this point shows how far to look.
bool CutLoop::cut_at_mean_point() {
    Relaxation& relaxation = node_.relaxation;
    const bool is_large =
        search_.pool.has_large_block() || search_.settings.diagnostics.eager_search;
    if (node_.structure.integer || !is_large || !relaxation.mean_point()) return false;
    const Vector& x = *relaxation.mean_point();
    if (std::ranges::any_of(x,
                            [](double value) { return std::abs(value) > tolerance::kLargeTerm; }))
        return false;
    for (const double value : x) radius_ = std::max(radius_, 2 * std::abs(value));
    node_.point = {.z = x, .x = x};
    node_.point.z.resize(node_.master.columns(), -tolerance::kLargeTerm);
    node_.point.z[node_.master.elastic_column()] = 0;
    return node_.separate(relaxation.can_sample() ? relaxation.sample(x)
                                                  : relaxation.pass(x, true));
}

// Until cuts bound the master, it is solved in a box that grows around a feasible point. Returns
// nothing once it is bounded.
std::optional<CutLoop::End> CutLoop::bound_master() {
    const auto call = search_.statistics.call(PartKind::kBound, "growing_box");
    Master& master = node_.master;
    MasterPoint& point = node_.point;
    const Box whole = master.box();
    if (node_.depth > 0) radius_ = std::min(radius_, tolerance::kFar / 100);
    const int first = search_.program.first_columns;
    for (int round = 0; round < kRoundsPerVisit && !must_pause(); ++round) {
        if (master.solve(kInfinity) != LpStatus::kUnbounded) return std::nullopt;
        const Vector centre = master.point();
        if (round == 0 && node_.depth == 0 && cut_at_mean_point()) continue;
        for (int j = 0; j < first; ++j) radius_ = std::max(radius_, 2 * std::abs(centre[j]));
        if (radius_ > kLargestRadius) return End::kClosed;
        for (int j = 0; j < count(centre); ++j) {
            const double reach = j < first ? radius_ : 1e4 * radius_;
            if (std::isinf(whole.lower[j])) master.box().lower[j] = centre[j] - reach;
            if (std::isinf(whole.upper[j])) master.box().upper[j] = centre[j] + reach;
        }
        const int rows = master.cuts_in_rows();
        const bool moved =
            master.solve(kInfinity) == LpStatus::kOptimal && master.point() != point.z;
        master.box() = whole;
        if (search_.is_warm && master.cuts_in_rows() > rows) continue;  // some woke from the pool
        if (moved) {
            point = {.z = master.point(),
                     .x = {master.point().begin(), master.point().begin() + first}};
            Relaxation& relaxation = node_.relaxation;
            if (relaxation.can_sample() && node_.separate(relaxation.sample(point.x))) continue;
            if (node_.separate(relaxation.pass(point.x, true))) continue;
            // Without a cap, only the scenarios' levels stand between the master and infinity.
            if (!search_.risk.is_capped() && node_.open_level()) return End::kNeedsBranching;
        }
        radius_ *= 10;
    }
    return End::kPostponed;
}

}  // namespace domsip
