#include "methods/branch_and_cut/node/focus_node.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {

FocusNode::FocusNode(Search& run, Tree<NodeState>& tree)
    : search(run),
      structure(search.pool.structure()),
      master(search),
      levels(search.risk, search.program.scenarios.probability),
      indicators(master),
      separator(search, levels),
      relaxation(search),
      tree_(tree) {
    pseudo_costs.reset(master.columns());
}

bool FocusNode::load(Node<NodeState> node) {
    Node::operator=(std::move(node));
    bounds_.clear();
    point = {.z = std::move(point.z)};
    master.load(box, *state.master);
    if (!levels.load(state.levels.get())) return false;
    indicators.confine(levels, master.box());
    return master.propagate();
}

Node<NodeState> FocusNode::child() const {
    // The levels say all that the indicators' bounds do.
    const auto own = [&](const Vector& side) {
        return Vector(side.begin(), side.begin() + master.columns());
    };
    return {{own(master.box().lower), own(master.box().upper)},
            {state.master, state.levels, {}, state.repeats},
            bound,
            depth + 1};
}

bool FocusNode::solve_master(bool new_round) {
    const auto call = search.statistics.call(PartKind::kBound, "master");
    const LpStatus status = master.solve(search.board.cutoff());
    const double proven = status == LpStatus::kInfeasible ? kInfinity : master.bound();
    if (std::isfinite(proven)) pseudo_costs.record(std::exchange(state.step, {}), proven - bound);
    bound = std::max(bound, proven);
    if (status != LpStatus::kOptimal || is_pruned()) return false;
    tree_.publish(bound);
    if (new_round) bounds_.push_back(proven);
    master.tighten_by_reduced_costs(search.board.improving_limit());

    const bool stuck = new_round && master.point() == point.solution;
    point = {MasterPoint::Kind::kWhole, master.point(), master.point(), {}, stuck};
    const int first = search.program.first_columns;
    for (int j = 0; j < first; ++j) {
        if (fraction_of(point.z, j, tolerance::kIntegrality) > 0)
            point.kind = MasterPoint::Kind::kFractional;
    }
    for (int j = 0; j < first; ++j) {
        const bool rounds = point.is_whole() && search.program.core.integer[j] != 0;
        point.z[j] = master.box().nearest(j, rounds ? std::round(point.z[j]) : point.z[j]) + 0.0;
    }
    point.x.assign(point.z.begin(), point.z.begin() + first);
    return true;
}

bool FocusNode::separate(const Minorants& minorants) {
    constexpr int kStuckRounds = 4;
    point.known = minorants.reply.lower;
    point.minorants = &minorants;
    const Cuts cuts = separator.separate(minorants, point.z, master.box());
    if (cuts.empty()) return false;
    // Cuts too fine for the master to have noticed will not move it next time either.
    stuck_rounds_ = point.stuck ? stuck_rounds_ + 1 : 0;
    if (point.stuck && (&minorants == last_cut_from_ || stuck_rounds_ > kStuckRounds)) return false;
    last_cut_from_ = &minorants;
    add(cuts);
    return true;
}

void FocusNode::add_indicators(std::span<const Indicator> wanted) {
    const int added = indicators.add(wanted);
    if (added == 0) return;
    master.add_indicators(added);
    pseudo_costs.add_columns(added);
    indicators.confine(levels, master.box());
    const Vector& lower = master.box().lower;
    point.z.insert(point.z.end(), lower.end() - added, lower.end());
}

double FocusNode::indicator_value(const Indicator& indicator) const {
    const int column = indicators.column_of(indicator);
    if (column >= 0) return point.z[column];
    return levels.range(indicator.term, indicator.scenario).least > indicator.point ? 1 : 0;
}

void FocusNode::look_at_point() {
    if (point.minorants != nullptr) return;
    point.minorants = relaxation.can_estimate() ? &relaxation.estimate(point.x)
                      : relaxation.can_recall(master.solve_work())
                          ? &relaxation.recall(point.x)
                          : &relaxation.pass(point.x, false);
    point.known = point.minorants->reply.lower;
    separator.separate(*point.minorants, point.z, master.box());
}

CutPointer FocusNode::cap(int term, int scenario, int level) const {
    // A source may have moved its minorants on since.
    if (point.minorants->x != point.x || point.minorants->reply.lower != point.known)
        return nullptr;
    return separator.cap(*point.minorants, point.z, master.box(), term, {scenario, level});
}

void FocusNode::add(const Cuts& cuts) {
    master.add(cuts);
    point.cuts.insert(point.cuts.end(), cuts.begin(), cuts.end());
    search.statistics.running().cuts += count(cuts);
}

// The master's point leans on the dominance tolerance. Its neighbour that does not is tried first.
Verdict FocusNode::offer_point() {
    if (point.verdict) return *point.verdict;
    const auto call = search.statistics.call(PartKind::kHeuristic, "master_point");
    if (!structure.integer && search.risk.constrains() &&
        search.prepared.has_continuous_decision() &&
        search.risk.accepts(point.x, separator.outcomes())) {
        if (const auto strict = master.solve_stricter(point.z)) search.acceptance.offer(*strict);
        if (is_pruned()) return Verdict::kNoBetter;
    }

    return point.verdict.emplace(
        search.acceptance.offer(point.x, point.known, affordable_effort()));
}

// Proving integer recourse optimal is dear, and wasted on a point that a better one will replace.
int FocusNode::affordable_effort() const {
    const bool valued = search.risk.in_objective();
    if (structure.needs_boxes || (!valued && bound <= tree_.least_open_bound())) return kFullEffort;
    const int first_effort = valued ? 0 : kFullEffort - 1;
    if (links_are_fixed()) return std::min(first_effort + 1 + state.repeats, kFullEffort);
    if (links_are_fixed(true)) return kFullEffort;
    return search.acceptance.has_seen(point.x) ? -1 : first_effort;
}

bool FocusNode::can_try_harder() const {
    return structure.integer && links_are_fixed() && affordable_effort() < kFullEffort;
}

bool FocusNode::tails_off() const {
    const int window = depth == 0 ? 6 : 1;
    if (rounds() <= window) return false;
    const double gain = bounds_.back() - bounds_[bounds_.size() - 1 - window];
    const double left = search.board.value() - bounds_.back();
    // A poor incumbent leaves much to gain, and must not make the cuts stop sooner than none would.
    return gain <= std::min(0.1 * left, std::abs(bounds_.back()) / 1000);
}

bool FocusNode::links_are_fixed(bool only_of_integers) const {
    for (int k = 0; k < count(structure.links); ++k) {
        if ((!only_of_integers || structure.meets_integers[k] != 0) &&
            !master.box().fixed(structure.links[k]))
            return false;
    }
    return true;
}

double FocusNode::fraction_of(const Vector& z, int column, double leeway) const {
    const double value = z[column];
    const bool is_integer = column >= master.columns() || master.frame().integer[column] != 0;
    if (!is_integer || value <= master.box().lower[column] || value >= master.box().upper[column])
        return 0;
    return std::abs(value - std::round(value)) > leeway ? value - std::floor(value) : 0;
}

}  // namespace domsip
