#include "methods/branch_and_cut/bounds/in_out.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr double kFirstStep = 0.2;
constexpr double kShortestStep = 0.1;
constexpr double kLongestStep = 0.5;
// Merit prices a violation a little above the master's duals, so that it never pays.
constexpr double kSurcharge = 1.5;
// If branching must follow, the root is solved to this share of its bound.
constexpr double kRootGap = 1e-4;
constexpr int kPlainRounds = 20;  // less one for each link
constexpr int kTriesPerRound = 6;
constexpr int kAnchors = 4;
constexpr int kIdleChecks = 5;
// From this much work on, a run shows decisions on the way.
constexpr std::int64_t kLongRun = 300'000'000;

Vector between(const Vector& from, const Vector& to, double share) {
    Vector blend = from;
    for (int k = 0; k < count(blend); ++k) blend[k] += share * (to[k] - from[k]);
    return blend;
}

// Costs are convex, so between two points they are at most the blend of their outcomes.
double acceptable_share(const Search& search, const auto& from, const auto& to) {
    double low = 0;
    double high = 1;
    for (int step = 0; step < 40; ++step) {
        const double share = (low + high) / 2;
        const Vector outcomes = between(from.outcomes, to.outcomes, share);
        (search.risk.accepts(between(from.x, to.x, share), outcomes, 0) ? low : high) = share;
    }
    return low;
}

}  // namespace

// With few links, plain cuts end sooner, and exactly.
bool InOut::applies(const FocusNode& node) const {
    const int links = count(node.structure.links);
    const int plain_rounds =
        node.search.settings.diagnostics.eager_search ? 0 : kPlainRounds - links;
    return node.depth == 0 && !done_ && !node.structure.integer && links > 0 &&
           (!centre_.x.empty() || node.rounds() > plain_rounds);
}

InOut::Trial InOut::judge(FocusNode& node, const Minorants& minorants) {
    Trial trial{minorants.x};
    Vector z = node.point.z;
    std::ranges::copy(trial.x, z.begin());
    Separator separator(node.search, node.levels);
    for (const CutPointer& cut : separator.separate(minorants, z, node.master.box())) {
        if (!cut->entries.empty() && cut->entries.back().index == node.master.elastic_column())
            trial.violation = std::max(trial.violation, dot(cut->entries, z) - cut->limit);
    }
    trial.outcomes = separator.outcomes();
    if (!all_finite(std::span(trial.outcomes).first(minorants.reply.lower.size()))) return trial;
    trial.objective = node.search.board.objective_of(trial.x, trial.outcomes);
    trial.violation = std::max(
        trial.violation, node.search.risk.excess(trial.x, trial.outcomes, tolerance::kGranted));
    return trial;
}

// Integer links start fully open: every option then shows its price, and no penalty hides them.
void InOut::begin(FocusNode& node) {
    const Box& box = node.master.box();
    const auto is_switch = [&](int j) {
        return node.search.program.core.integer[j] != 0 &&
               box.upper[j] - box.lower[j] < tolerance::kLarge;
    };
    const std::vector<int>& links = node.structure.links;
    const bool only_switches = std::ranges::all_of(links, is_switch);
    centre_.x = node.point.x;
    if (!only_switches) centre_.x = node.relaxation.mean_point().value_or(centre_.x);
    for (const int j : links) {
        if (is_switch(j)) centre_.x[j] = box.upper[j];
    }
    estimates_ = node.relaxation.can_sample();
    step_ = only_switches ? kFirstStep : 0;
    const Search& search = node.search;
    if (!search.is_warm) return;
    // The incumbent has anchors, and the start lies between the neighbours' decisions.
    if (search.board.incumbent()) centre_.x = search.board.incumbent()->x;
    if (search.settings.start) {
        const Vector start = search.prepared.from_user(*search.settings.start);
        std::copy_n(start.begin(), search.settings.start->size(), centre_.x.begin());
        search.prepared.complete(centre_.x);
    }
    step_ = 0;
}

// The estimates are trusted until a pass shows that they miss by more than is left to gain on them.
bool InOut::check_estimate(FocusNode& node, double price, double enough) {
    Relaxation& relaxation = node.relaxation;
    centre_ = judge(node, relaxation.estimate(centre_.x));
    const double estimated = centre_.merit(price);
    const double left = estimated - node.bound;
    if (relaxation.can_sample() && left > enough / 2) return false;
    const bool is_priced = node.search.pool.pricing() != nullptr;
    const Minorants& exact = relaxation.pass(centre_.x, !is_priced);
    centre_ = judge(node, exact);
    estimates_ = centre_.merit(price) - estimated < left;
    if (is_priced) {
        // New prices make new estimates, which go on while the misses shrink.
        const double miss = centre_.merit(price) - node.bound;
        idle_checks_ = miss < least_miss_ / 2 ? 0 : idle_checks_ + 1;
        least_miss_ = std::min(least_miss_, miss);
        if (node.search.pool.pricing()->was_held_down()) least_miss_ = kInfinity;
        estimates_ = std::isinf(least_miss_) || (miss > enough && idle_checks_ < kIdleChecks);
    }
    estimates_ = estimates_ && relaxation.can_sample();
    return node.separate(relaxation.moved(exact, node.point.x));
}

bool InOut::take_step(FocusNode& node, double price) {
    Relaxation& relaxation = node.relaxation;
    const Vector x = between(centre_.x, node.point.x, step_);
    const Minorants& there = estimates_ ? relaxation.sample(x)
                                        : relaxation.pass(x, node.search.pool.pricing() == nullptr);
    Trial trial = judge(node, there);
    const bool found = node.separate(relaxation.moved(there, node.point.x));

    const bool better = trial.merit(price) < centre_.merit(price);
    const bool lost = std::isinf(centre_.objective) && !better;  // neither has recourse

    if (better || lost || !found) centre_ = std::move(trial);
    if (step_ == 0) {
        step_ = kFirstStep;
    } else if (!found || lost) {
        step_ = std::min(2 * step_, found ? kLongestStep : 1);
    } else {
        step_ = std::clamp(step_ * (better ? 1.2 : 0.8), kShortestStep, kLongestStep);
    }
    return found;
}

// A centre that is a little too risky is drawn towards a decision that has room to spare.
void InOut::offer_centre(FocusNode& node) {
    Search& search = node.search;
    const Scoreboard& board = search.board;
    if (board.decisions != decisions_ && board.incumbent()) {
        const Decision& other = *board.incumbent();
        if (count(anchors_) == kAnchors) anchors_.pop_back();
        anchors_.push_back(
            {other.x, search.direct.outcomes(other.x, other.recourse_cost), other.objective});
    }
    decisions_ = board.decisions;
    if (std::isinf(centre_.objective)) return;
    Trial best = search.risk.accepts(centre_.x, centre_.outcomes) ? centre_ : Trial{};
    const bool is_drawn = best.x.empty() && !estimates_;
    for (const Trial& anchor : std::span(anchors_).first(is_drawn ? anchors_.size() : 0)) {
        const double share = acceptable_share(search, anchor, centre_);
        const double objective =
            anchor.objective + (share * (centre_.objective - anchor.objective));
        if (objective >= best.objective) continue;
        best = {between(anchor.x, centre_.x, share), {}, objective};
    }
    const bool closes =
        !estimates_ && best.objective - node.bound <= board.allowed_gap(best.objective);
    const bool overdue = search.work() > std::max(kLongRun, 4 * offered_at_);
    if (!(best.objective < board.value()) || !(closes || overdue || done_)) return;
    const auto call = search.statistics.call(PartKind::kHeuristic, "centre");
    search.acceptance.offer(best.x);
    offered_at_ = search.work();
    decisions_ = board.decisions;
}

bool InOut::separate(FocusNode& node) {
    if (centre_.x.empty()) begin(node);
    const Search& search = node.search;
    Relaxation& relaxation = node.relaxation;
    relaxation.weigh_against(node.master.solve_work());
    const double price = kSurcharge * std::max(0.0, node.master.price_of_risk());
    const bool convex = search.is_convex();
    const double enough =
        convex ? search.board.allowed_gap(node.bound) : kRootGap * std::abs(node.bound);

    bool found = false;
    for (int tries = 0; tries < kTriesPerRound && !found && !done_ && !node.is_pruned(); ++tries) {
        const bool was_estimating = estimates_;
        if (estimates_ && relaxation.can_estimate() && !centre_.outcomes.empty())
            found = check_estimate(node, price, enough);
        if (estimates_ && !relaxation.can_sample()) {
            estimates_ = false;
            centre_.objective = kInfinity;
        }
        if (!found && (estimates_ || !was_estimating)) found = take_step(node, price);
        const double left = std::abs(centre_.merit(price) - node.bound);
        const Pricing* pricing = search.pool.pricing();
        done_ = !estimates_ && left <= enough / (convex ? 20 : 1) &&
                (pricing == nullptr || !pricing->was_held_down());
        if (convex) offer_centre(node);
    }
    done_ = done_ || !found || search.stop.requested();

    return found && !node.is_pruned();
}

}  // namespace domsip
