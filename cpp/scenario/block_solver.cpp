#include "scenario/block_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "scenario/envelope.hpp"

namespace domsip {
namespace {

using Range = BoxCache::Range;

MipLimits limits_for(int effort, bool small) {
    constexpr std::array<int, kFullEffort + 1> kNodes{1, 200, 3'000, 15'000};
    constexpr std::array<double, kFullEffort + 1> kGapOfLarge{1e-2, 1e-3, 1e-5, 0};
    MipLimits limits;
    limits.nodes = kNodes.at(effort);
    limits.finish = effort == kFullEffort;
    limits.relative_gap = small ? 0 : kGapOfLarge.at(effort);
    limits.absolute_gap = tolerance::kClosedGap;
    return limits;
}

// Where each link may lie, whatever the others do in their ranges, for `x` to stay feasible.
void find_fits(const Block& block, const LinearModel& model, const Vector& x,
               std::vector<BoxCache::Side>& sides) {
    for (int k = 0; k < count(sides); ++k) {
        const LinkRole& role = block.roles[k];
        const double at = x[block.own() + k];
        sides[k].fits = {role.alone || role.less_helps ? -kInfinity : at,
                         role.alone || role.more_helps ? kInfinity : at};
    }
    for (int i = 0; i < model.rows(); ++i) {
        const auto row = model.matrix[i];
        if (row.empty()) continue;
        const auto [j, a] = row.front();  // links come first in a row
        for (const auto& [link, entry] : row) {
            if (link < block.own()) break;
            double& slip = sides[link - block.own()].slip;
            slip = std::min(slip, tolerance::kSolverFeasibility / std::max(std::abs(entry), 1.0));
        }
        if (j < block.own() || a == 0 || !block.roles[j - block.own()].alone) continue;
        const double rest = dot(row.subspan(1), x);
        const double one = (model.row_lower[i] - rest) / a;
        const double other = (model.row_upper[i] - rest) / a;
        Range& fits = sides[j - block.own()].fits;
        fits.lower = std::max(fits.lower, std::min(a > 0 ? one : other, x[j]));
        fits.upper = std::min(fits.upper, std::max(a > 0 ? other : one, x[j]));
        // In the row's units: beside a big-M, a hair of the link is a lot.
        const double hair = tolerance::kWholeBound / std::max(std::abs(a), 1.0);
        if (model.integer[j] != 0)
            fits = {std::ceil(fits.lower - hair), std::floor(fits.upper + hair)};
    }
}

}  // namespace

BlockSolver::BlockSolver(const Block& block, Workspace& workspace, Mip& mip, int cache_capacity)
    : block_(block),
      workspace_(workspace),
      mip_(mip),
      cache_capacity_(cache_capacity),
      lp_(workspace) {
    lp_.model() = block.model;
    lp_.set_parameters(count(block.links));
    lp_.set_use(use_of(block));
}

void BlockSolver::begin(const Batch& batch, const Basis& basis) {
    batch_ = &batch;
    first_basis_ = &basis;
    has_answer_ = is_weighed_ = false;
    point_.clear();
    box_.clear();
    for (const int link : block_.links) {
        point_.push_back({batch.point[link], batch.point[link]});
        if (batch.query == Query::kSupport || batch.query == Query::kLift)
            box_.push_back({batch.box.lower[link], batch.box.upper[link]});
    }
    if (block_.mixings.empty() || batch.point == aimed_at_) return;
    aimed_at_ = batch.point;
    dense_.clear();
    for (const Range& link : point_) dense_.push_back(link.lower);
    block_.aim_mixings(dense_, lp_.model());
}

void BlockSolver::end(Basis& basis) const {
    if (first_basis_ == nullptr) basis = lp_.basis();
}

const BlockAnswer& BlockSolver::answer(std::span<const double> scenario, const SparseVector* given,
                                       double goal, BoxCache* cache) {
    if (has_answer_ && given == nullptr && std::isinf(goal) &&
        block_.same_data(scenario, scenario_))
        return answer_;
    has_answer_ = std::isinf(goal);
    scenario_ = scenario;
    loaded_ = false;
    answer_.lower = -kInfinity;
    answer_.upper = kInfinity;
    answer_.violation = 1;
    answer_.solution.clear();
    answer_.sensitivity.clear();
    answer_.amounts.clear();
    answer_.slope.assign(point_.size(), 0);
    answer_.attained.resize(point_.size());
    for (int k = 0; k < count(point_); ++k) answer_.attained[k] = point_[k].lower;

    if (batch_->query == Query::kPrice) {
        relax(false);
        note_sensitivity();
    } else if (!block_.integer || (batch_->query == Query::kRelax && given == nullptr)) {
        relax(batch_->wants_solutions);
    } else if (batch_->query == Query::kRelax) {
        spread(*given, dense_);
        relax_with_integers_at(dense_, batch_->wants_solutions);
    } else if (batch_->query == Query::kSolve) {
        solve(given, goal, cache);
    } else if (batch_->query == Query::kLift) {
        lift();
    } else if (block_.piecewise_constant ||
               std::ranges::all_of(box_, [](Range r) { return r.lower == r.upper; })) {
        support_constant(*cache);
    } else {
        support_mixed(*cache);
    }
    return answer_;
}

// Loaded on demand, as a cache often makes it needless.
LinearModel& BlockSolver::model() {
    if (std::exchange(loaded_, true)) return lp_.model();
    block_.load(scenario_, lp_.model());
    if (batch_->weights.empty()) {
        if (batch_->ignores_costs) std::ranges::fill(lp_.model().cost, 0);
    } else if (!std::exchange(is_weighed_, true) || !block_.part_patches.empty()) {
        block_.weigh(scenario_, batch_->weights, lp_.model().cost);
    }
    return lp_.model();
}

void BlockSolver::place_links(std::span<const Range> box) {
    Box& bounds = model().box;
    for (int k = 0; k < count(box); ++k) {
        bounds.lower[block_.own() + k] = box[k].lower;
        bounds.upper[block_.own() + k] = box[k].upper;
        // A fixed link is data, and may be fractional at a node of the tree.
        model().integer[block_.own() + k] =
            box[k].lower < box[k].upper ? block_.model.integer[block_.own() + k] : 0;
    }
}

void BlockSolver::spread(const SparseVector& solution, Vector& dense) const {
    dense.assign(block_.own(), 0);
    for (const auto& [j, value] : solution) {
        const auto found = std::ranges::lower_bound(block_.columns, j);
        if (found != block_.columns.end() && *found == j)
            dense[found - block_.columns.begin()] = value;
    }
    for (const Range& link : point_) dense.push_back(link.lower);
}

void BlockSolver::gather(std::span<const double> dense, SparseVector& solution) const {
    solution.clear();
    if (dense.empty()) return;
    for (int j = 0; j < block_.own(); ++j) {
        if (dense[j] != 0) solution.push_back({block_.columns[j], dense[j]});
    }
}

LpStatus BlockSolver::solve_lp(bool for_point) {
    place_links(point_);
    const Basis* basis = std::exchange(first_basis_, nullptr);
    if (lp_.is_sparse() ? block_.random_own_matrix : block_.random_matrix) {
        lp_.load(basis != nullptr ? *basis : lp_.basis());
    } else if (basis != nullptr) {
        lp_.restart(*basis);
    }
    return for_point ? lp_.solve_for_point() : lp_.solve();
}

void BlockSolver::relax(bool for_point) {
    const LpStatus status = solve_lp(for_point);
    if (status == LpStatus::kUnknown) return;
    if (status == LpStatus::kUnbounded) {
        answer_.upper = -kInfinity;
        return;
    }
    std::copy_n(lp_.reduced_costs().begin() + block_.own(), point_.size(), answer_.slope.begin());
    if (status == LpStatus::kInfeasible) {
        answer_.lower = kInfinity;
        answer_.violation = lp_.bound();
        return;
    }
    answer_.upper = for_point ? dot(model().cost, lp_.primal()) : lp_.bound();
    answer_.lower = std::min(lp_.bound(), answer_.upper);
    if (for_point) gather(lp_.primal(), answer_.solution);
    note_amounts(lp_.primal());
}

void BlockSolver::note_amounts(std::span<const double> solution) {
    if (batch_->weights.empty() || solution.empty()) return;
    block_.measure(scenario_, solution, answer_.amounts);
    for (const SparseVector& part : block_.parts) workspace_.effort.work += count(part);
}

void BlockSolver::note_sensitivity() {
    if (!std::isfinite(answer_.lower)) return;
    for (const auto& [slot, change, row, part] : block_.patches) {
        if (slot < Slot::kRowLower || slot > Slot::kRowBoth) continue;
        const double y = lp_.multipliers()[row];
        if (slot != (y > 0 ? Slot::kRowUpper : Slot::kRowLower))
            answer_.sensitivity.push_back({change, y});
    }
    for (int k = 0; k < count(block_.flow_entries); ++k) {
        const double y = lp_.multipliers()[block_.flow_entries[k].row];
        if (y != 0) answer_.solution.push_back({block_.first_flow_entry + k, y});
    }
}

void BlockSolver::relax_with_integers_at(const Vector& solution, bool for_point) {
    Box& box = model().box;
    for (int j = 0; j < block_.own(); ++j) {
        if (block_.model.integer[j] != 0) box.lower[j] = box.upper[j] = solution[j];
    }
    relax(for_point);
    box = block_.model.box;
    loaded_ = false;
}

void BlockSolver::solve(const SparseVector* start, double goal, BoxCache* cache) {
    const int record = cache != nullptr ? cache->find(point_) : -1;
    if (record >= 0) {
        const BoxCache::Optimum& known = cache->optimum(record);
        if (known.value <= known.bound + (10 * tolerance::kClosedGap * std::abs(known.bound))) {
            answer_.lower = known.bound;
            answer_.upper = known.value;
            answer_.solution = known.solution;
            spread(known.solution, dense_);
            note_amounts(dense_);
            return;
        }
    }
    place_links(point_);
    dense_.clear();
    if (start != nullptr) spread(*start, dense_);
    MipLimits limits =
        batch_->tuning.applied_to(limits_for(batch_->effort, workspace_.is_small(model())));
    if (std::isfinite(goal)) {
        limits.goal = goal;
        limits.cutoff = goal + (tolerance::kHighsGap * std::max(1.0, std::abs(goal)));
    }
    const MipAnswer found = solve_mip(limits, dense_);
    answer_.lower = found.bound;
    answer_.upper = found.value;
    gather(found.solution, answer_.solution);
    note_amounts(found.solution);
}

int BlockSolver::best_in(std::span<const Range> box, BoxCache& cache) {
    workspace_.effort.work += 40;
    const int record = cache.find(box);
    if (record >= 0) return record;
    place_links(box);
    // Where one side of a link is always the better, the link is not a variable.
    Box& bounds = model().box;
    for (int k = 0, j = block_.own(); k < count(box); ++k, ++j) {
        if (block_.roles[k].more_helps && std::isfinite(bounds.upper[j]))
            bounds.lower[j] = bounds.upper[j];
        if (block_.roles[k].less_helps && std::isfinite(bounds.lower[j]))
            bounds.upper[j] = bounds.lower[j];
    }
    return remember(box, solve_mip(limits_for(kFullEffort, true), {}), cache);
}

// Returns -1 if the solver failed.
int BlockSolver::remember(std::span<const Range> box, const MipAnswer& found, BoxCache& cache) {
    if (found.solution.empty() && found.bound < kInfinity) return -1;
    std::vector<BoxCache::Side> sides;
    for (int k = 0; k < count(box); ++k) {
        const LinkRole& role = block_.roles[k];
        sides.push_back({{role.more_helps ? -kInfinity : box[k].lower,
                          role.less_helps ? kInfinity : box[k].upper},
                         {-kInfinity, kInfinity}});
    }
    if (!found.solution.empty()) find_fits(block_, model(), found.solution, sides);
    BoxCache::Optimum optimum{found.bound, found.value, {}};
    gather(found.solution, optimum.solution);
    return cache.add(sides, std::move(optimum), cache_capacity_);
}

MipAnswer BlockSolver::solve_mip(const MipLimits& limits, const Vector& start) {
    MipAnswer found =
        mip_.solve(model(), limits, start.empty() && last_ != nullptr ? *last_ : start);
    if (last_ != nullptr && !found.solution.empty()) *last_ = found.solution;
    return found;
}

void BlockSolver::lift() {
    relax(false);
    answer_.upper = kInfinity;
    if (!std::isfinite(answer_.lower)) return;
    MipAnswer priced;
    price(answer_.slope, {}, priced);
    answer_.lower = std::max(answer_.lower, priced.bound);
    if (priced.bound == kInfinity) std::ranges::fill(answer_.slope, 0);
}

void BlockSolver::support_constant(BoxCache& cache) {
    const int record = best_in(box_, cache);
    if (record < 0) return;
    answer_.lower = cache.optimum(record).bound;
    if (batch_->wants_solutions) answer_.solution = cache.optimum(record).solution;
    if (batch_->effort == 0 || answer_.lower == kInfinity) return;
    for (int k = 0; k < count(point_); ++k) {
        const Range fits = cache.sides(record)[k].fits;
        answer_.attained[k] = std::max(fits.lower, std::min(point_[k].lower, fits.upper));
    }
    const int at_point = best_in(point_, cache);
    if (at_point >= 0) answer_.upper = cache.optimum(at_point).value;
}

// The least of cost - slope'(links - point) over the box.
void BlockSolver::price(const Vector& slope, const Vector& start, MipAnswer& priced) {
    place_links(box_);
    Vector& cost = model().cost;
    double constant = 0;
    for (int k = 0; k < count(slope); ++k) {
        cost[block_.own() + k] = -slope[k];
        constant += slope[k] * point_[k].lower;
    }
    priced = solve_mip(limits_for(kFullEffort - 1, true), start);
    std::fill(cost.begin() + block_.own(), cost.end(), 0);
    priced.bound += constant;
    priced.value += constant;
}

// A Lagrangean cut: the slope at the point, with the integers fixed, is lowered until it holds in
// the whole box, and then turned towards the convex envelope.
void BlockSolver::support_mixed(BoxCache& cache) {
    Vector start;
    double at_point = kInfinity;
    const int record = batch_->effort > 0 ? best_in(point_, cache) : -1;
    if (record >= 0) at_point = cache.optimum(record).value;
    Vector slope(point_.size());
    if (std::isfinite(at_point)) {
        spread(cache.optimum(record).solution, start);
        relax_with_integers_at(start);
        if (std::isfinite(answer_.lower)) slope = answer_.slope;
        if (batch_->wants_solutions) answer_.solution = cache.optimum(record).solution;
    }
    answer_.lower = -kInfinity;
    answer_.upper = at_point;
    answer_.violation = 1;
    std::ranges::fill(answer_.slope, 0);

    Envelope envelope(workspace_, point_, box_, slope, at_point);
    MipAnswer priced;
    for (int attempt = 0; attempt < std::max(batch_->effort, 1); ++attempt) {
        price(slope, start, priced);
        if (priced.bound == kInfinity) {
            answer_.lower = kInfinity;
            std::ranges::fill(answer_.slope, 0);
            return;
        }
        if (priced.bound > answer_.lower) {
            answer_.lower = priced.bound;
            answer_.slope = slope;
        }
        if (!std::isfinite(priced.value)) break;
        start = priced.solution;
        if (batch_->wants_solutions && at_point == kInfinity) gather(start, answer_.solution);
        const std::span<const double> links = std::span(start).subspan(block_.own());
        if (answer_.lower == priced.bound) std::ranges::copy(links, answer_.attained.begin());
        if (attempt + 1 == batch_->effort ||
            !envelope.turn(links, dot(model().cost, start), answer_.lower, slope))
            break;
    }
    if (answer_.lower == -kInfinity) support_constant(cache);
}

}  // namespace domsip
