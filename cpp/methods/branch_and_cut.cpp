#include "methods/branch_and_cut.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr double kIntegrality = 1e-7;

constexpr int kSlopeTries = 3;
constexpr int kStuckRounds = 4;
constexpr std::int64_t kLongNode = 200'000'000;
constexpr int kRoundsPerVisit = 200;
constexpr std::int64_t kOpenNodesInMemory = 400'000;

// Shares of all the work, once there is an incumbent. Until then the first two get half.
constexpr double kShareOfDiving = 0.1;
constexpr double kShareOfHeuristics = 0.15;
constexpr double kShareOfOptionalLps = 0.5;

}  // namespace

BranchAndCut::BranchAndCut(Search& search)
    : search_(search),
      structure_(search.pool.structure()),
      tree_(search),
      master_(search),
      levels_(search.program),
      separator_(search, master_.columns(), levels_),
      relaxation_(search),
      boxes_(search, master_),
      integers_(search, master_),
      restriction_(search, &master_) {
    tree_.add({master_.root_box(), {std::make_shared<Master::Snapshot>(), nullptr, {}}});
}

bool BranchAndCut::run_until(std::int64_t work) {
    while (tree_.has_work()) {
        if (search_.work() >= work) return true;
        const NodeOrder order = next_order();
        turn_ends_ = work;
        node_began_ = search_.work();
        node_ = tree_.take(order);
        branched_ = false;
        process();
        if (search_.reports_nodes()) search_.hooks.on_node(tree_.describe(node_));
        if (order == NodeOrder::kNewest) dive_work_ += search_.work() - node_began_;
    }
    return false;
}

// The least bound proves most, and diving finds decisions, each at the price of a few passes.
NodeOrder BranchAndCut::next_order() const {
    if (tree_.size() > kOpenNodesInMemory) return NodeOrder::kNewest;
    const double allowed = search_.board.incumbent() ? kShareOfDiving : 0.5;
    const bool dive = branched_ && static_cast<double>(dive_work_ + 3 * relaxation_.pass_work()) <=
                                       allowed * static_cast<double>(search_.work());
    return dive ? NodeOrder::kNewest : NodeOrder::kLeastBound;
}

void BranchAndCut::process() {
    master_.load(node_.box, *node_.state.master);
    if (!levels_.load(node_.state.levels.get()) || !master_.propagate()) return;
    const std::optional<Rounds> unbounded =
        node_.bound == -kInfinity ? bound_master() : std::nullopt;
    const Rounds rounds = unbounded ? *unbounded : cut_rounds();
    if (rounds == Rounds::kClosed) {
        tree_.close(node_.bound);
        return;
    }
    snapshot_ = std::make_shared<const Master::Snapshot>(master_.snapshot());
    if (rounds == Rounds::kPostponed) {
        Node<State> same = child();
        --same.depth;
        tree_.add(std::move(same));
    } else if (!fractional_) {
        settle_whole_point();
    } else if (const auto split = integers_.split_fractional(point_, node_.bound, kIntegrality)) {
        branch(*split);
    } else {
        tree_.add(child());  // its box has shrunk since the last solve
    }
}

// Until cuts bound the master, it is solved in a box that grows around a feasible point. Returns
// nothing once it is bounded.
std::optional<BranchAndCut::Rounds> BranchAndCut::bound_master() {
    const Box whole = master_.box();
    const int first = master_.columns().first;
    bounds_.clear();
    stuck_ = false;
    for (int round = 0; round < kRoundsPerVisit && !must_pause(); ++round) {
        if (master_.solve(kInfinity) != LpStatus::kUnbounded) return std::nullopt;
        const Vector centre = master_.point();
        for (int j = 0; j < first; ++j) radius_ = std::max(radius_, 2 * std::abs(centre[j]));
        if (radius_ > 1e13) return Rounds::kClosed;
        for (int j = 0; j < count(centre); ++j) {
            const double reach = j < first ? radius_ : 1e4 * radius_;
            if (std::isinf(whole.lower[j])) master_.box().lower[j] = centre[j] - reach;
            if (std::isinf(whole.upper[j])) master_.box().upper[j] = centre[j] + reach;
        }
        const bool moved =
            master_.solve(kInfinity) == LpStatus::kOptimal && master_.point() != point_;
        master_.box() = whole;
        if (moved) {
            point_ = master_.point();
            x_.assign(point_.begin(), point_.begin() + first);
        }
        if (!moved || !separate_from(relaxation_.pass(x_, true))) radius_ *= 10;
    }
    return Rounds::kPostponed;
}

// A long node is put back when the turn is over, with its cuts.
bool BranchAndCut::must_pause() const {
    return search_.stop.requested() ||
           search_.work() > std::max(turn_ends_, node_began_ + kLongNode);
}

BranchAndCut::Rounds BranchAndCut::cut_rounds() {
    bounds_.clear();
    exact_point_.clear();
    supports_ = 0;
    bool open = true;
    for (bool again = true; again && count(bounds_) <= kRoundsPerVisit && !must_pause();) {
        const Vector before = exact_point_;
        open = solve_master();
        stuck_ = exact_point_ == before;
        again = open && separate();
        if (!again && !search_.stop.requested()) {
            return open && node_.bound < search_.board.cutoff() ? Rounds::kConverged
                                                                : Rounds::kClosed;
        }
    }
    return Rounds::kPostponed;
}

// Returns whether the node is still open and has a point.
bool BranchAndCut::solve_master() {
    Scoreboard& board = search_.board;
    const LpStatus status = master_.solve(board.cutoff());
    const double bound = status == LpStatus::kInfeasible ? kInfinity : master_.bound();
    if (bounds_.empty() && std::isfinite(bound))
        integers_.pseudo_costs.record(node_.state.step, bound - node_.bound);
    node_.bound = std::max(node_.bound, bound);
    if (status != LpStatus::kOptimal || node_.bound >= board.cutoff()) return false;
    tree_.publish(node_.bound);
    bounds_.push_back(bound);
    master_.tighten_by_reduced_costs(board.improving_limit());
    point_ = exact_point_ = master_.point();
    fractional_ = integers_.is_fractional(point_, kIntegrality);
    for (int j = 0; j < master_.columns().first; ++j) {
        const bool whole = !fractional_ && search_.program.core.integer[j] != 0;
        const double value = whole ? std::round(point_[j]) : point_[j];
        point_[j] = std::max(master_.box().lower[j], std::min(value, master_.box().upper[j])) + 0.0;
    }
    x_.assign(point_.begin(), point_.begin() + master_.columns().first);
    return true;
}

// One round, from the cheapest minorants to the strongest. Returns whether to solve again.
bool BranchAndCut::separate() {
    strongest_ = nullptr;
    verdict_.reset();
    cuts_pending_ = false;
    if (separate_by_relaxation()) return true;
    if (!structure_.integer) return false;
    if (!fractional_ && links_are_fixed()) {
        offer_point();
        exact_ = {x_, {}, true};
        exact_.reply.lower = search_.acceptance.lower();
        return separate_from(exact_);
    }
    return structure_.needs_boxes && (!fractional_ || structure_.flat) && separate_by_boxes();
}

// Whole points need the relaxation's cuts, unless boxes bound them. Elsewhere they only save nodes.
bool BranchAndCut::separate_by_relaxation() {
    if (fractional_ || structure_.needs_boxes) {
        if (count(bounds_) > 1 && tails_off()) return false;
        if (separate_by_estimates()) return true;
        if (!structure_.needs_boxes) {
            return !relaxation_.can_estimate() && can_afford_lps() &&
                   separate_from(relaxation_.pass(x_, false));
        }
        if (relaxations_to_skip_-- > 0) return false;
        const bool found = separate_from(relaxation_.pass(x_, false));
        idle_relaxations_ = found ? 0 : std::min(idle_relaxations_ + 1, 8);
        relaxations_to_skip_ = (1 << idle_relaxations_) - 1;
        return found;
    }
    if (search_.acceptance.has_seen(x_)) return false;
    if (separate_by_estimates()) return true;
    const bool estimated = strongest_ != nullptr;
    if (estimated && !can_afford_lps() && restriction_.applies() &&
        levels_.choose(separator_.outcomes()))
        return false;
    // Integer recourse that the samples cannot fault is likely to pass its test, which starts with
    // the same LPs as a pass.
    const bool skips_pass = estimated && structure_.integer && master_.columns().shares == 0 &&
                            relaxation_.can_sample();
    if (!skips_pass && separate_from(relaxation_.pass(x_, false))) return true;
    if (structure_.integer) return false;
    offer_point();
    if (node_.bound >= search_.board.cutoff() || relaxation_.has_passed(x_, true)) return false;
    return search_.program.accepts(separator_.outcomes()) &&
           separate_from(relaxation_.pass(x_, true));
}

bool BranchAndCut::separate_by_estimates() {
    if (relaxation_.can_estimate() && separate_from(relaxation_.estimate(x_))) return true;
    if (relaxation_.can_sample() && (!fractional_ || can_afford_lps()) &&
        separate_from(relaxation_.sample(x_)))
        return true;
    if (strongest_ == nullptr || !relaxation_.can_estimate()) return false;
    // One dual solution gives all scenarios one slope, and then order 1 is a single inequality.

    for (const Target& target : search_.program.targets) {
        if (target.order() == 2 || stuck_) continue;
        const QuantileGap gap = largest_quantile_gap(target, separator_.outcomes(),
                                                     search_.program.scenarios.probability);
        if (gap.excess <= target.tolerance() || gap.excess == kInfinity) continue;
        Separator alike(search_, master_.columns(), levels_);
        const Cuts cuts =
            alike.separate(relaxation_.estimate_like(gap.scenario, x_), point_, master_.box());
        master_.add(cuts);
        if (!cuts.empty()) return true;
    }
    return false;
}

bool BranchAndCut::separate_by_boxes() {
    if (supports_++ == 0 || (!structure_.flat && !tails_off())) {
        if (!boxes_.shrink()) {
            node_.bound = std::max(node_.bound, search_.board.value());
            return false;
        }
        if (!solve_master()) return true;  // the next round finds the same, and closes the node
        bounds_.pop_back();
        stuck_ = false;
        if (fractional_ && !structure_.flat) return false;
    }

    support_ = {x_, search_.pool.support(x_, master_.box(), kSlopeTries), true};
    const bool go_on = supports_ == 1 || !tails_off();
    cuts_pending_ = separate_from(support_);
    return cuts_pending_ && go_on;
}

// Cuts too fine for the master to have noticed will not move it next time either.
bool BranchAndCut::separate_from(const Minorants& minorants) {
    strongest_ = &minorants;
    const Cuts cuts = separator_.separate(minorants, point_, master_.box());
    if (cuts.empty() || (stuck_ && &minorants == last_cut_from_)) return false;
    if (stuck_ && ++stuck_rounds_ > kStuckRounds) return false;
    if (!stuck_) stuck_rounds_ = 0;
    last_cut_from_ = &minorants;
    master_.add(cuts);
    // The means' cuts close in on the optimum from below without ever naming a decision.
    if (separator_.only_raised_means() && !fractional_ && !structure_.integer && !bounds_.empty() &&
        relaxation_.has_passed(x_, false)) {
        const double objective = search_.board.objective_of(x_, separator_.outcomes());
        const bool close = objective - node_.bound <= search_.board.allowed_gap(objective) / 100;
        if (close || ++unoffered_ % 16 == 1) search_.acceptance.offer(x_, minorants.reply.lower);
    }
    return true;
}

// The master's point leans on the dominance tolerance. Its neighbour that does not is tried first.
void BranchAndCut::offer_point() {
    if (verdict_) return;
    const Program& program = search_.program;
    if (!structure_.integer && !program.targets.empty() && restriction_.applies() &&
        program.accepts(separator_.outcomes())) {
        const double margin = std::ranges::min(program.targets, {}, &Target::allowance).allowance();
        if (const auto strict = master_.solve_stricter(point_, margin))
            search_.acceptance.offer(*strict);
        if (node_.bound >= search_.board.cutoff()) return;
    }
    verdict_ = search_.acceptance.offer(
        x_, strongest_ != nullptr ? strongest_->reply.lower : Vector{}, affordable_effort());
}

// Proving integer recourse optimal is dear, and wasted on a point that a better one will replace.
int BranchAndCut::affordable_effort() const {
    if (structure_.needs_boxes) return kFullEffort;
    const bool expectation = master_.columns().shares > 0;
    if (!expectation && node_.bound <= tree_.least_open_bound()) return kFullEffort;
    const int first_effort = expectation ? 0 : kFullEffort - 1;
    if (links_are_fixed()) return std::min(first_effort + node_.state.visits, kFullEffort);
    return search_.acceptance.has_seen(x_) ? -1 : first_effort;
}

bool BranchAndCut::can_afford_lps() const {
    return static_cast<double>(relaxation_.work()) <=
           kShareOfOptionalLps * static_cast<double>(search_.work());
}

// Whether the last rounds gained little, compared with what is left to gain.
bool BranchAndCut::tails_off() const {
    const int window = node_.depth == 0 ? 6 : 1;
    if (count(bounds_) <= window) return false;
    const double gain = bounds_.back() - bounds_[bounds_.size() - 1 - window];
    const double left = search_.board.value() - bounds_.back();

    return gain <= (std::isinf(left) ? 1e-3 * std::abs(bounds_.back()) : 0.1 * left);
}

bool BranchAndCut::links_are_fixed() const {
    const Box& box = master_.box();
    return std::ranges::all_of(structure_.links, [&](int j) { return box.fixed(j); });
}

// The point is whole, and no cut excludes it. Either it is the node's best, or the node is split.
void BranchAndCut::settle_whole_point() {
    const Vector& x = x_;
    const Vector hoped = strongest_ != nullptr ? separator_.outcomes() : Vector{};
    const bool on_boxes = strongest_ == &support_;
    if (on_boxes && !search_.program.accepts(search_.direct.outcomes(x, support_.reply.upper)))
        verdict_ = Verdict::kRejected;
    offer_point();
    const Verdict verdict = verdict_.value_or(Verdict::kUndecided);
    if (verdict == Verdict::kRejected && node_.bound < search_.board.cutoff()) run_heuristic();
    if (node_.bound >= search_.board.cutoff()) {
        tree_.close(node_.bound);
        return;
    }
    if (search_.stop.requested()) {
        tree_.add(child());
        return;
    }

    if (verdict == Verdict::kUndecided && structure_.integer && links_are_fixed() &&
        affordable_effort() < kFullEffort) {
        Node<State> again = child();
        ++again.state.visits;
        tree_.add(std::move(again));
        return;
    }

    std::optional<Split> split;
    const bool binary_links = structure_.integer && !structure_.needs_boxes;
    if (binary_links && !restriction_.applies()) split = integers_.split_around(point_);
    if (!split && !hoped.empty()) {
        if (const auto choice = levels_.choose(hoped)) {
            branch(*choice);
            return;
        }
    }
    if (!split && on_boxes) split = boxes_.choose_split(support_);
    if (!split && structure_.integer) split = integers_.split_around(point_);
    // Rounding may be all that broke the point.
    if (!split && verdict != Verdict::kAccepted)
        split = integers_.split_fractional(exact_point_, node_.bound, 0);
    if (split) {
        branch(*split);
        return;
    }
    if (cuts_pending_) {
        tree_.add(child());
        return;
    }
    if (verdict == Verdict::kRejected && !on_boxes && master_.box().lower == master_.box().upper)
        return;
    if (verdict != Verdict::kAccepted && verdict != Verdict::kNoBetter && restriction_.applies()) {
        restriction_.repair(x,
                            search_.pool.solve(x, search_.pool.all_scenarios(), 1, {}).solutions);
    }
    tree_.close(node_.bound);
}

void BranchAndCut::run_heuristic() {
    const double allowed = search_.board.incumbent() ? kShareOfHeuristics : 0.5;
    if (!restriction_.applies() || (structure_.integer && strongest_ != &support_) ||
        static_cast<double>(heuristic_work_) > allowed * static_cast<double>(search_.work())) {
        return;
    }
    const std::int64_t before = search_.work();
    const Vector& x = x_;
    std::vector<SparseVector> recourse;
    if (structure_.integer) recourse = search_.pool.support(x, master_.box(), 1, true).solutions;
    restriction_.improve(x, std::move(recourse));
    heuristic_work_ += search_.work() - before;
}

Node<BranchAndCut::State> BranchAndCut::child() const {
    return {master_.box(),
            {snapshot_, node_.state.levels, {}, node_.state.visits},
            node_.bound,
            node_.depth + 1};
}

void BranchAndCut::branch(const Split& split) {
    const double value = exact_point_[split.column];
    for (const bool up : {!split.up_first, split.up_first}) {
        Node<State> node = child();
        (up ? node.box.lower : node.box.upper)[split.column] = up ? split.up : split.down;
        const double distance = up ? split.up - value : value - split.down;
        if (distance > kIntegrality) node.state.step = {split.column, up, distance};
        tree_.add(std::move(node));
    }
    branched_ = true;
}

void BranchAndCut::branch(LevelChoice choice) {
    choice.previous = node_.state.levels;
    for (const bool above : {false, true}) {
        choice.above = above;
        Node<State> node = child();
        node.state.levels = std::make_shared<const LevelChoice>(choice);
        tree_.add(std::move(node));
    }
    branched_ = true;
}

}  // namespace domsip
