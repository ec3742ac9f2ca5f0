#include "master/minorant_store.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

constexpr std::int64_t kMostPlanes = 64;
constexpr std::int64_t kMostStoredEntries = 4'000'000;
constexpr std::int64_t kEstimatesPerPass = 16;
constexpr std::int64_t kWorkPerPlane = 10;

double round_off_in(std::span<const double> slope, const Vector& links) {
    double size = 0;
    for (int k = 0; k < count(links); ++k) size += std::abs(slope[k] * links[k]);
    return tolerance::kSumRoundOff * size;
}

}  // namespace

MinorantStore::Plane* MinorantStore::highest(std::vector<Plane>& planes, const Vector& links,
                                             double& value) {
    Plane* best = nullptr;
    value = -kInfinity;
    for (Plane& plane : planes) {
        const double height = plane.constant + dot(plane.slope, links);
        if (height <= value) continue;
        value = height;
        best = &plane;
    }
    return best;
}

void MinorantStore::add(const Minorants& minorants, std::int64_t work) {
    const Reply& reply = minorants.reply;
    const Vector links = view_.pool.structure().restrict(minorants.x);
    const std::int64_t layer = count(reply.lower) * (kWorkPerPlane + count(links));
    const std::int64_t capacity =
        search_.settings.diagnostics.eager_prices
            ? 3
            : std::min(kMostPlanes, std::min(kMostStoredEntries, work / kEstimatesPerPass) / layer);
    if (capacity < 2) return;
    planes_.resize(reply.lower.size());
    for (int l = 0; l < count(planes_); ++l) {
        std::vector<Plane>& planes = planes_[l];
        double known = 0;
        highest(planes, links, known);
        search_.workspace.effort.work += count(planes) * (kWorkPerPlane + count(links));
        if (!is_underrated(reply.lower[l], known)) continue;
        const auto slope = reply.row(l).first(links.size());
        const double constant = reply.lower[l] - dot(slope, links) - round_off_in(slope, links);
        Plane& plane = count(planes) < capacity
                           ? planes.emplace_back()
                           : *std::ranges::min_element(planes, {}, &Plane::last_used);
        plane = {constant, {slope.begin(), slope.end()}, ++clock_};
    }
}

void MinorantStore::estimate(const Vector& x, Minorants& estimated) {
    const Vector links = view_.pool.structure().restrict(x);
    Reply& reply = estimated.reply;
    estimated.x = x;
    reply.width = count(links);
    reply.lower.resize(planes_.size());
    reply.table.assign(planes_.size() * links.size(), 0);
    for (int l = 0; l < count(planes_); ++l) {
        search_.workspace.effort.work += count(planes_[l]) * (kWorkPerPlane + count(links));
        Plane* best = highest(planes_[l], links, reply.lower[l]);
        if (best == nullptr) continue;
        best->last_used = ++clock_;
        reply.lower[l] -= round_off_in(best->slope, links);
        std::ranges::copy(best->slope, reply.row(l).begin());
    }
}

}  // namespace domsip
