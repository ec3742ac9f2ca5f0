#include "methods/local_search/local_search.hpp"

#include <algorithm>
#include <cmath>

#include "linear/presolve.hpp"
#include "methods/local_search/sample.hpp"

namespace domsip {
namespace {

// The penalty, in multiples of the price that the root's duals put on a shortfall.
constexpr double kFirstPenalty = 10;
constexpr double kLargestPenalty = 1e5;
constexpr int kPassesPerBox = 40;
constexpr std::int64_t kLeastWorkPerBox = 30'000'000;
// The patience of a descent that has no acceptable plan. It grows with each restart.
constexpr int kFirstPatience = 2;
constexpr int kPatienceWithDecision = 8;
constexpr int kLongestPatience = 40;
constexpr int kGuideRounds = 25;
// Once integers have a decision to improve, their neighbourhoods gain more than new ranks do.
constexpr double kChanceOfNewRanks = 0.7;
constexpr double kChanceBesideIntegers = 0.25;
constexpr double kMostSpareMass = 0.2;
constexpr int kMostSamples = 6;
constexpr int kFirstPilotSize = 8;

}  // namespace

LocalSearch::LocalSearch(Search& search)
    : search_(search),
      experience_(search),
      neighbourhoods_(search.program, search.pool.structure()),
      is_convex_(search.is_convex()),
      descent_(kFirstPatience),
      safe_penalty_(kFirstPenalty) {}

void LocalSearch::follow(const Master& master, bool is_root) {
    const int first = search_.program.first_columns;
    latest_point_.assign(master.point().begin(), master.point().begin() + first);
    has_better_guide_ = has_better_guide_ || (!is_root && was_at_root_);
    was_at_root_ = is_root;
    if (!is_root) return;
    root_ = {latest_point_, master.reduced_costs(), master.bound()};
    master_work_ = master.solve_work();
    experience_.cuts.clear();
    experience_.remember(master.pool());
    frame_ = master.frame();
    // The estimates need a floor until their cuts are rows.
    for (int j = first + 1; j < frame_.columns(); ++j)
        frame_.box.lower[j] = -10 * tolerance::kLargeTerm;
    const double usual = std::max(std::abs(root_.bound), search_.board.unit()) / kOutcomeSize;
    price_ =
        std::max({master.price_of_risk(), search_.board.objective().cost_weight(), usual / 100});
    if (steps_ == 0) experience_.penalty = kFirstPenalty * price_;
}

void LocalSearch::adopt(const Decision& decision) {
    plan_ = experience_.plan_of(decision.x, decision.recourse_cost);
    descent_ = Descent(plan_);
    whole_searches_ = 0;
}

std::int64_t LocalSearch::work_per_box() const {
    // With stored duals, most points need no pass.
    const int passes = experience_.relaxation.can_estimate() ? kPassesPerBox / 5 : kPassesPerBox;
    return std::max(passes * experience_.relaxation.pass_work(), kLeastWorkPerBox);
}

std::optional<LinearModel> LocalSearch::frame_for(const std::vector<int>& freed,
                                                  const Vector& around) {
    LinearModel frame = frame_;
    Box& box = frame.box;
    for (const int j : neighbourhoods_.decisions()) box.lower[j] = box.upper[j] = around[j];
    for (const int j : freed) {
        box.lower[j] = frame_.box.lower[j];
        box.upper[j] = frame_.box.upper[j];
    }
    search_.workspace.effort.work += 20'000 + (20 * count(frame.matrix.entries));
    if (!propagate(frame, box)) return std::nullopt;
    const int first = search_.program.first_columns;
    for (int j = 0; j < first; ++j) {
        // The reach keeps the master bounded before it has cuts.
        const double centre = box.nearest(j, around[j]);
        const double reach = std::ceil(1e3 * std::max(1.0, std::abs(centre)));
        box.lower[j] = std::max(box.lower[j], std::floor(centre) - reach);
        box.upper[j] = std::min(box.upper[j], std::ceil(centre) + reach);
    }
    box.lower[first] = -experience_.margin;
    box.upper[first] = kInfinity;
    frame.cost[first] = experience_.penalty;
    return frame;
}

// Returns whether the whole box was searched.
bool LocalSearch::search_box(const std::vector<int>& freed, const Vector& around) {
    const std::optional<LinearModel> frame = frame_for(freed, around);
    if (!frame) return true;
    // Without integers, the first search has yet to find the best that the plan's ranks allow.
    const bool has_integers = !neighbourhoods_.decisions().empty();
    const bool may_rerank =
        search_.risk.has_levels() && plan_.exists() && (whole_searches_ > 0 || has_integers);
    const double chance =
        has_integers && search_.board.incumbent() ? kChanceBesideIntegers : kChanceOfNewRanks;
    const bool reranks = may_rerank && neighbourhoods_.uniform() < chance;
    const Ranking ranking = reranks ? rank_anew(*frame) : Ranking{plan_.x, plan_.outcomes};
    return SubSearch(experience_, *frame, plan_, ranking).run(work_per_box());
}

// A plan's own ranks hold it where it is. So some more scenarios may lie above each point, and then
// ever fewer: those that are dear to keep below drift to the top on the way.
Ranking LocalSearch::rank_anew(const LinearModel& frame) {
    const double lightest = std::ranges::min(search_.program.scenarios.probability);
    const double spare = lightest * std::pow(kMostSpareMass / lightest, neighbourhoods_.uniform());
    Ranking ranking{plan_.x, plan_.outcomes, spare};
    for (; ranking.spare >= lightest; ranking.spare /= 2) {
        const std::optional<Guide> relaxed = SubSearch(experience_, frame, plan_, ranking).relax(1);
        if (!relaxed) break;
        ranking.x = relaxed->x;
        ranking.outcomes =
            outcomes_at(search_, experience_.relaxation.pass(ranking.x, false), ranking.x);
    }
    ranking.spare = 0;
    return ranking;
}

// Small neighbourhoods cannot change a plan's character, such as the units that run all day. A new
// rounding can. The root knows nothing of ranks or penalties, so where those matter, the relaxation
// with both is the better guide. Otherwise the tree's latest point brings variety.
void LocalSearch::restart() {
    const bool has_decision = search_.board.incumbent().has_value();
    const Plan& reached = descent_.safe_plan().exists() ? descent_.safe_plan() : plan_;
    if (experience_.merit(reached) < experience_.merit(best_plan_)) best_plan_ = reached;
    if (has_decision != std::exchange(had_decision_, has_decision)) best_guide_.reset();
    descent_ = Descent(std::min(kFirstPatience + ++restarts_,
                                has_decision ? kPatienceWithDecision : kLongestPatience));

    // A descent that was given up early may need only the larger neighbourhoods of today.
    const bool resumes = !has_decision && restarts_ % 3 == 0;
    plan_ = resumes ? best_plan_ : Plan{};
    own_guide_ = resumes ? best_guide_ : std::nullopt;
    if (resumes || (has_decision && !search_.risk.has_levels())) return;

    if (has_decision) experience_.penalty = safe_penalty_ * price_;
    std::optional<LinearModel> frame = frame_for(neighbourhoods_.decisions(), best_plan_.x);
    if (!frame || (best_guide_ && !turn_one_decision(frame->box))) return best_guide_.reset();
    own_guide_ = SubSearch(experience_, *frame, best_plan_, {best_plan_.x, best_plan_.outcomes})
                     .relax(kGuideRounds);
    if (!best_guide_) best_guide_ = own_guide_;
}

// A decision on which the best plan and its guide disagree must go the guide's way, if there is
// one.
bool LocalSearch::turn_one_decision(Box& box) {
    const Vector& plan = best_plan_.x;
    const Vector& guide = best_guide_.value().x;
    Vector doubt(plan.size());
    for (const int j : neighbourhoods_.decisions()) doubt[j] = std::abs(plan[j] - guide[j]);
    const int j = neighbourhoods_.pick(doubt);
    if (j < 0) return false;
    if (guide[j] > plan[j]) box.lower[j] = plan[j] + 1;
    if (guide[j] < plan[j]) box.upper[j] = plan[j] - 1;
    return true;
}

// Only what is fractional is free, unless that has failed before.
void LocalSearch::round_guide() {
    const Vector point = own_guide_ ? own_guide_->x : latest_point_;
    Vector rounded = point;
    const Vector recourse = experience_.relaxation.pass(point, false).reply.lower;
    const bool is_plan = neighbourhoods_.decisions().empty() && roundings_ == 0 &&
                         search_.acceptance.meets_first_stage(rounded);
    plan_ = is_plan ? experience_.plan_of(rounded, recourse)
                    : Plan{point, experience_.outcomes_of(point, recourse)};
    std::vector<int> freed;
    for (const int j : neighbourhoods_.decisions()) {
        rounded[j] = std::round(rounded[j]);
        if (roundings_ % 2 == 1 || std::abs(rounded[j] - point[j]) > tolerance::kIntegrality)
            freed.push_back(j);
    }
    search_box(freed, rounded);
    roundings_ = plan_.exists() ? 0 : roundings_ + 1;
}

// A decision is likely to change if it differs from the root's, or if its reduced cost is small.
void LocalSearch::improve_plan() {
    const std::vector<int>& decisions = neighbourhoods_.decisions();
    const double before = experience_.merit(plan_);
    const double gap = std::max(before - guide().bound, tolerance::kSliver);
    Vector promise(root_.x.size());
    for (const int j : decisions) {
        const double distance = std::abs(plan_.x[j] - guide().x[j]);
        const double cheapness = std::exp(-10 * std::abs(guide().reduced_costs[j]) / gap);
        promise[j] = std::clamp(distance > 0.01 ? 0.6 + distance : cheapness / 2, 0.05, 1.0);
    }
    const std::int64_t began = search_.work();
    const std::vector<int> freed = neighbourhoods_.draw(static_cast<int>(size_), plan_.x, promise,
                                                        search_.workspace.effort.work);
    const bool complete = search_box(freed, Vector(plan_.x));
    if (!complete) size_ = std::max(0.85 * size_, 4.0);
    if (complete && 2 * (search_.work() - began) < work_per_box())
        size_ = std::min(1.1 * size_, 4.0 + count(decisions));
    // A higher penalty may still turn a plan that is too risky.
    const bool is_final = plan_.shortfall <= 0 || experience_.penalty >= kLargestPenalty * price_;
    if ((complete || decisions.empty()) && is_final && count(freed) == count(decisions))
        ++whole_searches_;
}

// Solves the recourse with its integers, and learns by how much the LPs underrate it.
Plan LocalSearch::test_with_integers(const Vector& x) {
    Reply real = search_.pool.solve(x, search_.pool.all_scenarios(), 1, {});
    if (search_.board.incumbent()) {
        search_.acceptance.offer(x, real.upper, std::move(real.solutions));
    } else if (search_.acceptance.offer_first(x, real) == Verdict::kAccepted) {
        real.upper = search_.board.incumbent()->recourse_cost;
    }
    const Vector& relaxed = experience_.relaxation.pass(x, true).reply.lower;
    experience_.surcharges.resize(relaxed.size());
    bool noted = false;
    for (int l = 0; l < count(relaxed); ++l) {
        if (std::isfinite(real.upper[l] - relaxed[l]))
            experience_.surcharges[l] = real.upper[l] - relaxed[l];
        if (real.upper[l] == kInfinity &&
            std::ranges::find(hard_scenarios_, l) == hard_scenarios_.end() &&
            !std::exchange(noted, true))
            hard_scenarios_.push_back(l);
    }
    return experience_.plan_of(x, real.upper);
}

Plan LocalSearch::test_as_lp(const Vector& x) {
    const Vector recourse = experience_.relaxation.pass(x, true).reply.lower;
    search_.acceptance.offer(x, recourse);
    const auto hard = std::ranges::find(recourse, kInfinity);
    if (hard != recourse.end())
        hard_scenarios_.push_back(static_cast<int>(hard - recourse.begin()));
    return experience_.plan_of(x, recourse);
}

int LocalSearch::sample_size() const {
    const int scenarios = search_.program.scenarios.size();
    return has_pilot(search_) ? std::min(kFirstPilotSize, (scenarios + 3) / 4) << samples_
                              : samples_ + 2;
}

// It takes turns with the LPs where those mislead. It also stands in for a root that is far from
// solved, which shows in plans that miss by much, and which leaves no continuous plan to round.
bool LocalSearch::wants_sample() const {
    if (search_.board.incumbent() || samples_ == kMostSamples) return false;
    if (search_.pool.structure().integer) return steps_ % 2 == 1;
    if (!has_pilot(search_) || 3 * sample_size() > search_.program.scenarios.size())
        return roundings_ >= 2 && steps_ % 2 == 1;
    if (neighbourhoods_.decisions().empty()) return samples_ < kMostSamples / 2;
    const double shortfall = std::min(plan_.shortfall, best_plan_.shortfall);
    return steps_ % 2 == 0 && shortfall > outcome_size_ / 8;
}

// Takes the scenarios that have failed, and more each time from across the outcomes.
void LocalSearch::try_sample() {
    Vector outcomes = plan_.exists()
                          ? plan_.outcomes
                          : search_.direct.outcomes(
                                root_.x, experience_.relaxation.pass(root_.x, false).reply.lower);
    outcomes.resize(search_.program.scenarios.size());
    const std::vector<int> ranked = descending(outcomes);
    const int spread = std::min(sample_size(), count(ranked));
    ++samples_;
    std::vector<int> chosen(
        hard_scenarios_.end() - std::min(count(hard_scenarios_), 2 * kMostSamples),
        hard_scenarios_.end());
    for (int k = 0; k < spread; ++k)
        chosen.push_back(ranked[((2 * k) + 1) * count(ranked) / (2 * spread)]);
    std::ranges::sort(chosen);
    chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
    const std::optional<Vector> x = solve_sample(search_, chosen);
    if (!x) return;
    Plan plan = search_.pool.structure().integer ? test_with_integers(*x) : test_as_lp(*x);
    if (experience_.merit(plan) < experience_.merit(plan_)) plan_ = std::move(plan);
}

// The penalty swings about the price at which plans are just acceptable.
void LocalSearch::reprice(bool improved) {
    double& penalty = experience_.penalty;
    if (plan_.shortfall <= 0) {
        penalty = std::clamp(improved ? penalty : penalty / 1.3, price_, safe_penalty_ * price_);
    } else if (!descent_.safe_plan().exists()) {
        penalty = std::min(3 * penalty, kLargestPenalty * price_);
    } else if (!improved) {
        penalty = std::min(1.3 * penalty, kLargestPenalty * price_);
    }
}

// The way back from a cheap and risky plan may be too long for any neighbourhood.
void LocalSearch::retreat() {
    plan_ = descent_.safe_plan();
    safe_penalty_ = std::min(2 * safe_penalty_, kLargestPenalty);
    experience_.penalty = safe_penalty_ * price_;
}

// Cuts reach the benchmark only in the limit, and from outside, so continuous plans aim beyond it.
// A first decision wants all the room that there is, if its cost is unknown or will be lowered,
// or if the first rounding missed.
void LocalSearch::set_margin() {
    const Scoreboard& board = search_.board;
    double& margin = experience_.margin;
    margin = 0;
    if (!search_.risk.constrains()) return;
    if (!board.incumbent() &&
        (search_.pool.structure().integer || neighbourhoods_.decisions().empty() || steps_ > 1)) {
        margin = outcome_size_ / 4;
        experience_.penalty = std::max(experience_.penalty, 10 * kFirstPenalty * price_);
    } else if (search_.prepared.has_continuous_decision()) {
        const double gap = std::min(board.value(), experience_.merit(plan_)) - root_.bound;
        margin =
            std::clamp(gap / (20 * price_), 0.0, outcome_size_ / (board.incumbent() ? 1000 : 100));
    }
}

void LocalSearch::step() {
    Relaxation& relaxation = experience_.relaxation;
    if (++steps_ == 1) {
        // Far from its end, the root's point is a poor guide to continuous decisions.
        if (neighbourhoods_.decisions().empty())
            latest_point_ = relaxation.mean_point().value_or(latest_point_);
        Vector outcomes = search_.direct.outcomes(
            latest_point_, relaxation.pass(latest_point_, false).reply.lower);
        relaxation.weigh_against(master_work_);
        std::erase_if(outcomes, [](double outcome) { return !std::isfinite(outcome); });
        for (double& outcome : outcomes) outcome = std::abs(outcome);
        if (!outcomes.empty())
            outcome_size_ = std::max(quantile(std::move(outcomes), 0.5), kOutcomeSize);
    }
    const Scoreboard& board = search_.board;
    const bool integer = search_.pool.structure().integer;
    set_margin();
    const Plan before = plan_;
    if (wants_sample()) {
        try_sample();
    } else {
        // The first plan may have come from a root that was far from solved.
        const bool rounds = std::exchange(has_better_guide_, false) || !plan_.exists();
        rounds ? round_guide() : improve_plan();
        if (rounds && !integer && experience_.merit(before) < experience_.merit(plan_))
            plan_ = before;
        if (integer && plan_.x != before.x) {
            if (plan_.exists()) plan_ = test_with_integers(Vector(plan_.x));
            if (experience_.merit(plan_) >= experience_.merit(before)) plan_ = before;
        }
    }

    if (!plan_.exists()) return;
    const double least_gain = board.allowed_gap(plan_.objective);
    const bool improved = experience_.merit(plan_) < experience_.merit(before) - least_gain;
    if (improved) whole_searches_ = 0;
    const Descent::Advice advice = descent_.judge(before, plan_, least_gain);
    reprice(improved);
    if (advice == Descent::Advice::kRetreat) retreat();
    if (advice == Descent::Advice::kRestart) restart();
}

}  // namespace domsip
