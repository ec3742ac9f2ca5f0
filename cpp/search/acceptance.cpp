#include "search/acceptance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr double kRememberedBounds = 1e7;
constexpr int kFirstWave = 16;

/// A round with goals asks each scenario only for what dominance needs of it. One that cannot
/// give that lowers the goals of the others, hence the repeats.
struct Round {
    int effort;
    bool has_goals;
};
constexpr std::array<Round, 9> kRounds{{{0, false},
                                        {1, true},
                                        {1, true},
                                        {1, false},
                                        {2, true},
                                        {2, true},
                                        {2, false},
                                        {kFullEffort, true},
                                        {kFullEffort, false}}};
constexpr int kLastRound = kRounds.size() - 1;

}  // namespace

Acceptance::Acceptance(const Prepared& prepared, std::deque<View>& views, Scoreboard& board,
                       Stop& stop)
    : prepared_(prepared),
      program_(prepared.program),
      risk_(board.risk()),
      direct_(views.front().direct),
      pool_(views.front().pool),
      board_(board),
      stop_(stop),
      first_stage_(program_.first_stage()) {
    if (prepared.coupled) joint_.emplace(prepared, views, board);
}

void Acceptance::clean(Vector& x) const {
    x.resize(program_.first_columns);
    snap(first_stage_, x);
    prepared_.complete(x);
}

bool Acceptance::has_seen(std::span<const double> x) const {
    if (!pool_.structure().integer) return false;
    const Vector links = pool_.structure().restrict(x);
    return links == links_ || earlier_.bounds.contains(links);
}

Verdict Acceptance::offer(Vector x, std::span<const double> known, int most_effort) {
    const Vector given = pool_.structure().restrict(x);
    clean(x);
    // The bounds belong to the links as they were given.
    const Vector links = pool_.structure().restrict(x);
    return test(x, links == given ? known : std::span<const double>{}, most_effort, Aim::kValue);
}

bool Acceptance::offer(Vector x, Vector recourse_cost, std::vector<SparseVector> recourse) {
    clean(x);
    if (joint_) {
        if (!all_finite(recourse_cost) || !meets_first_stage(x)) return false;
        std::optional<Decision> found = joint_->judge(std::move(x), std::move(recourse));
        if (found) board_.offer(std::move(*found));
        return found.has_value();
    }
    const Vector outcomes = direct_.outcomes(x, recourse_cost);
    if (!meets_first_stage(x) || !risk_.accepts(x, outcomes)) return false;
    Decision decision = board_.decision_of(std::move(x), outcomes);
    decision.recourse_bound.assign(recourse_cost.size(), -kInfinity);
    decision.recourse_cost = std::move(recourse_cost);
    decision.recourse = std::move(recourse);
    board_.offer(std::move(decision));
    return true;
}

Verdict Acceptance::offer_first(Vector x, const Reply& rough) {
    if (joint_)
        return offer(x, rough.upper, rough.solutions) ? Verdict::kAccepted : offer(x, {}, 1);
    const Vector given = pool_.structure().restrict(x);
    clean(x);
    move_to(pool_.structure().restrict(x));
    if (links_ != given) return test(x, {}, kFullEffort, Aim::kAnyDecision);
    for (int l = 0; l < count(upper_); ++l) {
        if (rough.upper[l] >= upper_[l]) continue;
        upper_[l] = rough.upper[l];
        recourse_[l] = rough.solutions[l];
    }
    return test(x, rough.lower, kFullEffort, Aim::kAnyDecision);
}

std::optional<Decision> Acceptance::examine(Vector x) {
    clean(x);
    if (test(x, {}, kFullEffort, Aim::kExamine) != Verdict::kAccepted) return std::nullopt;
    return joint_ ? found_ : decision_at(x, direct_.outcomes(x, upper_));
}

Decision Acceptance::decision_at(const Vector& x, const Vector& outcomes) const {
    Decision decision = board_.decision_of(x, outcomes);
    decision.recourse_cost = upper_;
    decision.recourse_bound = lower_;
    decision.recourse = recourse_;
    return decision;
}

void Acceptance::offer_again(const Decision& decision) {
    if (joint_) {
        offer(decision.x, decision.recourse_cost, decision.recourse);
        return;
    }
    const Vector outcomes = direct_.outcomes(decision.x, decision.recourse_cost);
    const double objective = board_.objective_of(decision.x, outcomes);
    const bool beats_bound = objective + board_.allowed_gap(objective) < board_.bound();
    if (beats_bound || objective >= board_.value() || !risk_.accepts(decision.x, outcomes)) return;
    move_to(pool_.structure().restrict(decision.x));
    upper_ = decision.recourse_cost;
    recourse_ = decision.recourse;
    for (int l = 0; l < count(lower_); ++l)
        lower_[l] = std::min(std::max(lower_[l], decision.recourse_bound[l]), upper_[l]);
    board_.offer(decision_at(decision.x, outcomes));
}

void Acceptance::remember_bounds() {
    if (!links_ || !pool_.structure().integer) return;
    auto& [bounds, order] = earlier_;
    if (bounds.insert_or_assign(*links_, lower_).second) order.push_back(*links_);
    if (count(bounds) * (20.0 + count(lower_) + (2.0 * count(*links_))) > kRememberedBounds) {
        bounds.erase(order.front());
        order.pop_front();
    }
}

Acceptance::Stock Acceptance::take_stock() {
    remember_bounds();
    return std::exchange(earlier_, {});
}

void Acceptance::move_to(Vector links) {
    if (links == links_) return;
    const int scenarios = program_.scenarios.size();
    remember_bounds();
    const auto found = earlier_.bounds.find(links);
    lower_ = found != earlier_.bounds.end() ? found->second : Vector(scenarios, -kInfinity);
    upper_.assign(scenarios, kInfinity);
    recourse_.assign(scenarios, {});
    round_.assign(scenarios, -1);
    links_ = std::move(links);
}

Verdict Acceptance::test(const Vector& x, std::span<const double> known, int most_effort, Aim aim) {
    solved_ = 0;
    move_to(pool_.structure().restrict(x));
    if (!meets_first_stage(x)) return Verdict::kRejected;
    if (joint_)
        return test_jointly(x, known, pool_.structure().integer ? most_effort : kFullEffort, aim);
    for (int l = 0; l < count(known); ++l)
        lower_[l] = std::min(std::max(lower_[l], known[l]), upper_[l]);
    if (const auto verdict = judge(x, aim)) return *verdict;

    const bool integer = pool_.structure().integer;
    for (int round = integer ? 0 : kLastRound; round <= kLastRound; ++round) {
        if (integer && kRounds.at(round).effort > most_effort) return Verdict::kUndecided;
        const bool can_aim = risk_.constrains() &&
                             (!risk_.in_objective() || aim == Aim::kAnyDecision) &&
                             std::ranges::find(lower_, -kInfinity) == lower_.end();
        if (round < kLastRound && kRounds.at(round).has_goals != can_aim) continue;
        const std::vector<int> open = undecided(x, round);
        int wave = integer ? kFirstWave : count(open);
        for (int from = 0; from < count(open); from += wave, wave += wave / 2) {
            narrow(x, {open.begin() + from, open.begin() + std::min(from + wave, count(open))},
                   round);
            if (const auto verdict = judge(x, aim)) return *verdict;
            if (stop_.requested()) return Verdict::kUndecided;
        }
    }
    return risk_.accepts(x, direct_.outcomes(x, upper_)) ? Verdict::kAccepted : Verdict::kUndecided;
}

std::optional<Verdict> Acceptance::judge(const Vector& x, Aim aim) {
    const bool offering = aim != Aim::kExamine;
    const Vector least = direct_.outcomes(x, lower_);
    if (!risk_.accepts(x, least)) return Verdict::kRejected;
    const double least_objective = board_.objective_of(x, least);
    const Vector most = direct_.outcomes(x, upper_);
    if (risk_.accepts(x, most)) {
        const double objective = board_.objective_of(x, most);
        if (offering && objective < board_.value()) board_.offer(decision_at(x, most));
        if (aim == Aim::kAnyDecision || objective == least_objective ||
            objective - least_objective <= board_.allowed_gap(objective) / 4) {
            return Verdict::kAccepted;
        }
    }
    if (offering && is_no_better(least_objective)) return Verdict::kNoBetter;
    return std::nullopt;
}

bool Acceptance::is_no_better(double least_objective) const {
    return least_objective >=
           std::max(board_.cutoff(), board_.value() - (board_.allowed_gap(board_.value()) / 4));
}

// The lead's least costs can refute `x`, and only recourse that passes as a whole can accept it.
// What is `known` may rest on a node's levels, so it is not kept.
Verdict Acceptance::test_jointly(const Vector& x, std::span<const double> known, int effort,
                                 Aim aim) {
    found_.reset();
    double least = -kInfinity;
    const auto refutation = [&](std::span<const double> lower) -> std::optional<Verdict> {
        const Vector outcomes = direct_.outcomes(x, lower);
        if (!risk_.accepts(x, outcomes)) return Verdict::kRejected;
        least = std::max(least, board_.objective_of(x, outcomes));
        if (aim != Aim::kExamine && is_no_better(least)) return Verdict::kNoBetter;
        return std::nullopt;
    };
    if (const auto verdict = refutation(known.empty() ? lower_ : known)) return *verdict;
    if (effort < 0) return Verdict::kUndecided;

    const Reply own = pool_.solve(x, pool_.all_scenarios(), effort, {});
    solved_ = count(own.lower);
    for (int l = 0; l < count(lower_); ++l) lower_[l] = std::max(lower_[l], own.lower[l]);
    found_ = joint().judge(x, own);
    std::optional<Verdict> verdict = refutation(lower_);
    if (!found_ && !verdict) {
        JointRecourse::Finding finding = joint().find_with_levels(x, own, effort);
        found_ = std::move(finding.decision);
        if (finding.is_refuted) verdict = Verdict::kRejected;
    }
    if (!found_) return verdict.value_or(Verdict::kUndecided);
    if (aim != Aim::kExamine) board_.offer(*found_);
    const bool is_best = found_->objective - least <= board_.allowed_gap(found_->objective) / 4;
    return is_best || effort == kFullEffort ? Verdict::kAccepted : Verdict::kUndecided;
}

// The scenarios whose brackets still matter, most telling first.
std::vector<int> Acceptance::undecided(const Vector& x, int round) const {
    const Vector& probability = program_.scenarios.probability;
    const Vector least = direct_.outcomes(x, lower_);
    const Vector most = direct_.outcomes(x, upper_);
    std::vector<bool> matters(most.size());
    for (const Risk::Term& term : risk_.terms) {
        if (term.is_of_cost()) term.measure->mark_open(least, most, matters);
        if (term.shift > 0)
            term.measure->mark_open(term.outcomes(x, least), term.outcomes(x, most), matters);
    }
    std::vector<int> open;
    for (int l = 0; l < count(least); ++l) {
        if (round_[l] < round && lower_[l] < upper_[l] && (matters[l] || most[l] == kInfinity))
            open.push_back(l);
    }
    if (!pool_.structure().integer) return open;
    const auto urgency = [&](int l) {
        const double width = probability[l] * (most[l] - least[l]);
        return std::pair(most[l] == kInfinity ? kInfinity : width, least[l]);
    };
    std::ranges::stable_sort(open, std::greater{}, urgency);
    return open;
}

// A scenario that reaches its goal needs no more work, however far from optimal its recourse is.
Vector Acceptance::recourse_goals(const Vector& x) const {
    const Vector least = direct_.outcomes(x, lower_);
    const Vector most = direct_.outcomes(x, upper_);
    Vector goals(least.size(), kInfinity);
    for (const Risk::Term& term : risk_.terms) {
        if (term.quantity != 0) continue;
        const Vector own = term.is_of_cost() ? term.measure->goals(least, most) : least;
        for (int l = 0; l < count(goals); ++l) goals[l] = std::min(goals[l], own[l]);
    }
    for (int l = 0; l < count(goals); ++l)
        goals[l] += lower_[l] - least[l] + tolerance::kOutcomeNoise / 4;
    return goals;
}

void Acceptance::narrow(const Vector& x, std::vector<int> scenarios, int round) {
    std::ranges::sort(scenarios);
    Vector goals;
    if (kRounds.at(round).has_goals) {
        const Vector all = recourse_goals(x);
        std::erase_if(scenarios,
                      [&](int l) { return upper_[l] <= all[l] && upper_[l] < kInfinity; });
        for (const int l : scenarios) goals.push_back(all[l]);
    }
    if (scenarios.empty()) return;
    std::vector<SparseVector> starts;
    if (pool_.structure().integer && round > 0) {
        for (const int l : scenarios) starts.push_back(recourse_[l]);
    }
    Reply reply =
        pool_.solve(x, scenarios, kRounds.at(round).effort, std::move(starts), std::move(goals));
    solved_ += count(scenarios);
    for (int at = 0; at < count(scenarios); ++at) {
        const int l = scenarios[at];
        if (reply.upper[at] < upper_[l]) {
            upper_[l] = reply.upper[at];
            recourse_[l] = std::move(reply.solutions[at]);
        }
        lower_[l] = std::min(std::max(lower_[l], reply.lower[at]), upper_[l]);
        const bool tight = upper_[l] - lower_[l] <= tolerance::kClosedGap * std::abs(upper_[l]) &&
                           std::isfinite(upper_[l]);
        round_[l] = tight ? kLastRound : round;
    }
}

}  // namespace domsip
