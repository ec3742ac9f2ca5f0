#include "search/joint_recourse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace domsip {
namespace {

double cap_at(const Benchmark& benchmark, int level) {
    return raised(benchmark.points()[std::min(level, benchmark.size() - 1)],
                  tolerance::kGrantedJointly, 0);
}

// The scenarios that cannot keep a low level get the high ones, and then those that gain most.
std::vector<int> levels_by_need(const Benchmark& benchmark, const Vector& least, const Vector& gain,
                                const Vector& probability) {
    std::vector<int> order(least.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {},
                             [&](int l) { return std::pair(benchmark.level(least[l]), gain[l]); });
    Vector ranks(order.size());
    for (int at = 0; at < count(order); ++at) ranks[order[at]] = at;
    return benchmark.highest_levels(ranks, probability);
}

}  // namespace

std::optional<Decision> JointRecourse::judge(Vector x, std::vector<SparseVector> recourse) const {
    const Program& whole = coupled_.whole;
    for (SparseVector& own : recourse)
        std::erase_if(own, [&](const Entry& y) { return y.index >= whole.second_columns(); });
    const Vector outcomes = stacked_outcomes(whole, x, recourse);
    if (!board_.whole_risk().accepts(x, outcomes)) return std::nullopt;

    // The board's own terms may lack those of the objective.
    const Risk risk(whole, whole.objective);
    const int first_term = count(risk.terms) - count(whole.terms());
    for (const auto& [column, number, is_value] : coupled_.anchors) {
        const Risk::Term& term = risk.terms[first_term + number];
        const Vector own = term.outcomes(x, outcomes);
        x[column] = whole.core.box.nearest(
            column, is_value ? term.measure->value(own) : term.measure->anchor(own));
    }
    Decision decision = board_.decision_of(x, outcomes);
    const View& lead = views_.front();
    decision.recourse_cost = recourse_amounts(lead.program, 0, recourse);
    // The excesses over anchors are gone, but the objective tells what they would cost.
    if (const double weight = board_.objective().expectation; weight > 0) {
        const double seen = board_.objective_of(x, lead.direct.outcomes(x, decision.recourse_cost));
        for (double& cost : decision.recourse_cost) cost += (decision.objective - seen) / weight;
    }
    if (lead.pool.pricing() != nullptr)
        std::ranges::fill(decision.recourse_cost,
                          dot(whole.scenarios.probability, decision.recourse_cost));
    decision.recourse_bound.assign(recourse.size(), -kInfinity);
    decision.recourse = std::move(recourse);
    return decision;
}

std::optional<Decision> JointRecourse::judge(const Vector& x, const Reply& reply) const {
    return all_finite(reply.upper) ? judge(x, reply.solutions) : std::nullopt;
}

std::vector<const Risk::Term*> JointRecourse::capped_terms() const {
    std::vector<const Risk::Term*> terms;
    for (const Risk::Term& term : board_.risk().terms) {
        if (term.view > 0) terms.push_back(&term);
    }
    return terms;
}

void JointRecourse::set_caps(const Caps& caps) {
    std::vector<Vector> by_scenario(caps.front().size());
    for (const Vector& own : caps) {
        for (int l = 0; l < count(own); ++l) by_scenario[l].push_back(own[l]);
    }
    views_.back().pool.set_caps(std::move(by_scenario));
}

Reply JointRecourse::solve_under(const Caps& caps, const Vector& x, int effort) {
    set_caps(caps);
    Pool& pool = views_.back().pool;
    return pool.solve(x, pool.all_scenarios(), effort, {});
}

bool JointRecourse::cap(const Levels& levels) {
    Caps caps;
    bool caps_any = false;
    for (const Risk::Term* term : capped_terms()) {
        const int number = static_cast<int>(term - board_.risk().terms.data());
        Vector& own = caps.emplace_back();
        for (int l = 0; l < term->scenarios; ++l) {
            own.push_back(cap_at(*term->measure->levelled(), levels.range(number, l).most));
            caps_any = caps_any || own.back() < kInfinity;
        }
    }
    set_caps(caps);
    return caps_any;
}

JointRecourse::Finding JointRecourse::find_with_levels(const Vector& x, const Reply& uncapped,
                                                       int effort) {
    const Risk& risk = board_.risk();
    if (risk.sides.empty()) return {};
    const View& lead = views_.front();
    const Vector& probability = lead.program.scenarios.probability;
    Vector least(probability.size(), -kInfinity);
    Vector reached = least;
    for (int v = 1; v <= count(risk.sides); ++v) {
        View& side = views_[v];
        const Reply best = side.pool.solve(x, side.pool.all_scenarios(), effort, {});
        std::ranges::copy(side.direct.outcomes(x, best.lower), std::back_inserter(least));
        std::ranges::copy(side.direct.outcomes(x, best.upper), std::back_inserter(reached));
    }
    Finding finding{std::nullopt, !risk.accepts(x, least)};
    if (!risk.accepts(x, reached)) return finding;

    const std::vector<const Risk::Term*> terms = capped_terms();
    const auto caps_by = [&](const auto& levels_of) {
        Caps caps;
        for (const Risk::Term* term : terms) {
            const Benchmark& benchmark = *term->measure->levelled();
            Vector& own = caps.emplace_back(term->outcomes(x, reached));
            const std::vector<int> levels = levels_of(*term, benchmark, own);
            for (int l = 0; l < count(own); ++l)
                own[l] = std::max(own[l], cap_at(benchmark, levels[l]));
        }
        return caps;
    };
    const auto lowest = [](const Risk::Term&, const Benchmark& benchmark, const Vector& own) {
        std::vector<int> levels;
        for (const double outcome : own) levels.push_back(benchmark.level(outcome));
        return levels;
    };
    const Reply tight = solve_under(caps_by(lowest), x, effort);
    finding.decision = judge(x, tight);
    if (!all_finite(uncapped.upper)) return finding;

    // With prices, no scenario has a cost of its own, and its outcome must stand in for the gain.
    const Vector chosen = stacked_outcomes(lead.program, x, uncapped.solutions);
    const auto by_gain = [&](const Risk::Term& term, const Benchmark& benchmark,
                             const Vector& own) {
        Vector gain = term.outcomes(x, chosen);
        for (int l = 0; l < count(gain); ++l) {
            if (benchmark.level(gain[l]) <= benchmark.level(own[l])) {
                gain[l] = -kInfinity;
            } else if (lead.pool.pricing() == nullptr) {
                gain[l] = tight.upper[l] - uncapped.upper[l];
            }
        }
        return levels_by_need(benchmark, own, gain, probability);
    };
    std::optional<Decision> freer = judge(x, solve_under(caps_by(by_gain), x, effort));
    if (freer && (!finding.decision || freer->objective < finding.decision->objective))
        finding.decision = std::move(freer);
    return finding;
}

}  // namespace domsip
