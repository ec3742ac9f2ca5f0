#include "linear/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

namespace domsip {
namespace {

using tolerance::kIntegrality;

constexpr int kNodesBesideTabu = 300;
constexpr int kFewIntegers = 20;
constexpr int kNodesOfFewIntegers = 40;
constexpr int kCutRoundsAtNode = 2;
// Tabu search gets this much at once, and then as much as the tree. Beyond the second amount,
// its share falls.
constexpr std::int64_t kFirstLocalWork = 300'000;
constexpr double kEvenLocalWork = 3e6;
constexpr int kTabuSteps = 4;

// How far an integer column may move from its bound before the LP bound rises by over `room`.
double reach(double room, double reduced_cost) {
    return std::floor((room / std::abs(reduced_cost)) + tolerance::kProvenWholeBound);
}

}  // namespace

BranchAndBound::End BranchAndBound::solve(const LinearModel& model, const MipLimits& limits,
                                          MipAnswer& answer) {
    begin(model, limits, answer);
    run_until(std::numeric_limits<std::int64_t>::max());
    if (unbounded_) return End::kUnboundedRelaxation;
    return is_solved(model, limits, answer, tolerance::kSolvedGap) ? End::kSolved : End::kOpen;
}

void BranchAndBound::begin(const LinearModel& model, const MipLimits& limits, MipAnswer& answer) {
    model_ = &model;
    limits_ = &limits;
    answer_ = &answer;
    nodes_ = work_ = local_work_ = cut_work_ = 0;
    unbounded_ = false;
    discarded_ = kInfinity;
    start(model.box);
}

void BranchAndBound::start(const Box& box) {
    open_.clear();
    LinearModel& model = lp_.model();
    if (!presolve_.reduce(*model_, box, model)) return;
    workspace_.effort.work += 500 + (25 * count(model_->matrix.entries));
    lp_.set_use(LpUse::kNodes);
    lp_.load({});
    choice_.pseudo_costs.reset(model.columns());
    cut_use_ = limits_->nodes > 1 ? Use::kDue : Use::kNever;
    tabu_use_ = TabuSearch::suits(model) ? Use::kDue : Use::kNever;
    own_rows_ = model.rows();
    first_node_ = nodes_;
    step_ = objective_step(model);
    fixed_for_ = kInfinity;
    root_box_ = model.box;
    if (limits_->thorough) {
        neighbourhoods_.reset();
        latest_point_.clear();
        if (!answer_->solution.empty()) look_near(answer_->solution);
    }
    root_.reduced_costs.clear();
    changes_.clear();
    postpone({-kInfinity, -1, {}});
}

void BranchAndBound::look_near(const Vector& solution) {
    Vector reduced;
    for (const int j : presolve_.kept()) reduced.push_back(solution[j]);
    neighbourhoods_.centre_on(std::move(reduced));
}

bool BranchAndBound::run_until(std::int64_t work) {
    Effort& effort = workspace_.effort;
    const std::int64_t solves = effort.lp_solves;
    while (!open_.empty() && !unbounded_) {
        if (is_pruned(open_.front().bound)) open_.clear();
        if (open_.empty() || is_at_limit() || effort.work >= work) break;
        const std::int64_t before = effort.work;
        step();
        work_ += effort.work - before;
    }
    effort.lp_solves = solves;  // they count as part of the MIP
    if (unbounded_) return false;
    double bound = std::min(discarded_, answer_->value);
    if (!open_.empty()) bound = std::min(bound, lifted(open_.front().bound));
    answer_->bound = std::min(std::max(answer_->bound, bound), answer_->value);
    return !open_.empty() && !is_at_limit();
}

// However few the nodes, there is one try for a solution after the root.
bool BranchAndBound::is_at_limit() const {
    const bool has_tried =
        nodes_ > first_node_ + 1 || (tabu_use_ == Use::kBegun && !answer_->solution.empty());
    return (nodes_ >= limits_->nodes && (has_tried || limits_->nodes == 0)) ||
           (nodes_ > 20 && workspace_.stop.requested());
}

// Few integers, or tabu search, mostly end the search before cuts would pay.
int BranchAndBound::nodes_before_cuts() const {
    if (limits_->thorough || workspace_.switches.eager_prices) return 0;
    if (tabu_use_ != Use::kNever) return kNodesBesideTabu;
    return std::ranges::count(lp_.model().integer, 1) <= kFewIntegers ? kNodesOfFewIntegers : 0;
}

void BranchAndBound::step() {
    if (!root_.reduced_costs.empty()) {
        if (restart_if_much_is_fixed() || (tabu_use_ != Use::kNever && search_locally())) return;
        if (!hint_.empty()) return try_hint();
        if (cut_use_ == Use::kDue && nodes_ - first_node_ >= nodes_before_cuts()) return add_cuts();
        if (limits_->thorough && neighbourhoods_.is_due(work_)) return search_neighbourhood();
    }
    dive_from_best();
}

void BranchAndBound::dive_from_best() {
    std::ranges::pop_heap(open_, std::greater{}, &Node::bound);
    const Node node = open_.back();
    open_.pop_back();
    dive(node);
}

// Once reduced costs have fixed much of the model, what is left is presolved again.
bool BranchAndBound::restart_if_much_is_fixed() {
    if (threshold() >= fixed_for_) return false;
    fixed_for_ = threshold();
    const int fixed = fix_at_root();
    const int columns = lp_.model().columns();
    const bool young = nodes_ - first_node_ < 500 && limits_->nodes - nodes_ > 100;
    if (!young || columns <= 30 || 3 * fixed <= columns) return false;
    Box box = presolve_.box();
    for (int k = 0; k < count(presolve_.kept()); ++k) {
        box.lower[presolve_.kept()[k]] = root_box_.lower[k];
        box.upper[presolve_.kept()[k]] = root_box_.upper[k];
    }
    start(box);
    return true;
}

// Returns whether it has found a better solution.
bool BranchAndBound::search_locally() {
    std::int64_t& clock = workspace_.effort.work;
    const std::int64_t began = clock;
    const auto tree = static_cast<double>(work_ - local_work_);
    const auto share = static_cast<std::int64_t>(std::min(tree, std::sqrt(tree * kEvenLocalWork)));
    const std::int64_t end = began + kFirstLocalWork + share - local_work_;
    if (end <= began) return false;
    if (std::exchange(tabu_use_, Use::kBegun) == Use::kDue) {
        tabu_.begin(lp_.model(), own_rows_, root_box_, root_.point, root_.reduced_costs,
                    root_.multipliers);
        clock += 20 * count(lp_.model().matrix.entries);
    }
    const double before = answer_->value;
    while (clock < end && open_.front().bound < threshold()) {
        if (tabu_.improve(threshold(), threshold() - root_.bound, kTabuSteps, clock))
            offer(tabu_.point());
    }
    local_work_ += clock - began;
    return answer_->value < before;
}

void BranchAndBound::try_hint() {
    Box box = root_box_;
    for (int k = 0; k < count(box.lower); ++k) {
        if (lp_.model().integer[k] != 0)
            box.lower[k] = box.upper[k] = box.nearest(k, std::round(hint_[presolve_.kept()[k]]));
    }
    hint_ = {};
    const std::int64_t nodes = nodes_;
    search_apart(box, 1);
    nodes_ = nodes;  // it is no substitute for a dive
}

void BranchAndBound::search_neighbourhood() {
    const std::int64_t began = workspace_.effort.work;
    const bool follows_tree = !latest_point_.empty() && nodes_ % 2 == 0;
    Box box =
        neighbourhoods_.draw(lp_.model(), root_box_, follows_tree ? latest_point_ : root_.point);
    detour_limit_ = neighbourhoods_.detour_limit(lp_.model(), box, threshold(), root_.bound);
    const bool complete = search_apart(box, MipNeighbourhoods::kNodes);
    detour_limit_.reset();
    neighbourhoods_.note(workspace_.effort.work - began, complete);
}

// A tree of its own on the same LP, which proves nothing. Returns whether it was complete.
bool BranchAndBound::search_apart(const Box& box, int nodes) {
    const std::size_t changes = changes_.size();
    int last = -1;
    for (int j = 0; j < count(box.lower); ++j) {
        if (box.lower[j] > root_box_.lower[j] || box.upper[j] < root_box_.upper[j])
            last = change(last, j, box.lower[j], box.upper[j]);
    }
    workspace_.effort.work += 20 * count(box.lower);
    std::vector<Node> open = std::exchange(open_, {{root_.bound, last, {}}});
    const double discarded = discarded_;
    const auto is_open = [&] { return !open_.empty() && open_.front().bound < threshold(); };
    is_in_neighbourhood_ = true;
    for (const std::int64_t end = nodes_ + nodes; is_open() && nodes_ < end && !is_at_limit();)
        dive_from_best();
    is_in_neighbourhood_ = false;
    const bool complete = !is_open();
    open_ = std::move(open);
    discarded_ = discarded;
    changes_.resize(changes);
    return complete;
}

void BranchAndBound::add_cuts() {
    lp_.model().box = root_box_;
    const bool has_cuts =
        cuts_.suits(lp_.model()) && cuts_.strengthen(lp_, threshold(), limits_->thorough);
    cut_use_ = has_cuts ? Use::kBegun : Use::kNever;
    if (!has_cuts) return;
    // The first splits were made for another LP.
    const double bound = open_.front().bound;
    open_.clear();
    changes_.clear();
    root_.reduced_costs.clear();
    postpone({bound, -1, {}});
}

LpStatus BranchAndBound::solve_node(bool is_taken_up) {
    ++nodes_;
    const bool separates = cut_use_ == Use::kBegun && is_thorough();
    if (separates && is_taken_up) cuts_.tidy(lp_);
    LpStatus status = lp_.solve(threshold());
    for (int round = 0; round < kCutRoundsAtNode && separates && status == LpStatus::kOptimal;
         ++round) {
        const std::int64_t before = workspace_.effort.work;
        const bool found = cuts_.separate(lp_, root_box_, is_taken_up && 4 * cut_work_ < work_);
        cut_work_ += workspace_.effort.work - before;
        if (!found) break;
        status = lp_.solve(threshold());
    }
    return status;
}

void BranchAndBound::dive(Node node) {
    PseudoCosts& pseudo_costs = choice_.pseudo_costs;
    Box& box = lp_.model().box;
    box = root_box_;
    for (int at = node.last_change; at >= 0; at = changes_[at].previous) {
        const BoundChange& made = changes_[at];
        box.lower[made.column] = std::max(box.lower[made.column], made.lower);
        box.upper[made.column] = std::min(box.upper[made.column], made.upper);
    }
    for (int depth = 0; depth <= 100 + (2 * lp_.model().columns()); ++depth) {
        const LpStatus status = solve_node(depth == 0);
        unbounded_ = status == LpStatus::kUnbounded;
        if (status == LpStatus::kInfeasible || unbounded_) return;
        if (status == LpStatus::kUnknown) {
            discarded_ = std::min(discarded_, lifted(node.bound));
            return;
        }
        pseudo_costs.record(node.step, lp_.bound() - node.bound);
        node.bound = std::max(node.bound, lp_.bound());
        if (is_pruned(node.bound)) return;
        const bool is_optimal = status == LpStatus::kOptimal;
        int column = is_optimal ? choice_.by_estimates(lp_, kIntegrality) : -1;
        if (root_.reduced_costs.empty() && node.last_change < 0 && column >= 0) {
            root_ = {lp_.bound(), lp_.primal(), lp_.reduced_costs(), lp_.multipliers()};
            node.step = {};
            break;  // the root's solution is put to use before the first dive
        }
        const bool is_whole = column < 0;
        if (is_whole && is_optimal && !offer(lp_.primal())) column = choice_.by_estimates(lp_, 0);
        if (column < 0) {
            discarded_ = std::min(discarded_, lifted(node.bound));
            return;
        }
        const int shared = fix_by_reduced_cost(node.last_change);
        double value = lp_.primal()[column];
        if (is_thorough() && depth == 0) latest_point_ = lp_.primal();
        if (is_thorough() && !is_whole && std::isfinite(threshold())) {
            const Vector point = lp_.primal();
            const int tried = choice_.by_trials(lp_, threshold());
            column = tried >= 0 ? tried : column;
            value = point[column];
        }
        const double below = std::floor(value);
        const double fraction = value - below;
        const Node down{
            node.bound, change(shared, column, -kInfinity, below), {column, false, fraction}};
        const Node up{
            node.bound, change(shared, column, below + 1, kInfinity), {column, true, 1 - fraction}};
        const bool go_up = pseudo_costs.estimate(up.step) <= pseudo_costs.estimate(down.step);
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
    if (detour_limit_) return *detour_limit_;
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
        if (limits_->thorough) neighbourhoods_.centre_on(point);
        detour_limit_.reset();
    } else if (const double own = value - presolve_.offset(); own < detour_limit_) {
        detour_limit_ = neighbourhoods_.wander_to(point, own);
    }
    const double excess = value - presolve_.offset() - lp_.bound();
    return excess <= tolerance::kClosedGap * std::abs(value);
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
    const double room = threshold() - root_.bound;
    int fixed = 0;
    for (int j = 0; j < count(root_.reduced_costs); ++j) {
        const double d = root_.reduced_costs[j];
        double& lower = root_box_.lower[j];
        double& upper = root_box_.upper[j];
        const double from = d > 0 ? lower : upper;
        if (lp_.model().integer[j] != 0 && std::abs(d) * (upper - lower) > room &&
            std::abs(root_.point[j] - from) <= tolerance::kWholeBound) {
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
