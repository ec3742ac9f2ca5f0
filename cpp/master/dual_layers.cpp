#include "master/dual_layers.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr int kMostLayers = 6;
constexpr int kSamplesForNewPrices = 3;
// A bound loses only about the square of this.
constexpr double kLikePrices = 0.01;

bool are_alike(const Vector& one, const Vector& other) {
    return std::ranges::equal(one, other, [](double a, double b) {
        return std::abs(a - b) <= kLikePrices * (a + b) / 2;
    });
}

// A proof that the rows cannot be met comes first.
std::pair<double, double> strength_of(const Reply& pooled) {
    return {pooled.lower[0], pooled.lower[0] == kInfinity ? pooled.violation[0] : 0};
}

}  // namespace

DualLayers::DualLayers(Search& search, View& view) : view_(view) {
    layers_.push_back({DualSolutions(search, view)});
    if (view.pool.pricing() != nullptr)
        layers_.front().duals.restock({view.pool.pricing()->weights(), {}});
}

bool DualLayers::empty() const {
    return std::ranges::all_of(layers_, [](const Layer& layer) { return layer.duals.empty(); });
}

DualLayers::Stock DualLayers::take_stock() {
    Stock stock;
    for (Layer& layer : layers_) stock.push_back(layer.duals.take_stock());
    return stock;
}

void DualLayers::restock(Stock stock) {
    for (int at = 0; at < count(stock); ++at) {
        if (at == count(layers_)) layers_.push_back({layers_.front().duals});
        layers_[at].duals.restock(std::move(stock[at]));
    }
}

DualSolutions& DualLayers::follow_prices() {
    if (view_.pool.pricing() == nullptr) return layers_.front().duals;
    const Vector& weights = view_.pool.pricing()->weights();
    auto layer = std::ranges::find_if(
        layers_, [&](const Layer& own) { return are_alike(own.duals.weights(), weights); });
    if (layer == layers_.end()) {
        if (count(layers_) < kMostLayers && !empty()) layers_.push_back({layers_.front().duals});
        layer = std::ranges::min_element(layers_, {}, &Layer::last_used);
        layer->duals.restock({weights, {}});
    }
    layer->last_used = ++clock_;
    newest_ = static_cast<int>(layer - layers_.begin());
    samples_owed_ = kSamplesForNewPrices;
    return layer->duals;
}

Reply DualLayers::learn(std::span<const double> x, const std::vector<int>& scenarios) {
    if (empty()) follow_prices();
    const bool is_owed = samples_owed_ > 0;
    samples_owed_ -= is_owed ? 1 : 0;
    return layers_[is_owed ? newest_ : best_].duals.learn(x, scenarios);
}

void DualLayers::estimate(const Vector& x, Minorants& minorants, bool thorough) {
    const int last = best_;
    const int others = count(layers_) - 1;
    layers_[last].duals.estimate(x, minorants);
    for (int k = 0; k < (thorough ? others : std::min(others, 1)); ++k) {
        const int at = (last + 1 + static_cast<int>((clock_ + k) % others)) % count(layers_);
        layers_[at].duals.estimate(x, other_);
        if (strength_of(other_.reply) <= strength_of(minorants.reply)) continue;
        std::swap(minorants.reply, other_.reply);
        best_ = at;
    }
    layers_[best_].last_used = ++clock_;
}

}  // namespace domsip
