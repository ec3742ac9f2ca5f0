#include "linear/mip_neighbourhoods.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

// Shares of the work: while they gain, and once they have long failed.
constexpr double kShareWhileGaining = 0.9;
constexpr double kShareWhileFailing = 0.1;
constexpr int kSearchesBeforeDetour = 15;
constexpr double kDetourShareOfGap = 0.15;

// How likely an integer is to be freed.
double weight_of(double value, double guide, double lower) {
    const double distance = std::abs(value - guide);
    if (distance > 0.02) return 1 + std::min(distance, 1.0);
    return value > lower ? 0.5 : 0.03;
}

// Two or three integers that have a row to themselves tend to change together.
void free_companions(const LinearModel& model, Vector& keys) {
    const Vector own = keys;
    for (int i = 0; i < model.rows(); ++i) {
        int integers = 0;
        double most = 0;
        for (const Entry& a : model.matrix[i]) {
            integers += own[a.index] > 0 ? 1 : 0;
            most = std::max(most, own[a.index]);
        }
        if (integers < 2 || integers > 3) continue;
        for (const Entry& a : model.matrix[i]) {
            if (own[a.index] > 0) keys[a.index] = std::max(keys[a.index], most);
        }
    }
}

}  // namespace

void MipNeighbourhoods::reset() { *this = {}; }

void MipNeighbourhoods::centre_on(Vector solution) {
    centre_ = std::move(solution);
    detour_value_.reset();
    gained_at_ = searches_;
}

double MipNeighbourhoods::wander_to(Vector solution, double value) {
    centre_ = std::move(solution);
    return detour_value_.emplace(value - (tolerance::kExplainedGap * std::abs(value)));
}

bool MipNeighbourhoods::is_due(std::int64_t work) const {
    const bool gains = !centre_.empty() && searches_ - gained_at_ <= 2 + (3 * gained_at_);
    return static_cast<double>(work_) <=
           (gains ? kShareWhileGaining : kShareWhileFailing) * static_cast<double>(work);
}

// The largest of these keys are a weighted sample (Efraimidis and Spirakis).
double MipNeighbourhoods::random_key(double weight) {
    const double uniform = (static_cast<double>(random_()) + 1) * 0x1p-32;
    return 1 / (1 - (std::log(uniform) / weight));
}

Box MipNeighbourhoods::draw(const LinearModel& model, Box box, const Vector& guide) {
    Vector keys(model.columns());
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] == 0 || box.fixed(j)) continue;
        if (centre_.empty()) {
            const double value = box.nearest(j, guide[j]);
            box.lower[j] = std::floor(value + tolerance::kIntegrality);
            box.upper[j] = std::ceil(value - tolerance::kIntegrality);
        } else {
            keys[j] = random_key(weight_of(centre_[j], guide[j], box.lower[j]));
        }
    }
    free_companions(model, keys);
    const std::vector<int> order = largest(keys, 0, model.columns());
    if (order.empty()) return box;
    freed_ = std::min<double>(freed_, count(order));
    for (int at = static_cast<int>(freed_); at < count(order); ++at) {
        const int j = order[at];
        box.lower[j] = box.upper[j] = box.nearest(j, std::round(centre_[j]));
    }
    return box;
}

std::optional<double> MipNeighbourhoods::detour_limit(const LinearModel& model, Box& box,
                                                      double best, double bound) {
    if (centre_.empty() || !std::isfinite(best - bound)) return std::nullopt;
    if (searches_ - std::max(gained_at_, detour_at_) < kSearchesBeforeDetour)
        return detour_value_ > best ? detour_value_ : std::nullopt;
    // What costs most is in the way at first, and later anything may be.
    const bool by_cost = random_() % 2 == 0;
    Vector keys(model.columns());
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0 && !box.fixed(j) && (!by_cost || model.cost[j] > 0) &&
            std::round(centre_[j]) > box.lower[j])
            keys[j] = random_key(by_cost ? model.cost[j] : 1);
    }
    const int j = static_cast<int>(std::ranges::max_element(keys) - keys.begin());
    if (keys[j] == 0) return std::nullopt;
    box.upper[j] = std::min(box.upper[j], std::round(centre_[j]) - 1);
    detour_at_ = searches_;
    return best + (kDetourShareOfGap * (best - bound));
}

void MipNeighbourhoods::note(std::int64_t work, bool complete) {
    ++searches_;
    work_ += work;
    freed_ = complete ? 1.15 * freed_ : std::max(4.0, 0.87 * freed_);
}

}  // namespace domsip
