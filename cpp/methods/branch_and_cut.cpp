#include "methods/branch_and_cut.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace domsip {
namespace {

constexpr double kIntegrality = 1e-7;
constexpr int kRoundsPerVisit = 200;
constexpr std::int64_t kOpenNodesInMemory = 400'000;
double knob(const char* name, double value) {
    const char* s = std::getenv(name);
    return s ? std::atof(s) : value;
}

}  // namespace

BranchAndCut::BranchAndCut(Search& search)
    : search_(search),
      structure_(search.pool.structure()),
      tree_(search),
      master_(search),
      levels_(search.program),
      separator_(search, master_.columns(), levels_),
      boxes_(search, master_),
      integers_(search, master_),
      restriction_(search, &master_) {
    tree_.add({master_.root_box(), {std::make_shared<Master::Snapshot>(), nullptr, {}}});
}

bool BranchAndCut::run_until(std::int64_t work) {
    while (tree_.has_work()) {
        if (search_.work() >= work) return true;
        const NodeOrder order = next_order();
        const std::int64_t before = search_.work();
        node_ = tree_.take(order);
        branched_ = false;
        process();
        if (search_.reports_nodes()) search_.hooks.on_node(tree_.describe(node_));
        if (order == NodeOrder::kNewest) dive_work_ += search_.work() - before;
    }
    return false;
}

// The least bound proves most, and diving finds decisions.
NodeOrder BranchAndCut::next_order() const {
    if (tree_.size() > kOpenNodesInMemory) return NodeOrder::kNewest;
    static const double share = knob("DIVE", 0.1);
    const double allowed = search_.board.incumbent() ? share : 0.5;
    const bool dive = branched_ && static_cast<double>(dive_work_) <=
                                       allowed * static_cast<double>(search_.work());
    return dive ? NodeOrder::kNewest : NodeOrder::kLeastBound;
}

void BranchAndCut::process() {
    master_.load(node_.box, *node_.state.master);
    if (!levels_.load(node_.state.levels.get()) || !master_.propagate()) return;
    const Rounds rounds =
        node_.bound > -kInfinity || bound_master() ? cut_rounds() : Rounds::kClosed;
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

// Until cuts bound the master, it is solved in a box that grows around a feasible point.
bool BranchAndCut::bound_master() {
    const Box whole = master_.box();
    double radius = 0;
    for (int round = 0; round < 100 * master_.columns().size() && !search_.stop.requested();
         ++round) {
        if (master_.solve(kInfinity) != LpStatus::kUnbounded) return true;
        const Vector centre = master_.point();
        for (int j = 0; j < master_.columns().first; ++j)
            radius = std::max({radius, 10.0, 2 * std::abs(centre[j])});
        if (radius > 1e13) break;
        for (int j = 0; j < count(centre); ++j) {
            const double reach = j < master_.columns().first ? radius : 1e4 * radius;
            if (std::isinf(whole.lower[j])) master_.box().lower[j] = centre[j] - reach;
            if (std::isinf(whole.upper[j])) master_.box().upper[j] = centre[j] + reach;
        }
        const LpStatus status = master_.solve(kInfinity);
        master_.box() = whole;
        if (status == LpStatus::kOptimal) {
            point_ = master_.point();
            relax();
        }
        if (status != LpStatus::kOptimal || !separate_from(relaxed_)) radius *= 10;
    }
    return false;
}

BranchAndCut::Rounds BranchAndCut::cut_rounds() {
    bounds_.clear();
    exact_point_.clear();
    supports_ = 0;
    while (true) {
        const Vector before = exact_point_;
        if (!solve_master())
            return search_.stop.requested() && node_.bound < search_.board.cutoff()
                       ? Rounds::kPostponed
                       : Rounds::kClosed;
        if (search_.stop.requested() || count(bounds_) > kRoundsPerVisit) return Rounds::kPostponed;
        // Cuts too fine for the master to notice will not move it next time either.
        const bool stuck = exact_point_ == before && strongest_ != nullptr;
        if (stuck && (!structure_.needs_boxes || strongest_ != &relaxed_))
            return Rounds::kConverged;
        relaxations_to_skip_ += stuck ? 1 : 0;
        if (separate()) continue;
        if (search_.stop.requested()) return Rounds::kPostponed;
        return node_.bound < search_.board.cutoff() ? Rounds::kConverged : Rounds::kClosed;
    }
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
    return true;
}

// One round, from the cheapest minorants to the strongest. Returns whether to solve again.
bool BranchAndCut::separate() {
    strongest_ = nullptr;
    if (wants_relaxation()) {
        relax();
        const bool found = separate_from(relaxed_);
        idle_relaxations_ = found ? 0 : std::min(idle_relaxations_ + 1, 8);
        relaxations_to_skip_ = (1 << idle_relaxations_) - 1;
        if (found) return true;
    } else if (relaxations_to_skip_ > 0) {
        --relaxations_to_skip_;
    }
    if (!structure_.integer) return false;

    const Vector x(point_.begin(), point_.begin() + master_.columns().first);
    if (!fractional_ && links_are_fixed()) {
        search_.acceptance.offer(x, strongest_ != nullptr ? strongest_->reply.lower : Vector{});
        exact_ = {x, {}, true};
        exact_.reply.lower = search_.acceptance.lower();
        return separate_from(exact_);
    }
    if (!structure_.needs_boxes || (fractional_ && !structure_.flat)) return false;
    if (supports_++ % (structure_.flat ? 1000 : 1) == 0 && (supports_ == 1 || !tails_off())) {
        if (!boxes_.shrink()) {
            node_.bound = std::max(node_.bound, search_.board.value());
            return false;
        }
        if (!solve_master()) {
            exact_point_.clear();
            return true;
        }
        bounds_.pop_back();
        if (fractional_ && !structure_.flat) return false;
    }
    static const int tries = static_cast<int>(knob("TRIES", 3));
    support_.x.assign(point_.begin(), point_.begin() + master_.columns().first);
    support_.reply = search_.pool.support(support_.x, master_.box(), tries);
    support_.local = true;
    const bool go_on = supports_ == 1 || !tails_off();
    return separate_from(support_) && go_on;
}

bool BranchAndCut::separate_from(const Minorants& minorants) {
    strongest_ = &minorants;
    const Cuts cuts = separator_.separate(minorants, point_, master_.box());
    master_.add(cuts);
    // The means' cuts close in on the optimum from below without ever naming a decision.
    if (!cuts.empty() && separator_.only_raised_means() && !fractional_ && !structure_.integer &&
        !bounds_.empty()) {
        const double objective = search_.board.objective_of(minorants.x, separator_.outcomes());
        const bool close = objective - node_.bound <= search_.board.allowed_gap(objective) / 100;
        if (close || count(bounds_) % 16 == 0 || !search_.board.incumbent()) {
            search_.acceptance.offer(minorants.x, minorants.reply.lower);
        }
    }
    return !cuts.empty();
}

void BranchAndCut::relax() {
    Vector x(point_.begin(), point_.begin() + master_.columns().first);
    if (relaxed_.reply.lower.empty() || structure_.restrict(x) != structure_.restrict(relaxed_.x)) {
        const std::int64_t before = search_.work();
        relaxed_.reply = search_.pool.relax(x);
        last_relaxation_work_ = search_.work() - before;
        relaxation_work_ += last_relaxation_work_;
    }
    relaxed_.x = std::move(x);
}

// Linear recourse needs its cuts at whole points. Elsewhere they only save nodes, so they get no
// more of the work than the rest of the search does.
bool BranchAndCut::wants_relaxation() const {
    if (!fractional_ && !structure_.needs_boxes) return !search_.acceptance.has_seen(point_);
    if (count(bounds_) > 1 && tails_off()) return false;
    if (structure_.needs_boxes) return relaxations_to_skip_ == 0;
    static const double share = knob("RELAX", 0.5);
    return static_cast<double>(relaxation_work_) <= share * static_cast<double>(search_.work());
}

// Whether the last rounds gained little, compared with what is left to gain.
bool BranchAndCut::tails_off() const {
    const int window = node_.depth == 0 ? 6 : 1;
    if (count(bounds_) <= window) return false;
    const double gain = bounds_.back() - bounds_[bounds_.size() - 1 - window];
    const double left = search_.board.value() - bounds_.back();
    static const double share = knob("TAIL", 0.05);
    return gain <= (std::isinf(left) ? 1e-3 * std::abs(bounds_.back()) : share * left);
}

bool BranchAndCut::links_are_fixed() const {
    const Box& box = master_.box();
    return std::ranges::all_of(structure_.links, [&](int j) { return box.fixed(j); });
}

// The point is whole, and no cut excludes it. Either it is the node's best, or the node is split.
void BranchAndCut::settle_whole_point() {
    const Vector x(point_.begin(), point_.begin() + master_.columns().first);
    const Vector hoped =
        strongest_ != nullptr ? search_.direct.outcomes(x, strongest_->reply.lower) : Vector{};
    const bool on_boxes = strongest_ == &support_;
    Verdict verdict = Verdict::kRejected;
    if (!on_boxes || search_.program.accepts(search_.direct.outcomes(x, support_.reply.upper))) {
        verdict =
            search_.acceptance.offer(x, strongest_ != nullptr ? strongest_->reply.lower : Vector{});
    }
    if (verdict == Verdict::kRejected && node_.bound < search_.board.cutoff()) run_heuristic();
    if (node_.bound >= search_.board.cutoff()) {
        tree_.close(node_.bound);
        return;
    }
    if (search_.stop.requested()) {
        tree_.add(child());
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
    if (verdict == Verdict::kRejected && !on_boxes && master_.box().lower == master_.box().upper)
        return;
    if (verdict != Verdict::kAccepted && verdict != Verdict::kNoBetter && restriction_.applies()) {
        restriction_.repair(x,
                            search_.pool.solve(x, search_.pool.all_scenarios(), 1, {}).solutions);
    }
    tree_.close(node_.bound);
}

void BranchAndCut::run_heuristic() {
    static const double share = knob("HEUR", 0.15);
    const double allowed = search_.board.incumbent() ? share : 0.5;
    if (!restriction_.applies() || (structure_.integer && strongest_ != &support_) ||
        static_cast<double>(heuristic_work_) > allowed * static_cast<double>(search_.work())) {
        return;
    }
    const std::int64_t before = search_.work();
    const Vector x(point_.begin(), point_.begin() + master_.columns().first);
    std::vector<SparseVector> recourse;
    if (structure_.integer) recourse = search_.pool.support(x, master_.box(), 1, true).solutions;
    restriction_.improve(x, std::move(recourse));
    heuristic_work_ += search_.work() - before;
}

Node<BranchAndCut::State> BranchAndCut::child() const {
    return {master_.box(), {snapshot_, node_.state.levels, {}}, node_.bound, node_.depth + 1};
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
