#include "methods/local_search/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace domsip {

namespace {

constexpr int kMostSeeds = 3;
// Of the sets whose decisions are drawn one by one, wherever they lie.
constexpr double kScatteredShare = 0.15;

}  // namespace

Neighbourhoods::Neighbourhoods(const Program& program, const Decomposition& structure)
    : rows_(program.core.matrix),
      implications_(program, structure.induced),
      first_rows_(program.first_rows),
      is_decision_(program.core.columns()) {
    rows_.transpose_into(program.core.columns(), columns_);
    const auto take = [&](int j) {
        if (program.core.integer[j] == 0 || program.core.box.fixed(j)) return;
        decisions_.push_back(j);
        is_decision_[j] = 1;
    };
    const std::vector<int>& links = structure.links;
    // Integers such as start-ups follow from the links, if those are integers themselves.
    const auto is_integer = [&](int j) { return program.core.integer[j] != 0; };
    if (!links.empty() && std::ranges::all_of(links, is_integer)) {
        std::ranges::for_each(links, take);
    } else {
        for (int j = 0; j < program.first_columns; ++j) take(j);
    }
}

// One for each decision. The largest are a sample with chances in proportion to the weights.
Vector Neighbourhoods::random_keys(const Vector& weights) {
    Vector keys;
    for (const int j : decisions_)
        keys.push_back(weights[j] > tolerance::kIntegrality ? weights[j] / -std::log(uniform())
                                                            : 0);
    return keys;
}

int Neighbourhoods::pick(const Vector& weights) {
    const std::vector<int> first = largest(random_keys(weights), 0, 1);
    return first.empty() ? -1 : decisions_[first.front()];
}

// Dijkstra's method from the seeds. Each draw has its own lengths for short and for long rows,
// and for the two stages, which is what gives the sets their different shapes.
std::vector<int> Neighbourhoods::draw(int size, const Vector& plan, const Vector& promise,
                                      std::int64_t& work) {
    if (size >= count(decisions_)) return decisions_;
    const Vector keys = random_keys(promise);
    const double kind = uniform();
    const int seeds = kind < kScatteredShare ? size : 1 + static_cast<int>(kMostSeeds * uniform());
    using Visit = std::pair<double, int>;
    std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
    for (const int k : largest(keys, 0, seeds)) queue.emplace(0, decisions_[k]);

    const double power = (1.5 * uniform()) - 1;
    const double first_stage = std::exp(3 * (uniform() - 0.3));
    std::vector<std::uint8_t> seen(columns_.size());
    std::vector<std::uint8_t> crossed(rows_.size());
    std::vector<int> chosen;
    std::vector<int> passed_over;
    std::vector<std::uint8_t> is_chosen(plan.size());
    const auto choose = [&](int j) {
        if (is_chosen[j] != 0 || size == 0) return;
        --size;
        for (const int other : implications_.follow(j, plan, is_chosen)) {
            if (is_decision_[other] != 0) chosen.push_back(other);
        }
    };
    while (!queue.empty() && size > 0) {
        const auto [distance, j] = queue.top();
        queue.pop();
        if (std::exchange(seen[j], 1) != 0) continue;
        if (is_decision_[j] != 0)
            distance == 0 || uniform() < promise[j] ? choose(j) : passed_over.push_back(j);
        for (const auto& [i, entry] : columns_[j]) {
            if (std::exchange(crossed[i], 1) != 0) continue;
            const double length = std::pow(count(rows_[i]), power) *
                                  (i < first_rows_ ? first_stage : 1) * (0.5 + uniform());
            for (const Entry& other : rows_[i]) {
                if (seen[other.index] == 0)
                    queue.emplace(distance + (length * (1 + (uniform() / 4))), other.index);
            }
            work += 60 * count(rows_[i]);
        }
    }
    for (const int k : descending(keys)) {
        if (seen[decisions_[k]] == 0) passed_over.push_back(decisions_[k]);
    }
    std::ranges::for_each(passed_over, choose);
    return chosen;
}

}  // namespace domsip
