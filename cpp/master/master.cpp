#include "master/master.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/presolve.hpp"

namespace domsip {
namespace {

constexpr int kPoolSize = 200;
constexpr int kPoolEntries = 200'000;
// The next solve of a sequence needs the cuts of the whole tree, and not only those of its end.
constexpr int kPoolsOfSequence = 6;
constexpr int kTrialPivots = 15;
constexpr int kDormantCuts = 60;
constexpr int kWokenAtOnce = 8;

}  // namespace

Master::Master(Search& search)
    : search_(search),
      first_(search.program.first_columns),
      lp_(search.workspace, tolerance::kMasterFeasibility),
      first_stage_(search.program.first_stage()),
      offset_(search.board.objective().offset),
      objective_row_(search.program.first_rows + search.pool.structure().induced.rows()) {
    const LinearModel& induced = search.pool.structure().induced;
    for (int i = 0; i < induced.rows(); ++i)
        first_stage_.add_row(induced.matrix[i], -kInfinity, induced.row_upper[i]);
    first_stage_.cost = search.board.objective().linear;
    first_stage_.add_column(0, 0, 0);
    for (const Risk::Term& term : search.risk.terms) {
        const double cost = term.sum == Risk::kObjective ? term.weight : 0;
        for (const double weight : term.measure->estimates())
            first_stage_.add_column(cost * weight, -kInfinity, kInfinity);
    }
    objective_ = first_stage_.cost;
    root_box_ = first_stage_.box;
    lp_.model() = first_stage_;
    lp_.model().add_row(nonzeros(objective_), -kInfinity, kInfinity);
}

void Master::load(const Box& box, const Snapshot& snapshot) {
    lp_.model().box = box;
    lp_.model().box.lower.resize(objective_.size(), 0);
    lp_.model().box.upper.resize(objective_.size(), 1);
    lp_.model().keep_first_rows(objective_row_ + 1);
    rows_.clear();
    for (const CutPointer& cut : snapshot.rows) append(cut);
    dormant_ = snapshot.dormant;
    if (snapshot.basis.empty() || snapshot.indicators == indicators()) {
        lp_.load(snapshot.basis);
    } else {
        Basis basis = snapshot.basis;
        basis.insert(basis.begin() + columns() + snapshot.indicators,
                     indicators() - snapshot.indicators, Place::kLower);
        lp_.load(basis);
    }
    purge_at_ = (2 * count(rows_)) + 40 + (2 * estimates());
}

Master::Snapshot Master::snapshot() const {
    Basis basis = lp_.basis();
    const int first_cut = lp_.model().columns() + objective_row_ + 1;
    if (basis.empty()) return {rows_, dormant_, {}};
    basis.resize(first_cut + rows_.size(), Place::kBasic);
    Snapshot kept{{}, dormant_, Basis(basis.begin(), basis.begin() + first_cut), indicators()};
    for (int r = 0; r < count(rows_); ++r) {
        if (basis[first_cut + r] != Place::kBasic) {
            kept.rows.push_back(rows_[r]);
            kept.basis.push_back(basis[first_cut + r]);
            rows_[r]->last_used = solves_;
        } else if (rows_[r]->local) {
            kept.dormant.push_back(rows_[r]);
        }
    }
    const int surplus = count(kept.dormant) - kDormantCuts - first_;
    if (surplus > 0) kept.dormant.erase(kept.dormant.begin(), kept.dormant.begin() + surplus);
    return kept;
}

bool Master::prices_indicators() const {
    for (int j = columns(); j < count(reduced_costs()); ++j) {
        if (!box().fixed(j) && std::abs(reduced_costs()[j]) > tolerance::kDualityGapFloor)
            return true;
    }
    return false;
}

void Master::add_indicators(int added) {
    const Snapshot before = snapshot();
    for (int k = 0; k < added; ++k) lp_.model().add_column(0, 0, 1);
    objective_.resize(lp_.model().columns());
    load(Box(box()), before);
}

void Master::append(const CutPointer& cut) {
    rows_.push_back(cut);
    lp_.model().add_row(cut->entries, -kInfinity, limit_of(*cut));
}

void Master::add(const Cuts& cuts) {
    if (count(rows_) >= purge_at_) load(Box(box()), snapshot());
    for (const CutPointer& cut : cuts) {
        cut->last_used = solves_;
        append(cut);
        if (!cut->local) pool_.push_back(cut);
    }
    forget_stale_cuts();
}

void Master::forget_stale_cuts() {
    // Every solve searches the pool, and with many columns each cut is long.
    const int capacity =
        (search_.is_in_sequence ? kPoolsOfSequence : 1) *
        std::min(kPoolSize + (8 * columns()), std::max(kPoolSize, kPoolEntries / columns()));
    if (count(pool_) <= capacity) return;
    std::ranges::stable_sort(pool_, std::greater{}, &Cut::last_used);
    pool_.resize(2 * capacity / 3);
}

bool Master::wake_violated() {
    std::vector<std::pair<double, CutPointer>> violated;
    for (const Cuts* cuts : {&pool_, &dormant_}) {
        for (const CutPointer& cut : *cuts) {
            const double violation = dot(cut->entries, point()) - limit_of(*cut);
            search_.workspace.effort.work += 5 + (2 * count(cut->entries));
            if (violation <=
                tolerance::kCutViolation + (tolerance::kSolveRoundOff * std::abs(cut->limit)))
                continue;
            if (std::ranges::find(rows_, cut) == rows_.end())
                violated.emplace_back(-violation, cut);
        }
    }
    std::ranges::stable_sort(violated, {}, [](const auto& pair) { return pair.first; });
    violated.resize(std::min(count(violated), kWokenAtOnce + estimates()));
    for (const auto& [violation, cut] : violated) {
        cut->last_used = solves_;
        append(cut);
        if (cut->local) std::erase(dormant_, cut);
    }
    return !violated.empty();
}

LpStatus Master::solve(double cutoff) {
    ++solves_;
    const std::int64_t before = search_.work();
    LpStatus status = lp_.solve(cutoff - offset_);
    while (status == LpStatus::kOptimal && bound() < cutoff && wake_violated())
        status = lp_.solve(cutoff - offset_);
    solve_work_ += (search_.work() - before - solve_work_) / 8;
    return status;
}

double Master::try_range(int column, double lower, double upper, double cutoff) {
    const double old_lower = std::exchange(box().lower[column], lower);
    const double old_upper = std::exchange(box().upper[column], upper);
    const double found = lp_.probe(cutoff - offset_, kTrialPivots) + offset_;
    box().lower[column] = old_lower;
    box().upper[column] = old_upper;
    return found;
}

double Master::try_cut(const Snapshot& snapshot, const CutPointer& cut, double cutoff) {
    load(box(), snapshot);
    append(cut);
    const double found = solve(cutoff) == LpStatus::kInfeasible ? kInfinity : bound();
    load(box(), snapshot);
    return found;
}

double Master::minimise(const SparseVector& cost, double limit) {
    LinearModel& model = lp_.model();
    std::ranges::fill(model.cost, 0);
    for (const auto& [j, value] : cost) model.cost[j] = value;
    model.row_upper[objective_row_] = limit - offset_;
    const LpStatus status = lp_.solve();
    model.row_upper[objective_row_] = kInfinity;
    model.cost = objective_;
    return status == LpStatus::kInfeasible ? kInfinity : lp_.bound();
}

void Master::set_strict(bool strict) {
    strict_ = strict;
    for (int r = 0; r < count(rows_); ++r)
        lp_.model().row_upper[objective_row_ + 1 + r] = limit_of(*rows_[r]);
}

std::optional<Vector> Master::solve_stricter(const Vector& point) {
    const Box whole = box();
    for (int j = 0; j < first_; ++j) {
        if (first_stage_.integer[j] != 0) box().lower[j] = box().upper[j] = point[j];
    }
    set_strict(true);
    const LpStatus status = solve(kInfinity);
    set_strict(false);
    box() = whole;
    if (status != LpStatus::kOptimal) return std::nullopt;
    return Vector(lp_.primal().begin(), lp_.primal().begin() + first_);
}

void Master::set_elastic(bool elastic) {
    Vector& cost = lp_.model().cost;
    cost = objective_;
    if (elastic) std::ranges::fill(cost, 0);
    cost[elastic_column()] = elastic ? 1 : 0;
    box().upper[elastic_column()] = elastic ? kInfinity : 0;
}

void Master::tighten_by_reduced_costs(double limit) {
    const double room = limit - bound();
    if (!(room >= 0) || std::isinf(room)) return;
    for (int j = 0; j < first_; ++j) {
        const double d = lp_.reduced_costs()[j];
        const double from = d > 0 ? box().lower[j] : box().upper[j];
        if (d == 0 || first_stage_.integer[j] == 0 ||
            std::abs(point()[j] - from) > tolerance::kWholeBound)
            continue;
        const double reach = std::floor((room / std::abs(d)) + tolerance::kProvenWholeBound);
        if (reach >= std::min(box().upper[j] - box().lower[j], tolerance::kFar)) continue;
        (d > 0 ? box().upper[j] : box().lower[j]) = from + std::copysign(reach, d);
    }
}

bool Master::propagate() {
    search_.workspace.effort.work +=
        10 * static_cast<std::int64_t>(first_stage_.matrix.entries.size());
    return domsip::propagate(first_stage_, box());
}

}  // namespace domsip
