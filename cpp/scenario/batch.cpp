#include "scenario/batch.hpp"

#include <algorithm>
#include <utility>

namespace domsip {

namespace {

Batch without_scenarios(Batch batch) {
    batch.scenarios.clear();
    batch.solutions.clear();
    batch.goals.clear();
    batch.caps.clear();
    batch.prices.copies.clear();
    batch.prices.attained.clear();
    return batch;
}

Batch with_scenarios(Batch part, const Batch& whole, std::span<const int> positions) {
    for (const int at : positions) {
        part.scenarios.push_back(whole.scenarios[at]);
        if (!whole.solutions.empty()) part.solutions.push_back(whole.solutions[at]);
        if (!whole.goals.empty()) part.goals.push_back(whole.goals[at]);
        if (!whole.caps.empty()) part.caps.push_back(whole.caps[at]);
        if (whole.query != Query::kLagrange) continue;
        part.prices.copies.push_back(whole.prices.copies[at]);
        part.prices.attained.push_back(whole.prices.attained[at]);
    }
    return part;
}

}  // namespace

Batch Batch::select(std::span<const int> positions) const {
    return with_scenarios(without_scenarios(*this), *this, positions);
}

std::vector<Batch> Batch::deal(const std::vector<std::vector<int>>& positions) const {
    const Batch common = without_scenarios(*this);
    std::vector<Batch> parts;
    parts.reserve(positions.size());
    for (const std::vector<int>& some : positions)
        parts.push_back(with_scenarios(common, *this, some));
    return parts;
}

Reply::Reply(const Batch& batch)
    : lower(batch.scenarios.size(), -kInfinity),
      upper(batch.scenarios.size(), kInfinity),
      violation(batch.scenarios.size()),
      width(batch.width),
      table(batch.scenarios.size() * batch.width),
      solutions(batch.wants_solutions ? batch.scenarios.size() : 0),
      amounts(batch.scenarios.size() * batch.weights.size()) {}

void Reply::insert(std::span<const int> positions, Reply part) {
    const std::size_t each = amounts.empty() ? 0 : amounts.size() / lower.size();
    for (int k = 0; k < count(positions); ++k) {
        const int at = positions[k];
        lower[at] = part.lower[k];
        upper[at] = part.upper[k];
        violation[at] = part.violation[k];
        std::ranges::copy(part.row(k), row(at).begin());
        std::copy_n(part.amounts.data() + (k * each), each, amounts.data() + (at * each));
        if (!solutions.empty()) solutions[at] = std::move(part.solutions[k]);
    }
    if (!part.bases.empty()) bases = std::move(part.bases);
    effort += part.effort;
}

}  // namespace domsip
