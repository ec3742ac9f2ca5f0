#include "linear/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace domsip {
namespace {

using tolerance::kIntegrality;

// How far an integer column may move from its bound before the LP bound rises by over `room`.
double reach(double room, double reduced_cost) {
    return std::floor((room / std::abs(reduced_cost)) + tolerance::kProvenWholeBound);
}

}  // namespace

BranchAndBound::End BranchAndBound::solve(const LinearModel& model, const MipLimits& limits,
                                          MipAnswer& answer) {
    model_ = &model;
    limits_ = &limits;
    answer_ = &answer;
    nodes_ = 0;
    unbounded_ = false;
    discarded_ = kInfinity;
    open_.clear();
    box_ = model.box;
    // Once reduced costs have fixed much of the model, what is left is presolved again.
    while (presolve_.reduce(model, box_, lp_.model())) {
        workspace_.effort.work += 500 + (25 * count(model.matrix.entries));
        if (!search()) break;
        open_.clear();
        box_ = presolve_.box();
        for (int k = 0; k < count(presolve_.kept()); ++k) {
            box_.lower[presolve_.kept()[k]] = root_box_.lower[k];
            box_.upper[presolve_.kept()[k]] = root_box_.upper[k];
        }
    }
    if (unbounded_) return End::kUnboundedRelaxation;
    double bound = std::min(discarded_, answer.value);
    if (!open_.empty()) bound = std::min(bound, lifted(open_.front().bound));
    answer.bound = std::min(std::max(answer.bound, bound), answer.value);
    return is_solved(model, limits, answer, tolerance::kSolvedGap) ? End::kSolved : End::kOpen;
}

// Returns whether to start again from `root_box_`.
bool BranchAndBound::search() {
    lp_.set_use(LpUse::kNodes);
    lp_.load({});
    step_ = objective_step(lp_.model());
    pseudo_costs_.reset(lp_.model().columns());
    root_box_ = lp_.model().box;
    root_reduced_.clear();
    changes_.clear();
    postpone({-kInfinity, -1, {}});
    double fixed_for = kInfinity;
    const std::int64_t first_node = nodes_;
    while (!open_.empty() && !unbounded_) {
        if (is_pruned(open_.front().bound)) {
            open_.clear();
            break;
        }
        if ((nodes_ >= limits_->nodes && (nodes_ > first_node + 1 || limits_->nodes == 0)) ||
            (nodes_ > 20 && workspace_.stop.requested()))
            break;
        if (!root_reduced_.empty() && threshold() < fixed_for) {
            fixed_for = threshold();
            const int fixed = fix_at_root();
            const int columns = lp_.model().columns();
            const bool young = nodes_ - first_node < 500 && limits_->nodes - nodes_ > 100;
            if (young && columns > 30 && 3 * fixed > columns) return true;
        }
        std::ranges::pop_heap(open_, std::greater{}, &Node::bound);
        const Node node = open_.back();
        open_.pop_back();
        dive(node);
    }
    return false;
}

void BranchAndBound::dive(Node node) {
    Box& box = lp_.model().box;
    box = root_box_;
    for (int at = node.last_change; at >= 0; at = changes_[at].previous) {
        const BoundChange& made = changes_[at];
        box.lower[made.column] = std::max(box.lower[made.column], made.lower);
        box.upper[made.column] = std::min(box.upper[made.column], made.upper);
    }
    for (int depth = 0; depth <= 100 + (2 * lp_.model().columns()); ++depth) {
        ++nodes_;
        const LpStatus status = lp_.solve(threshold());
        --workspace_.effort.lp_solves;  // counted as part of the MIP
        unbounded_ = status == LpStatus::kUnbounded;
        if (status == LpStatus::kInfeasible || unbounded_) return;
        if (status == LpStatus::kUnknown) {
            discarded_ = std::min(discarded_, lifted(node.bound));
            return;
        }
        pseudo_costs_.record(node.step, lp_.bound() - node.bound);
        node.bound = std::max(node.bound, lp_.bound());
        if (is_pruned(node.bound)) return;
        if (root_reduced_.empty()) {
            root_bound_ = lp_.bound();
            root_reduced_ = lp_.reduced_costs();
            root_point_ = lp_.primal();
            if (std::isfinite(threshold()) && choose_column(kIntegrality) >= 0) {
                node.step = {};
                break;  // to fix columns before the dive
            }
        }

        int column = status == LpStatus::kOptimal ? choose_column(kIntegrality) : -1;
        if (column < 0 && status == LpStatus::kOptimal && !offer(lp_.primal()))
            column = choose_column(0);
        if (column < 0) {
            discarded_ = std::min(discarded_, lifted(node.bound));
            return;
        }
        const double below = std::floor(lp_.primal()[column]);
        const double fraction = lp_.primal()[column] - below;
        const int shared = fix_by_reduced_cost(node.last_change);
        const Node down{
            node.bound, change(shared, column, -kInfinity, below), {column, false, fraction}};
        const Node up{
            node.bound, change(shared, column, below + 1, kInfinity), {column, true, 1 - fraction}};
        const bool go_up = pseudo_costs_.estimate(up.step) <= pseudo_costs_.estimate(down.step);
        postpone(go_up ? down : up);
        node = go_up ? up : down;
        (go_up ? box.lower : box.upper)[column] = go_up ? below + 1 : below;
        if (depth % 16 == 15 && workspace_.stop.requested()) break;
    }
    postpone(node);
}

double BranchAndBound::lifted(double bound) const {
    return round_up(bound, step_) + presolve_.offset();
}

// The LP bound from which on a node is pruned.
double BranchAndBound::threshold() const {
    const double needed = limits_->sufficient_bound(answer_->value) - presolve_.offset();
    return least_that_lifts_to(needed, step_);
}

bool BranchAndBound::is_pruned(double bound) {
    if (bound < threshold()) return false;
    discarded_ = std::min(discarded_, lifted(bound));
    return true;
}

bool BranchAndBound::offer(const Vector& point) {
    presolve_.expand(point, candidate_);
    snap(*model_, candidate_);
    if (!is_feasible(*model_, candidate_)) return false;
    const double value = dot(model_->cost, candidate_);
    if (value < answer_->value) {
        answer_->value = value;
        answer_->solution = candidate_;
    }
    const double excess = value - presolve_.offset() - lp_.bound();
    return excess <= tolerance::kClosedGap * std::abs(value);
}

int BranchAndBound::choose_column(double least_fraction) const {
    const LinearModel& model = lp_.model();
    int best = -1;
    double best_score = -1;
    for (int j = 0; j < model.columns(); ++j) {
        const double value = lp_.primal()[j];
        if (value <= model.box.lower[j] || value >= model.box.upper[j] || model.integer[j] == 0)
            continue;
        const double fraction = value - std::floor(value);
        if (std::min(fraction, 1 - fraction) <= least_fraction) continue;
        const double score = pseudo_costs_.score(j, fraction);
        if (score > best_score) {
            best = j;
            best_score = score;
        }
    }
    return best;
}

int BranchAndBound::fix_by_reduced_cost(int last_change) {
    const double room = threshold() - lp_.bound();
    if (std::isinf(room)) return last_change;
    LinearModel& model = lp_.model();
    for (int j = 0; j < model.columns(); ++j) {
        const double d = lp_.reduced_costs()[j];
        double& lower = model.box.lower[j];
        double& upper = model.box.upper[j];
        if (!(std::abs(d) * (upper - lower) > room) || model.integer[j] == 0) continue;
        const double from = d > 0 ? lower : upper;
        if (std::abs(lp_.primal()[j] - from) > tolerance::kWholeBound) continue;
        (d > 0 ? upper : lower) = from + std::copysign(reach(room, d), d);
        last_change = change(last_change, j, lower, upper);
    }
    is_pruned(threshold());
    return last_change;
}

// Returns how many columns are now fixed.
int BranchAndBound::fix_at_root() {
    const double room = threshold() - root_bound_;
    int fixed = 0;
    for (int j = 0; j < count(root_reduced_); ++j) {
        const double d = root_reduced_[j];
        double& lower = root_box_.lower[j];
        double& upper = root_box_.upper[j];
        const double from = d > 0 ? lower : upper;
        if (lp_.model().integer[j] != 0 && std::abs(d) * (upper - lower) > room &&
            std::abs(root_point_[j] - from) <= tolerance::kWholeBound) {
            (d > 0 ? upper : lower) = from + std::copysign(reach(room, d), d);
        }
        fixed += root_box_.fixed(j) ? 1 : 0;
    }
    is_pruned(threshold());
    return fixed;
}

int BranchAndBound::change(int previous, int column, double lower, double upper) {
    changes_.push_back({previous, column, lower, upper});
    return count(changes_) - 1;
}

void BranchAndBound::postpone(const Node& node) {
    open_.push_back(node);
    std::ranges::push_heap(open_, std::greater{}, &Node::bound);
}

}  // namespace domsip
