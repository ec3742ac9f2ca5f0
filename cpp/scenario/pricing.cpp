#include "scenario/pricing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace domsip {
namespace {

constexpr int kMostPricePasses = 60;
// So many passes stay near the best prices so far, each four times as far as the last.
constexpr int kNearPasses = 4;
constexpr double kLeastPriceStep = 0.01;
constexpr double kHighestPrice = 1e7;

bool has_value(const Vector& values, double value) {
    return std::ranges::find(values, value) != values.end();
}

// The largest is 1, so that costs keep their size.
Vector as_weights(double cost_weight, const Vector& prices) {
    Vector weights{cost_weight};
    weights.insert(weights.end(), prices.begin(), prices.end());
    const double most = std::ranges::max(weights);
    for (double& weight : weights) weight = most > 0 ? weight / most : 1;
    return weights;
}

Vector prices_in(const Vector& weights) {
    Vector prices(weights.begin() + 1, weights.end());
    for (double& price : prices) price /= weights[0];
    return prices;
}

Box prices_near(const Vector& centre, double step) {
    const double most = std::ranges::max(centre);
    Box box;
    for (const double price : centre) {
        box.lower.push_back(price < step * most / 4 ? 0 : price / (1 + step));
        box.upper.push_back(std::min(price + (step * std::max(price, most / 4)), kHighestPrice));
    }
    return box;
}

}  // namespace

/// One search for prices, by column generation with a trust region.
class Pricing::Auction {
  public:
    Auction(Pricing& pricing, const Vector& point, double accuracy)
        : allocation(pricing.workspace_, pricing.program_.scenarios.probability,
                     pricing.room_at(point), leeways_of(pricing.program_)),
          weights(pricing.weights_),
          pricing_(pricing),
          point_(point),
          accuracy_(accuracy),
          rows_(count(weights) - 1) {}

    /// Takes in a pass at `weights`, and moves those on. Returns whether another pass is needed.
    bool hear(Reply pass) {
        const double found = pricing_.bound_of(weights, point_, pass.lower);
        const bool is_refuted = has_value(pass.lower, kInfinity) ||
                                (weights[0] == 0 && found > tolerance::kOutcomeNoise);
        const bool gained = !is_refuted && allocation.add(pass);
        const double priced = weights[0] > 0 ? found / weights[0] : -kInfinity;
        if (is_refuted || best_weights.empty() || priced > bound_) {
            best = std::move(pass);
            best_weights = weights;
            bound_ = priced;
        }
        if (is_refuted) blend.reset();
        if (is_refuted || pricing_.workspace_.stop.requested()) return false;
        if (!allocation.is_complete()) return try_other_end();
        // Prices that were proposed without a trust region are the best if they bring nothing new.
        if (!gained && is_free_) return false;
        return propose();
    }

    Allocation allocation;
    Vector weights;
    Reply best;  // the pass with the highest bound
    Vector best_weights;
    std::optional<Allocation::Blend> blend;  // the best that fits

  private:
    static Vector leeways_of(const Program& program) {
        Vector leeways;
        for (const CouplingRow& row : program.coupling) leeways.push_back(row.leeway);
        return leeways;
    }

    [[nodiscard]] Box up_to(double price) const { return {Vector(rows_), Vector(rows_, price)}; }

    // Recourse that is unbounded at some prices may have a best choice at others.
    bool try_other_end() {
        if (++retries_ > 2) return false;
        weights = as_weights(retries_ == 1 && pricing_.has_cost_ ? 1 : 0, Vector(rows_, 1));
        return true;
    }

    bool propose() {
        const auto closest = allocation.best(0, up_to(1));
        if (!closest) return false;
        if (closest->fits) {
            blend = pricing_.has_cost_ ? allocation.best(1, up_to(kHighestPrice)) : closest;
            if (!blend || !blend->fits) blend = closest;
            if (!pricing_.has_cost_ || blend->cost - bound_ <= accuracy(blend->cost)) return false;
        }
        const Vector last = weights;
        weights = closest->fits ? as_weights(1, blend->prices) : as_weights(0, closest->prices);
        is_free_ = true;
        if (near_passes_ == kNearPasses || std::isinf(bound_)) return weights != last;
        const Vector centre = prices_in(best_weights);
        if (std::ranges::max(centre) == 0) return weights != last;
        const double step = pricing_.step_ * std::pow(4, near_passes_++);
        const auto near = allocation.best(1, prices_near(centre, step));
        if (near && as_weights(1, near->prices) != weights) {
            weights = as_weights(1, near->prices);
            is_free_ = false;
        }
        return !is_free_ || weights != last;
    }

    [[nodiscard]] double accuracy(double cost) const {
        return std::max(accuracy_, tolerance::kClosedGap / 10 * std::abs(cost));
    }

    Pricing& pricing_;
    const Vector& point_;
    double accuracy_;
    int rows_;
    double bound_ = -kInfinity;
    int near_passes_ = 0;
    int retries_ = 0;
    bool is_free_ = false;
};

Pricing::Pricing(const Program& program, const Decomposition& structure, Stop& stop,
                 const Diagnostics& diagnostics, Effort& effort)
    : program_(program),
      structure_(structure),
      workspace_(program, stop, diagnostics),
      effort_(effort),
      has_cost_(program.objective.expectation > 0),
      weights_(as_weights(has_cost_ ? 1 : 0, Vector(program.coupling.size(), has_cost_ ? 0 : 1))),
      step_(kLeastPriceStep) {
    for (const CouplingRow& row : program.coupling) {
        for (Entry& entry : slopes_.emplace_back(row.linear)) {
            entry.index = static_cast<int>(std::ranges::lower_bound(structure.links, entry.index) -
                                           structure.links.begin());
        }
    }
}

void Pricing::ignore_costs() {
    has_cost_ = false;
    weights_ = as_weights(0, Vector(slopes_.size(), 1));
}

Vector Pricing::room_at(const Vector& point) const {
    Vector room;
    for (int k = 0; k < count(slopes_); ++k)
        room.push_back(program_.coupling[k].upper - dot(slopes_[k], point));
    return room;
}

// Of F times the cost's weight, lowered by its round-off.
double Pricing::bound_of(const Vector& weights, const Vector& point, const Vector& lower) const {
    if (has_value(lower, -kInfinity)) return -kInfinity;
    ExactSum sum;
    double size = 0;
    const auto add = [&](double term) {
        sum += term;
        size += std::abs(term);
    };
    for (int l = 0; l < count(lower); ++l) add(program_.scenarios.probability[l] * lower[l]);
    for (int k = 0; k < count(slopes_); ++k) {
        add(-weights[k + 1] * program_.coupling[k].upper);
        for (const auto& [link, a] : slopes_[k]) add(weights[k + 1] * a * point[link]);
    }
    return std::isinf(size) ? kInfinity : sum.value() - (tolerance::kSumRoundOff * size);
}

void Pricing::pool(const Vector& weights, const Vector& point, Reply& reply) const {
    const Vector& probability = program_.scenarios.probability;
    const double bound = bound_of(weights, point, reply.lower);
    const double upper = reply.upper.empty() ? kInfinity : bound_of(weights, point, reply.upper);
    std::ranges::fill(reply.upper, kInfinity);
    if (has_value(reply.lower, kInfinity)) {
        for (double& lower : reply.lower) lower = lower == kInfinity ? lower : -kInfinity;
        return;
    }
    Vector slope(std::min(reply.width, count(point)));
    for (int l = 0; l < count(probability); ++l) {
        const auto row = reply.row(l);
        for (int k = 0; k < count(slope); ++k) slope[k] += probability[l] * row[k];
    }
    for (int k = 0; k < count(slopes_) && !slope.empty(); ++k) {
        for (const auto& [link, a] : slopes_[k]) slope[link] += weights[k + 1] * a;
    }
    effort_.work += 2 * std::ssize(probability) * (1 + count(slope));

    const Vector proof = slope;
    for (double& a : slope) a = weights[0] > 0 ? a / weights[0] : 0;
    for (int l = 0; l < count(probability); ++l) std::ranges::copy(slope, reply.row(l).begin());
    if (weights[0] > 0) {
        std::ranges::fill(reply.lower, bound / weights[0]);
        std::ranges::fill(reply.upper, upper / weights[0]);
        return;
    }
    std::ranges::fill(reply.lower, has_cost_ ? -kInfinity : 0);
    if (!has_cost_ && upper <= tolerance::kOutcomeNoise) std::ranges::fill(reply.upper, 0);
    if (bound <= tolerance::kOutcomeNoise) return;
    reply.lower[0] = kInfinity;
    reply.violation[0] = bound;
    std::ranges::copy(proof, reply.row(0).begin());
}

Reply Pricing::settle(const Batch& batch, const Run& run, double accuracy) {
    Auction auction(*this, batch.point, accuracy);
    Batch priced = batch;
    for (int pass = 0; pass < kMostPricePasses; ++pass) {
        priced.weights = auction.weights;
        if (!auction.hear(run(priced))) break;
    }
    Reply reply = std::move(auction.best);
    reply.amounts = reply.lower;
    pool(auction.best_weights, batch.point, reply);
    std::ranges::fill(reply.upper, kInfinity);
    if (auction.blend && batch.wants_solutions) {
        if (structure_.integer && batch.query == Query::kSolve) {
            round(batch, run, accuracy, auction.allocation, *auction.blend, reply);
        } else {
            reply.solutions = auction.allocation.mix(*auction.blend);
            std::ranges::fill(reply.upper, has_cost_ ? auction.blend->cost : 0);
        }
    }
    // With fixed integers, the prices are those of another problem.
    if (batch.query == Query::kSolve || batch.solutions.empty()) {
        if (weights_[0] > 0 && auction.best_weights[0] > 0) {
            const Vector before = prices_in(weights_);
            const Vector after = prices_in(auction.best_weights);
            double moved = 0;
            for (int k = 0; k < count(after); ++k)
                moved = std::max(moved, std::abs(after[k] - before[k]));
            const double size = std::max(std::ranges::max(before), std::ranges::max(after));
            if (size > 0) step_ = std::max({kLeastPriceStep, step_ / 2, 2 * moved / size});
        }
        weights_ = auction.best_weights;
    }
    effort_ += std::exchange(workspace_.effort, {});
    return reply;
}

// Integers cannot be blended. Once each scenario has chosen them, what is continuous can.
void Pricing::round(const Batch& batch, const Run& run, double accuracy, Allocation& allocation,
                    const Allocation::Blend& blend, Reply& reply) {
    const auto chosen = allocation.round(blend, has_cost_ ? 1 : 0);
    double cost = kInfinity;
    if (chosen) {
        reply.solutions = allocation.recourse_of(*chosen);
        cost = has_cost_ ? allocation.means_of(*chosen)[0] : 0;
    }
    const auto integer = std::span(program_.core.integer).subspan(program_.first_columns);
    const bool is_best = chosen && (!has_cost_ || cost - blend.cost <= accuracy);
    if (!is_best && std::ranges::count(integer, 0) > 0) {
        Batch fixed = batch;
        fixed.query = Query::kRelax;
        fixed.solutions =
            chosen ? reply.solutions : allocation.recourse_of(allocation.main_of(blend));
        Reply mixed = settle(fixed, run, accuracy);
        if (mixed.upper[0] < cost) {
            cost = mixed.upper[0];
            reply.solutions = std::move(mixed.solutions);
        }
    }
    std::ranges::fill(reply.upper, cost);
}

}  // namespace domsip
