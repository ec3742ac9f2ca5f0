#include "methods/dual/dual.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "methods/dual/bounds.hpp"
#include "methods/dual/branching.hpp"
#include "methods/dual/claims.hpp"
#include "methods/dual/heuristics.hpp"
#include "methods/extensive/form/extensive_form.hpp"

#include "runtime/failure.hpp"
#include "search/tree.hpp"

namespace domsip {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
constexpr std::int64_t kFirstRepair = 4;  // the node; later ones lie further and further apart

/// What a node leaves to its children.
struct Inheritance {
    DualBound simple;
    DualBound lagrangean;
    Vector dispersion;
    bool exact = false;  // the subproblems' gaps are all that is left to close
};

using State = std::shared_ptr<const Inheritance>;

void describe_pass(const Search& search, const Pass& pass, DualEvent& event) {
    const double scale = search.prepared.cost_scale;
    const Multipliers& multipliers = pass.multipliers;
    for (const Benchmark& benchmark : search.program.benchmarks) {
        for (const double point : benchmark.points()) {
            const double multiplier = multipliers.excess[event.points.size()];
            event.multipliers.push_back(benchmark.order() == 1 ? multiplier : multiplier * scale);
            event.points.push_back(point / scale);
        }
    }
    event.dualised = multipliers.columns;
    const std::ptrdiff_t width = count(multipliers.columns);
    for (const int l : search.prepared.scenario_of) {
        const Copy* copy = l < 0 ? nullptr : pass.copies[l].get();
        event.copies.push_back(copy != nullptr ? copy->x
                                               : Vector(search.program.first_columns, kUnknown));
        event.outcomes.push_back(copy != nullptr ? copy->outcome / scale : kUnknown);
        event.scenario_bounds.push_back(l < 0 ? kUnknown : pass.bounds[l]);
        Vector& prices = event.copy_prices.emplace_back(width);
        if (l >= 0) std::copy_n(multipliers.copies.begin() + (l * width), width, prices.begin());
    }
}

class DualDecomposition {
  public:
    DualDecomposition(Search& search, Heuristics& heuristics, const std::function<bool()>& scout)
        : search_(search),
          settings_(search.settings.dual),
          board_(search.board),
          tree_(search),
          relaxation_(search),
          branching_(search),
          claims_(search),
          heuristics_(heuristics),
          scout_(scout) {}

    void run() {
        Tuning candidate_solver = settings_.candidate_solver;
        candidate_solver.absolute_gap *= search_.prepared.cost_scale;
        search_.pool.tune_first_efforts(std::move(candidate_solver));
        if (search_.settings.node_limit > 0 && scout_()) claims_.observe(board_.value());
        if (board_.incumbent()) evaluated_.emplace(board_.incumbent()->x, -kInfinity);
        tree_.add({branching_.root(), std::make_shared<Inheritance>()});
        while (tree_.has_work() && !is_close_enough()) {
            node_ = tree_.take(settings_.node_order);
            heritage_ = *node_.state;
            pass_ = nullptr;
            candidates_.clear();
            event_ = {};
            report(explore());
        }
        heuristics_.finish(search_);
        claims_.conclude();
    }

  private:
    // Bounds use the dominance tolerance, so with a continuous first stage no gap ever reaches
    // zero.
    [[nodiscard]] bool is_close_enough() const {
        const bool exact = board_.allowed_gap(board_.value()) <
                               tolerance::kExplainedGap * std::abs(board_.value()) ||
                           board_.value() == 0;
        return claims_.cuts_off(board_.bound()) || claims_.claimed_bound_is_met() ||
               (exact && search_.prepared.has_continuous_decision() && board_.gap_is_round_off());
    }

    // Bounds the node, looks for decisions, and closes or splits it. Returns its fate.
    Fate explore() {
        if (!suffices(node_.bound)) find_bounds();
        if (suffices(node_.bound)) return close(Fate::kCutoff);
        if (search_.stop.requested()) return put_back();

        const Copies copies(search_.program, *pass_);
        event_.dispersion = copies.largest_dispersion();
        heritage_.dispersion = copies.dispersion();
        for (Vector& x : make_candidates(search_, *pass_, copies)) {
            if (!suffices(node_.bound) && !search_.stop.requested()) evaluate(std::move(x));
        }
        const bool one_point = branching_.is_one_point(node_.box, copies);
        const auto partition = one_point ? std::nullopt : choose_partition(copies);
        const bool agree = event_.dispersion <= settings_.accuracy || !partition;
        if (one_point) {
            settle(copies.size() > 0 ? copies[0].x : node_.box.lower);
        } else if (agree && copies.size() > 0 && !suffices(node_.bound) &&
                   !was_tried(copies[0].x)) {
            evaluate(copies[0].x);
        }
        if (board_.nodes >= next_repair_ && !suffices(node_.bound) && copies.size() > 0)
            repair(copies.mean());
        if (!suffices(node_.bound) && scout_()) note_decision();
        if (suffices(node_.bound)) {
            const auto accepted = [](const auto& candidate) {
                return candidate.verdict == Verdict::kAccepted;
            };
            return close(std::ranges::any_of(candidates_, accepted) ? Fate::kSolved
                                                                    : Fate::kCutoff);
        }
        if (search_.stop.requested()) return put_back();
        if (agree && allows_gaps() && !std::exchange(heritage_.exact, true)) return explore();
        if (partition) return branch(*partition);
        tree_.close(node_.bound);
        return Fate::kLeaf;
    }

    std::optional<Partition> choose_partition(const Copies& copies) {
        const auto call = search_.statistics.call(PartKind::kBranching, "dispersion");
        return branching_.choose(node_.box, copies);
    }

    [[nodiscard]] bool suffices(double bound) const {
        return claims_.cuts_off(bound) || claims_.gives_up(bound);
    }

    [[nodiscard]] bool allows_gaps() const {
        const Tuning& solver = settings_.bound_solver;
        return solver.relative_gap > 0 || solver.absolute_gap > 0 || random_scenario(search_) >= 0;
    }

    [[nodiscard]] bool is_due(std::int64_t every) const {
        return every > 0 && (board_.nodes - 1) % every == 0;
    }

    void find_bounds() {
        relaxation_.enter(node_.box, random_scenario(search_), heritage_.exact);
        double simple = -kInfinity;
        if (is_due(settings_.simple_every) || (settings_.simple_at_root && node_.depth == 0)) {
            const auto call = search_.statistics.call(PartKind::kBound, "simple");
            event_.simple = true;
            heritage_.simple = simple_bound(search_, relaxation_, heritage_.simple);
            simple = heritage_.simple.value;
            pass_ = heritage_.simple.pass;
            if (raise_bound(simple)) return;
        }
        if (!is_due(settings_.bundle_every)) return;
        const auto call = search_.statistics.call(PartKind::kBound, "lagrangean");
        const DualBound found =
            lagrangean_bound(search_, relaxation_, node_.box, heritage_.lagrangean,
                             heritage_.dispersion, [this](double bound) {
                                 if (raise_bound(bound)) return true;
                                 // One bundle run may be long.
                                 if (scout_()) note_decision();
                                 return suffices(node_.bound);
                             });
        raise_bound(found.value);
        heritage_.lagrangean = found;
        if (found.value >= simple || !pass_) pass_ = found.pass;
        event_.bundle = true;
        event_.descent_steps = found.descent_steps;
        event_.null_steps = found.null_steps;
    }

    // Returns whether the node is done with.
    bool raise_bound(double bound) {
        node_.bound = std::max(node_.bound, bound);
        tree_.publish(node_.bound);
        return suffices(node_.bound);
    }

    [[nodiscard]] bool was_tried(Vector x) const {
        search_.acceptance.clean(x);
        return evaluated_.contains(x);
    }

    // Tests a candidate, unless that was done before.
    void evaluate(Vector x) {
        const auto call = search_.statistics.call(PartKind::kHeuristic, "scenario_copies");
        Acceptance& acceptance = search_.acceptance;
        acceptance.clean(x);
        if (evaluated_.contains(x)) {
            candidates_.push_back({std::move(x), std::nullopt, kUnknown, 0});
            return;
        }
        const Verdict verdict = acceptance.offer(x);
        const double least = board_.objective_of(x, search_.direct.outcomes(x, acceptance.lower()));
        evaluated_.emplace(x, verdict == Verdict::kRejected ? kInfinity : least);
        const bool accepted = verdict == Verdict::kAccepted;
        const double objective =
            board_.incumbent() && board_.incumbent()->x == x ? board_.value() : least;
        if (board_.incumbent()) claims_.observe(board_.value());

        candidates_.push_back({std::move(x), verdict, accepted ? objective : kUnknown,
                               acceptance.scenarios_solved()});
    }

    // Continuous candidates tend to miss the acceptable set by a hair, however small the node. So
    // now and then the integers of both stages are fixed, and the rest is optimised.
    void repair(Vector x) {
        next_repair_ = board_.nodes + (board_.nodes / 4) + kFirstRepair;

        search_.acceptance.clean(x);
        Pool& pool = search_.pool;
        const double before = board_.value();
        const auto recourse = [&] { return pool.solve(x, pool.all_scenarios(), 1, {}).solutions; };
        heuristics_.run({search_, Occasion::kWholePoint, x, recourse});
        if (board_.value() < before) note_decision();
    }

    void note_decision() {
        evaluated_.emplace(board_.incumbent()->x, -kInfinity);
        claims_.observe(board_.value());
        candidates_.push_back({board_.incumbent()->x, Verdict::kAccepted, board_.value(),
                               count(search_.pool.all_scenarios())});
    }

    // The node is this one decision, so what the acceptance test proves of it is the node's bound.
    void settle(Vector x) {
        search_.acceptance.clean(x);
        const auto found = evaluated_.find(x);
        // Of a decision from elsewhere, only the value is known.
        if (found != evaluated_.end() && found->second == -kInfinity) evaluated_.erase(found);
        if (!evaluated_.contains(x)) evaluate(x);
        raise_bound(evaluated_.at(x));
    }

    // The part that gets the credit for closing the node in hand.
    Part& last_help() {
        Statistics& statistics = search_.statistics;
        if (!candidates_.empty()) return statistics.part(PartKind::kHeuristic, "scenario_copies");
        return statistics.part(PartKind::kBound,
                               event_.simple && !event_.bundle ? "simple" : "lagrangean");
    }

    Fate close(Fate fate) {
        ++last_help().prunes;
        tree_.close(node_.bound);
        if (node_.bound == kInfinity) return Fate::kInfeasible;
        if (claims_.cuts_off(node_.bound)) return fate;
        claims_.note_given_up(node_.bound);
        return Fate::kGivenUp;
    }

    Fate put_back() {
        tree_.add(node_);
        return Fate::kStopped;
    }

    Fate branch(Partition partition) {
        search_.statistics.part(PartKind::kBranching, "dispersion").children +=
            count(partition.ranges);
        // Among equals the tree takes the newest node, but for breadth first.
        if (settings_.node_order != NodeOrder::kOldest) std::ranges::reverse(partition.ranges);
        const State state = std::make_shared<const Inheritance>(std::move(heritage_));
        event_.branch_column = partition.column;
        event_.ranges = partition.ranges;
        for (const auto& [lower, upper] : partition.ranges) {
            Node<State> child{node_.box, state, node_.bound, node_.depth + 1};
            child.box.lower[partition.column] = lower;
            child.box.upper[partition.column] = upper;
            tree_.add(std::move(child));
        }
        return Fate::kBranched;
    }

    void report(Fate fate) {
        if (!search_.reports_nodes()) return;
        NodeEvent event = tree_.describe(node_);
        event.fate = fate;
        event.bound = claims_.rounded(event.bound);
        event.best_bound = std::min(claims_.rounded(event.best_bound), board_.value());
        event.candidates = std::move(candidates_);
        if (pass_) {
            event_.box = node_.box;
            describe_pass(search_, *pass_, event_);
            event.dual = std::move(event_);
        }
        search_.hooks.on_node(event);
    }

    Search& search_;
    const DualSettings& settings_;
    Scoreboard& board_;
    Tree<State> tree_;
    LagrangeanRelaxation relaxation_;
    DualBranching branching_;
    Claims claims_;
    Heuristics& heuristics_;
    const std::function<bool()>& scout_;
    std::map<Vector, double>
        evaluated_;  // a lower bound on each candidate; +inf if it was rejected

    std::int64_t next_repair_ = kFirstRepair;

    // The node in hand.
    Node<State> node_;
    Inheritance heritage_;
    std::shared_ptr<const Pass> pass_;
    std::vector<Candidate> candidates_;
    DualEvent event_;
};

}  // namespace

void solve_dual(Search& search, Heuristics& heuristics, const std::function<bool()>& scout) {
    const auto call = search.statistics.call(PartKind::kMethod, "dual");
    if (const auto terms = search.program.terms(); !terms.empty()) {
        throw Unsupported(std::string("the dual method cannot hold the measure ") +
                          terms.front()->kind.name + ": use the method auto");
    }
    require_caps(search.program);
    DualDecomposition(search, heuristics, scout).run();
}

}  // namespace domsip
