#include "scenario/flow_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "program/tolerances.hpp"

namespace domsip {
namespace {

// A bound that is no less than this share of what its row allows anyway is not worth a row.
constexpr double kUsefulShare = 0.9;

// The sign with which a row reads "recourse with no negative entry <= side", or 0.
double packing_sign(const Hull::Row& row, int first) {
    for (const double sign : {1.0, -1.0}) {
        const auto takes_room = [&](const Hull::Term& term) {
            return term.column < first || term.value.times(sign).least >= 0;
        };
        if (row.side(-sign).least == kInfinity && std::ranges::all_of(row.terms, takes_room))
            return sign;
    }
    return 0;
}

bool starts_at_zero(const Hull::Column& column) {
    return column.lower.least == 0 && column.lower.most == 0;
}

/// Joins the rows that are not packing rows into networks, where they are such.
class NetworkFinder {
  public:
    NetworkFinder(const Program& program, const Hull& hull)
        : network_of(hull.columns.size(), -1),
          flow_of(hull.columns.size()),
          program_(program),
          hull_(hull),
          ends_(hull.columns.size()),
          gain_(hull.rows.size()) {
        std::vector<int> nodes;
        for (int i = program.first_rows; i < count(hull.rows); ++i) {
            if (packing_sign(hull.rows[i], program.first_columns) != 0) continue;
            nodes.push_back(i);
            for (const Hull::Term& term : hull.rows[i].terms)
                ends_[term.column].push_back({i, term.value.most});
        }
        for (const int row : nodes) {
            if (gain_[row] == 0) explore(row);
        }
    }

    std::vector<FlowNetwork> networks;
    std::vector<int> network_of;  // each column's, or -1
    Vector flow_of;               // what a 1 in each column carries

  private:
    [[nodiscard]] bool is_arc(const Hull::Term& term) const {
        const Hull::Column& column = hull_.columns[term.column];
        return term.column >= program_.first_columns && program_.core.integer[term.column] == 0 &&
               term.value.change < 0 && term.value.most != 0 && starts_at_zero(column) &&
               hull_.harm_of(term.column).least >= 0 && count(ends_[term.column]) <= 2;
    }

    void explore(int start) {
        FlowNetwork network{{{start, gain_[start] = 1}}};
        std::vector<int> arcs;
        bool valid = true;
        for (int at = 0; at < count(network.gains); ++at) {
            const auto [row, gain] = network.gains[at];
            for (const Hull::Term& term : hull_.rows[row].terms) {
                valid = valid && is_arc(term);
                if (term.column < program_.first_columns) continue;
                const double outflow = gain * term.value.most;
                flow_of[term.column] = std::abs(outflow);
                arcs.push_back(term.column);
                if (count(ends_[term.column]) == 1)
                    (outflow > 0 ? network.has_sink : network.has_source) = true;
                for (const auto& [other, entry] : ends_[term.column]) {
                    if (gain_[other] == 0)
                        network.gains.push_back(
                            {other, gain_[other] = valid ? -outflow / entry : 1});
                    // Any gain around a cycle, however small, might be worth a large flow.
                    valid = valid && (other == row || gain_[other] * entry == -outflow);
                }
            }
        }
        if (!valid) return;
        for (const int j : arcs) network_of[j] = count(networks);
        networks.push_back(std::move(network));
    }

    const Program& program_;
    const Hull& hull_;
    std::vector<SparseVector> ends_;  // each column's entries in the rows that may be nodes
    Vector gain_;
};

// The row's one link, if it is an integer without which the row leaves no room. Otherwise null.
const Hull::Term* switch_of(const Program& program, const Hull& hull, const Hull::Row& row,
                            double sign) {
    if (sign == 0 || row.terms.size() < 2 || row.side(sign).most > 0) return nullptr;
    const Hull::Term& link = row.terms.front();
    const auto is_empty_at_zero = [&](const Hull::Term& term) {
        return starts_at_zero(hull.columns[term.column]);
    };
    const bool is_switch =
        link.column < program.first_columns && row.terms[1].column >= program.first_columns &&
        program.core.integer[link.column] != 0 && link.value.times(sign).most < 0 &&
        std::ranges::all_of(row.terms, is_empty_at_zero);
    return is_switch ? &link : nullptr;
}

}  // namespace

// Split the flow into paths, and shrink each until a row at one of its ends forbids more.
double FlowNetwork::total(const Vector& row_lower, const Vector& row_upper) const {
    double forced = 0;
    double leaving = has_source ? kInfinity : 0;
    double arriving = has_sink ? kInfinity : 0;
    for (const auto& [row, gain] : gains) {
        const double least = gain * (gain > 0 ? row_lower : row_upper)[row];
        const double most = gain * (gain > 0 ? row_upper : row_lower)[row];
        forced += std::max(least, 0.0) + std::max(-most, 0.0);
        leaving += std::max(most, 0.0);
        arriving += std::max(-least, 0.0);
    }
    return std::min({forced, leaving, arriving}) * (1 + tolerance::kSumRoundOff);
}

FlowBounds::FlowBounds(const Program& program, const Hull& hull) {
    NetworkFinder finder(program, hull);
    networks = std::move(finder.networks);
    // The narrowest sides force the most flow, so a total that is finite there is so everywhere.
    Vector lower;
    Vector upper;
    Vector middle_lower;
    Vector middle_upper;
    for (const Hull::Row& row : hull.rows) {
        lower.push_back(row.lower.most);
        upper.push_back(row.upper.least);
        middle_lower.push_back((row.lower.least + row.lower.most) / 2);
        middle_upper.push_back((row.upper.least + row.upper.most) / 2);
    }
    Vector usual_totals;
    for (const FlowNetwork& network : networks) {
        const bool finite = std::ranges::all_of(network.gains, [&](const Entry& node) {
            return std::abs(node.value) * std::max(lower[node.index], -upper[node.index]) <
                   tolerance::kLargeTerm;
        });
        usual_totals.push_back(finite ? network.total(middle_lower, middle_upper) : kInfinity);
    }

    std::set<std::pair<int, int>> made;
    for (int i = program.first_rows; i < count(hull.rows); ++i) {
        const Hull::Row& row = hull.rows[i];
        const double sign = packing_sign(row, program.first_columns);
        const Hull::Term* link = switch_of(program, hull, row, sign);
        if (link == nullptr) continue;
        for (const auto& [j, entry] : std::span(row.terms).subspan(1)) {
            const int network = finder.network_of[j];
            if (network < 0 || entry.times(sign).least <= 0) continue;
            const double usual = usual_totals[network] / finder.flow_of[j];
            const double allowed = link->value.magnitude() / entry.times(sign).least;
            if (usual < kUsefulShare * allowed && usual < tolerance::kLargeTerm &&
                made.emplace(j, link->column).second)
                bounds.push_back({j, link->column, 1 / finder.flow_of[j], network});
        }
    }
}

}  // namespace domsip
