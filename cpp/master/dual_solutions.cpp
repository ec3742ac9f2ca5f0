#include "master/dual_solutions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr double kStoredIntercepts = 1.3e7;
// Below this many matrix entries over all scenarios, solving them all is as cheap.
constexpr double kFewestEntries = 4000;

bool only_sides_vary(const Program& program) {
    const auto harmless = [&](const Change& change) {
        if (change.slot == Slot::kCost) return change.column < program.first_columns;
        if (change.slot == Slot::kQuantity)
            return std::ranges::count(program.coupling, change.quantity, &CouplingRow::quantity) ==
                   0;
        return change.slot >= Slot::kCostOffset && change.slot <= Slot::kRowBoth;
    };
    return std::ranges::all_of(program.scenarios.changes, harmless) &&
           std::ranges::all_of(program.scenarios.values, [](double v) { return std::isfinite(v); });
}

void fill(const Vector& x, int scenarios, int links, Minorants& minorants) {
    minorants.x = x;
    minorants.reply.width = links;
    minorants.reply.lower.assign(scenarios, -kInfinity);
    minorants.reply.violation.resize(scenarios);
    minorants.reply.table.resize(static_cast<std::size_t>(scenarios) * links);
}

}  // namespace

DualSolutions::DualSolutions(Search& search, View& view) : search_(search), view_(view) {
    const int scenarios = view.program.scenarios.size();
    const double entries = 1.0 * scenarios * count(view.program.core.matrix.entries);
    const bool pays =
        search.settings.diagnostics.eager_prices || (scenarios >= 8 && entries >= kFewestEntries);
    if (pays && !view.pool.structure().links.empty() && only_sides_vary(view.program)) {
        find_flows();
        const double each = scenarios * (1.0 + count(totals_));
        capacity_ = static_cast<int>(
            std::clamp(kStoredIntercepts / each, 32.0, totals_.empty() ? 128.0 : 48.0));
    }
}

void DualSolutions::restock(Stock stock) {
    weights_ = std::move(stock.weights);
    duals_ = std::move(stock.duals);
    for (Dual& dual : duals_) dual.last_used = estimates_;
}

void DualSolutions::find_flows() {
    const Scenarios& all = view_.program.scenarios;
    for (const Block& block : view_.pool.structure().blocks) {
        if (block.flow_entries.empty()) continue;
        const int first = count(totals_);
        for (const auto& [network, row, factor] : block.flow_entries) {
            const int link = block.links[block.model.matrix[row].front().index - block.own()];
            flow_entries_.push_back({link, first + network, factor});
        }
        totals_.resize(first + block.networks.size());
        LinearModel model = block.model;
        for (int l = 0; l < all.size(); ++l) {
            block.load(all[l], model);
            for (int g = 0; g < count(block.networks); ++g)
                totals_[first + g].push_back(
                    block.networks[g].total(model.row_lower, model.row_upper));
        }
    }
}

void DualSolutions::evaluate(const Dual& dual, const Vector& links, Vector& bounds) const {
    const double shift = dot(dual.slope, links);
    bounds.resize(dual.intercepts.size());
    for (int l = 0; l < count(bounds); ++l) bounds[l] = dual.intercepts[l] + shift;
    double rate = 0;
    for (int t = 0; t < count(dual.flow_terms); ++t) {
        const auto [link, network, factor] = dual.flow_terms[t];
        rate += factor * links[link];
        const bool last =
            t + 1 == count(dual.flow_terms) || dual.flow_terms[t + 1].network != network;
        if (!last || rate == 0) continue;
        const Vector& totals = totals_[network];
        for (int l = 0; l < count(bounds); ++l) bounds[l] += rate * totals[l];
        search_.workspace.effort.work += count(bounds) / 2;
        rate = 0;
    }
    search_.workspace.effort.work += 2 * count(dual.flow_terms);
}

void DualSolutions::write_slope(const Dual& dual, int scenario, std::span<double> slope) const {
    std::ranges::copy(dual.slope, slope.begin());
    for (const auto& [link, network, factor] : dual.flow_terms)
        slope[link] += factor * totals_[network][scenario];
    search_.workspace.effort.work += count(dual.flow_terms);
}

Reply DualSolutions::learn(std::span<const double> x, const std::vector<int>& scenarios) {
    const Scenarios& all = view_.program.scenarios;
    const Vector links = view_.pool.structure().restrict(x);
    Reply reply = view_.pool.price(x, scenarios, weights_);
    ++estimates_;
    struct Learnt {
        int place;
        double constant;
        SparseVector sensitivity;
    };
    std::vector<Learnt> learnt;
    for (int at = 0; at < count(scenarios); ++at) {
        if (!std::isfinite(reply.lower[at])) continue;
        const auto slope = reply.row(at).first(links.size());
        const SparseVector sensitivity = nonzeros(reply.row(at).subspan(links.size()));
        double size = std::abs(reply.lower[at]);
        for (int k = 0; k < count(links); ++k) size += std::abs(slope[k] * links[k]);
        const double constant = reply.lower[at] - dot(slope, links) -
                                dot(sensitivity, all[scenarios[at]]) -
                                (tolerance::kSumRoundOff * size);
        if (count(duals_) < capacity_) duals_.emplace_back().last_used = -1;
        Dual& dual = *std::ranges::min_element(duals_, {}, &Dual::last_used);
        dual.slope.assign(slope.begin(), slope.end());
        dual.flow_terms.clear();
        for (const auto& [entry, multiplier] : reply.solutions[at]) {
            FlowTerm& term = dual.flow_terms.emplace_back(flow_entries_[entry]);
            term.factor *= multiplier;
            dual.slope[term.link] -= term.factor * totals_[term.network][scenarios[at]];
        }
        dual.intercepts.resize(all.size());
        dual.last_used = estimates_;
        learnt.push_back({static_cast<int>(&dual - duals_.data()), constant, sensitivity});
        search_.workspace.effort.work += std::int64_t{all.size()} * count(sensitivity);
    }
    // Scenarios outermost, so that their table is read once.
    for (int l = 0; l < all.size(); ++l) {
        for (const auto& [place, constant, sensitivity] : learnt) {
            duals_[place].intercepts[l] = constant + dot(sensitivity, all[l]);
        }
    }
    return reply;
}

void DualSolutions::estimate(const Vector& x, Minorants& minorants) {
    estimate_each(x, minorants);
    if (const Pricing* pricing = view_.pool.pricing())
        pricing->pool(weights_, view_.pool.structure().restrict(x), minorants.reply);
}

void DualSolutions::estimate_each(const Vector& x, Minorants& minorants) {
    const Vector links = view_.pool.structure().restrict(x);
    const int scenarios = view_.program.scenarios.size();
    fill(x, scenarios, count(links), minorants);
    Vector& lower = minorants.reply.lower;
    best_.assign(scenarios, 0);
    Vector bounds;
    for (int p = 0; p < count(duals_); ++p) {
        evaluate(duals_[p], links, bounds);
        for (int l = 0; l < scenarios; ++l) {
            if (bounds[l] > lower[l]) {
                lower[l] = bounds[l];
                best_[l] = p;
            }
        }
    }
    ++estimates_;
    for (int l = 0; l < scenarios && !duals_.empty(); ++l) {
        duals_[best_[l]].last_used = estimates_;
        write_slope(duals_[best_[l]], l, minorants.reply.row(l));
    }
    search_.workspace.effort.work += std::int64_t{scenarios} * (count(duals_) + count(links));
}

void DualSolutions::estimate_like(int scenario, const Vector& x, Minorants& minorants) const {
    const Dual& dual = duals_[best_[scenario]];
    fill(x, count(dual.intercepts), count(dual.slope), minorants);
    evaluate(dual, view_.pool.structure().restrict(x), minorants.reply.lower);
    for (int l = 0; l < count(dual.intercepts); ++l) write_slope(dual, l, minorants.reply.row(l));
}

}  // namespace domsip
