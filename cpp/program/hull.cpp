#include "program/hull.hpp"

namespace domsip {
namespace {

std::vector<Spread> spreads_of(const Scenarios& scenarios) {
    Vector least(scenarios.changes.size(), kInfinity);
    Vector most(scenarios.changes.size(), -kInfinity);
    Vector finest = least;
    for (int l = 0; l < scenarios.size(); ++l) {
        const auto values = scenarios[l];
        for (int r = 0; r < count(least); ++r) {
            least[r] = std::min(least[r], values[r]);
            most[r] = std::max(most[r], values[r]);
            finest[r] = std::min(finest[r], values[r] == 0 ? kInfinity : std::abs(values[r]));
        }
    }
    std::vector<Spread> spreads;
    for (int r = 0; r < count(least); ++r)
        spreads.push_back({least[r], most[r], r, std::isinf(finest[r]) ? 0 : finest[r]});
    return spreads;
}

Spread sure(double value) { return {value, value, -1, std::abs(value)}; }

Spread joined(const Spread& one, const Spread& other) {
    return {std::min(one.least, other.least), std::max(one.most, other.most)};
}

}  // namespace

Hull::Hull(const Program& program) : cost_offset(sure(program.cost_offset)) {
    const LinearModel& core = program.core;
    for (int j = 0; j < core.columns(); ++j)
        columns.push_back({sure(core.box.lower[j]), sure(core.box.upper[j]), sure(core.cost[j])});
    for (int i = 0; i < core.rows(); ++i)
        rows.push_back({{}, sure(core.row_lower[i]), sure(core.row_upper[i])});
    for (const Quantity& quantity : program.quantities) {
        std::vector<Term>& terms = quantities.emplace_back();
        for (const auto& [j, a] : quantity.coefficients) terms.push_back({j, sure(a)});
    }
    for (const Spread& spread : spreads_of(program.scenarios)) {
        const auto [slot, i, j, quantity] = program.scenarios.changes[spread.change];
        if (slot == Slot::kQuantity && j >= 0) quantities[quantity - 1].push_back({j, spread});
        if (slot == Slot::kMatrix) rows[i].terms.push_back({j, spread});
        if (slot == Slot::kCost) columns[j].cost = spread;
        if (slot == Slot::kCostOffset) cost_offset = spread;
        if (slot == Slot::kRowLower || slot == Slot::kRowBoth) rows[i].lower = spread;
        if (slot == Slot::kRowUpper || slot == Slot::kRowBoth) rows[i].upper = spread;
        if (slot == Slot::kColumnLower) columns[j].lower = spread;
        if (slot == Slot::kColumnUpper) columns[j].upper = spread;
    }
    for (int i = 0; i < core.rows(); ++i) {
        auto& terms = rows[i].terms;
        terms.reserve(terms.size() + core.matrix[i].size());
        for (const auto& [j, a] : core.matrix[i]) terms.push_back({j, sure(a)});
        // Random entries were listed first, so they are the ones that stay.
        if (!std::ranges::is_sorted(terms, {}, &Term::column))
            std::ranges::stable_sort(terms, {}, &Term::column);
        const auto repeated = std::ranges::unique(terms, {}, &Term::column);
        terms.erase(repeated.begin(), repeated.end());
    }
    in_quantities_.resize(quantities.empty() ? 0 : columns.size());
    for (const std::vector<Term>& terms : quantities) {
        for (const auto& [j, value] : terms) in_quantities_[j] = joined(in_quantities_[j], value);
    }
}

Spread Hull::harm_of(int column) const {
    const Spread& cost = columns[column].cost;
    return quantities.empty() ? cost : joined(cost, in_quantities_[column]);
}

SparseVector Hull::magnitudes_of(int quantity) const {
    Vector magnitudes(columns.size());
    if (quantity > 0) {
        for (const auto& [j, value] : quantities[quantity - 1]) magnitudes[j] = value.magnitude();
    }
    for (int j = 0; j < count(columns) && quantity == 0; ++j)
        magnitudes[j] = columns[j].cost.magnitude();
    return nonzeros(magnitudes);
}

}  // namespace domsip
