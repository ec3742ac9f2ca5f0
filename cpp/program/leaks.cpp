#include "program/leaks.hpp"

#include <queue>
#include <ranges>
#include <utility>

namespace domsip {
namespace {

// A leak may move a row by this much more than its own tolerance.
constexpr double kHarmlessGain = 7;
// Through a gate it may move less: a search leans on such a leak to get past a jump in the cost.
constexpr double kGateMargin = 4;
constexpr double kMostStrictness = 50;  // a double has no more digits
constexpr int kGateSweeps = 2;          // the second reaches a column's further gates

/// One side of a row through which integers can shut continuous columns. It does so alone, as in
/// x <= 9 z, or through columns that other gates shut, as in y <= 1000 x.
struct Gate {
    int row;
    std::vector<Entry> shut;
    std::vector<Entry> openers;  // the continuous columns that make room
};

// The sides that are gates if their openers can be shut.
std::vector<Gate> possible_gates(const Program& program, const Hull& hull, const Sizes& sizes) {
    std::vector<Gate> found;
    for (int i = 0; i < count(hull.rows); ++i) {
        const Hull::Row& row = hull.rows[i];
        const double dust =
            row.terms.size() > 2 ? sizes.nodes[i] + std::log2(tolerance::kSumRoundOff) : -kInfinity;
        for (const double sign : {1.0, -1.0}) {
            const double side = row.side(sign).least;
            if (side == kInfinity) continue;
            Gate gate{i, {}, {}};
            bool has_switch = false;
            for (const auto& [j, value] : row.terms) {
                const double entry = std::log2(value.magnitude());
                if (entry + sizes.nodes[count(hull.rows) + j] <= dust) continue;
                if (program.core.integer[j] != 0) {
                    has_switch = true;
                } else {
                    (value.times(sign).most > 0 ? gate.shut : gate.openers).push_back({j, entry});
                }
            }
            if (!gate.shut.empty() && (has_switch || (side == 0 && !gate.openers.empty())))
                found.push_back(std::move(gate));
        }
    }
    return found;
}

// Each gate comes after those that first shut its openers.
std::vector<Gate> find_gates(const Program& program, const Hull& hull, const Sizes& sizes) {
    if (!program.core.has_integers()) return {};
    std::vector<Gate> sides = possible_gates(program, hull, sizes);
    std::vector<std::vector<int>> waiting_for(hull.columns.size());
    std::vector<int> still_open;
    std::vector<int> ready;
    for (int s = 0; s < count(sides); ++s) {
        still_open.push_back(count(sides[s].openers));
        for (const Entry& opener : sides[s].openers) waiting_for[opener.index].push_back(s);
        if (still_open[s] == 0) ready.push_back(s);
    }
    std::vector<Gate> gates;
    while (gates.size() < ready.size()) {
        gates.push_back(std::move(sides[ready[gates.size()]]));
        for (const Entry& shut : gates.back().shut) {
            for (const int s : std::exchange(waiting_for[shut.index], {})) {
                if (--still_open[s] == 0) ready.push_back(s);
            }
        }
    }
    return gates;
}

// Big-M's in series multiply, back to the switch that should shut them all.
Vector multiply_along(const std::vector<Gate>& gates, int rows, Vector leaks) {
    for (int sweep = 0; sweep < kGateSweeps; ++sweep) {
        for (const Gate& gate : std::views::reverse(gates)) {
            double& leak = leaks[gate.row];
            for (const auto& [j, entry] : gate.shut) leak = std::min(leak, leaks[rows + j] + entry);
            for (const auto& [j, entry] : gate.openers)
                leaks[rows + j] = std::min(leaks[rows + j], leak - entry);
        }
    }
    return leaks;
}

// Any row that leads to a big-M needs care. The need fades where a term is not of its row's size.
Vector spread(const Sizes& sizes, Vector leaks) {
    const auto strictness = [&](int node) { return sizes.nodes[node] - leaks[node]; };
    std::priority_queue<std::pair<double, int>> queue;
    for (int node = 0; node < count(leaks); ++node) {
        if (strictness(node) > 0) queue.emplace(strictness(node), node);
    }
    std::vector<bool> settled(leaks.size());
    while (!queue.empty()) {
        const int node = queue.top().second;
        queue.pop();
        if (settled[node]) continue;
        settled[node] = true;
        sizes.for_neighbours(node, [&](int other, double step) {
            const double size = sizes.nodes[other];
            const double passed = strictness(node) - std::abs(sizes.nodes[node] + step - size);
            if (passed <= std::max(0.0, strictness(other))) return;
            leaks[other] = size - passed;
            queue.emplace(passed, other);
        });
    }
    return leaks;
}

}  // namespace

void seal_leaks(const Program& program, const Hull& hull, const Sizes& sizes, Vector& resolutions) {
    const int rows = count(hull.rows);
    // For each node, the size whose tolerance it may be off by.
    Vector leaks(sizes.nodes.size(), kInfinity);
    for (int i = 0; i < rows; ++i) {
        for (const auto& [j, value] : hull.rows[i].terms) {
            if (sizes.by_column[j].empty()) continue;
            const double harmless = resolutions[i] + kHarmlessGain - std::log2(value.magnitude());
            leaks[rows + j] = std::min(leaks[rows + j], harmless);
        }
    }
    const Vector anywhere = spread(sizes, leaks);
    for (double& leak : leaks) leak -= kGateMargin;
    const Vector in_gates = multiply_along(find_gates(program, hull, sizes), rows, leaks);
    for (int i = 0; i < rows; ++i) {
        const double leak = std::min(anywhere[i], in_gates[i]);
        resolutions[i] = std::min(resolutions[i], std::max(leak, sizes.nodes[i] - kMostStrictness));
    }
}

}  // namespace domsip
