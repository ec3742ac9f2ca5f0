#include "linear/mip_neighbourhoods.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

// Shares of the work: while they gain, and once they have long failed.
constexpr double kShareWhileGaining = 0.9;
constexpr double kShareWhileFailing = 0.1;
constexpr int kSearchesBeforeDetour = 12;
constexpr int kSearchesOfHold = 10;
constexpr int kDetoursBeforeRestart = 2;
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
    if (first_centre_.empty()) first_centre_ = centre_;
    begin_walk(-kInfinity);
    gained_at_ = searches_;
}

double MipNeighbourhoods::wander_to(Vector solution, double value) {
    centre_ = std::move(solution);
    const double limit = value - (tolerance::kExplainedGap * std::abs(value));
    if (value < walk_.record) {
        begin_walk(limit);
    } else if (is_stuck()) {
        ++walk_.detours;
        walk_.moved_at = searches_;
    }
    return walk_.limit = limit;
}

void MipNeighbourhoods::begin_walk(double record) {
    walk_ = {.record = record, .limit = record, .moved_at = searches_};
}

bool MipNeighbourhoods::is_stuck() const {
    return searches_ - walk_.moved_at >= kSearchesBeforeDetour;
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

// One that is free and can fall, or -1. Half of the time, the dearer ones are the more likely.
int MipNeighbourhoods::pick_to_lower(const LinearModel& model, const Box& box) {
    const bool by_cost = random_() % 2 == 0;
    Vector keys(model.columns());
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0 && !box.fixed(j) && (!by_cost || model.cost[j] > 0) &&
            std::round(centre_[j]) > box.lower[j])
            keys[j] = random_key(by_cost ? model.cost[j] : 1);
    }
    const std::vector<int> picked = largest(keys, 0, 1);
    return picked.empty() ? -1 : picked.front();
}

std::optional<double> MipNeighbourhoods::detour_limit(const LinearModel& model, Box& box,
                                                      double best, double bound) {
    if (centre_.empty() || !std::isfinite(best - bound)) return std::nullopt;
    if (!is_stuck()) {
        // Or the next searches would only undo the detour.
        if (walk_.held >= 0 && searches_ - walk_.moved_at <= kSearchesOfHold)
            box.upper[walk_.held] = std::min(box.upper[walk_.held], walk_.held_to);
        return walk_.limit > best ? std::optional(walk_.limit) : std::nullopt;
    }
    const int j = walk_.held = pick_to_lower(model, box);
    if (j < 0) return std::nullopt;
    walk_.held_to = box.upper[j] = std::min(box.upper[j], std::round(centre_[j]) - 1);
    return std::max(best, walk_.record) + (kDetourShareOfGap * (best - bound));
}

void MipNeighbourhoods::note(std::int64_t work, bool complete) {
    ++searches_;
    work_ += work;
    freed_ = complete ? 1.15 * freed_ : std::max(4.0, 0.87 * freed_);
    // Detours do not get out of a deep trap, but another descent may well miss it.
    const bool is_trapped = (is_stuck() && walk_.detours >= kDetoursBeforeRestart) ||
                            searches_ - walk_.moved_at >= 2 * kSearchesBeforeDetour;
    if (!is_trapped) return;
    centre_ = first_centre_;
    begin_walk(kInfinity);
}

}  // namespace domsip
