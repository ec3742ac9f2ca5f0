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
// The cost and the rows' quantities were scaled alike, so a price of 1 is ordinary.
constexpr double kFirstCeiling = 2;
constexpr double kCeilingGrowth = 3;
constexpr double kHighestCeiling = 1e4;
constexpr int kAdvisedPasses = 3;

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

Vector under(double ceiling, const Vector& weights) {
    Vector prices(weights.begin() + 1, weights.end());
    for (double& price : prices) price /= std::max(weights[0], 1 / ceiling);
    return as_weights(1, prices);
}

Box prices_near(const Vector& centre, double step, double ceiling) {
    const double most = std::ranges::max(centre);
    Box box;
    for (const double price : centre) {
        box.lower.push_back(price < step * most / 4 ? 0 : price / (1 + step));
        box.upper.push_back(std::min(price + (step * std::max(price, most / 4)), kHighestPrice));
        box.upper.back() = std::max(std::min(box.upper.back(), ceiling), box.lower.back());
    }
    return box;
}

}  // namespace

/// One search for prices, by column generation with a trust region.
class Pricing::Auction {
  public:
    Auction(Pricing& pricing, const Bidders& bidders, const Vector& point, double accuracy,
            double ceiling, Vector start)
        : allocation(pricing.workspace_, bidders.probability, pricing.room_at(point, bidders),
                     leeways_of(pricing.program_)),
          weights(std::move(start)),
          pricing_(pricing),
          bidders_(bidders),
          point_(point),
          accuracy_(accuracy),
          ceiling_(ceiling),
          rows_(count(weights) - 1) {}

    /// Takes in a pass at `weights`, and moves those on. Returns whether another pass is needed.
    bool hear(Reply pass) {
        const double found = pricing_.bound_of(weights, point_, pass.lower, bidders_);
        is_refuted = has_value(pass.lower, kInfinity) ||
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

    /// Has the next pass try these instead.
    void redirect(Vector others) {
        weights = std::move(others);
        is_free_ = false;
    }
    [[nodiscard]] double bound() const { return bound_; }

    Allocation allocation;
    bool is_refuted = false;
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
        if (std::isfinite(ceiling_)) {
            const auto soft = allocation.best(1, up_to(ceiling_));
            return soft && soft->worth - bound_ > accuracy(soft->worth) &&
                   move_towards(as_weights(1, soft->prices));
        }
        const auto closest = allocation.best(0, up_to(1));
        if (!closest) return false;
        if (closest->fits) {
            blend = pricing_.has_cost_ ? allocation.best(1, up_to(kHighestPrice)) : closest;
            if (!blend || !blend->fits) blend = closest;
            if (!pricing_.has_cost_ || blend->cost - bound_ <= accuracy(blend->cost)) return false;
        }
        return move_towards(closest->fits ? as_weights(1, blend->prices)
                                          : as_weights(0, closest->prices));
    }

    bool move_towards(Vector proposed) {
        const Vector last = std::exchange(weights, std::move(proposed));
        is_free_ = true;
        if (near_passes_ == kNearPasses || std::isinf(bound_)) return weights != last;
        const Vector centre = prices_in(best_weights);
        if (std::ranges::max(centre) == 0) return weights != last;
        const double step = pricing_.step_ * std::pow(4, near_passes_++);
        const auto near = allocation.best(1, prices_near(centre, step, ceiling_));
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
    const Bidders& bidders_;
    const Vector& point_;
    double accuracy_;
    double ceiling_;  // on the prices. If it is finite, a row may be missed at that price.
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
      all_{{}, program.scenarios.probability, Vector(program.coupling.size())},
      sample_(all_, diagnostics.eager_prices),
      has_cost_(program.objective.expectation > 0),
      weights_(as_weights(has_cost_ ? 1 : 0, Vector(program.coupling.size(), has_cost_ ? 0 : 1))),
      step_(kLeastPriceStep),
      ceiling_(kFirstCeiling) {
    for (const CouplingRow& row : program.coupling) {
        for (Entry& entry : slopes_.emplace_back(row.linear)) {
            entry.index = static_cast<int>(std::ranges::lower_bound(structure.links, entry.index) -
                                           structure.links.begin());
        }
    }
}

void Pricing::start_from(const Vector& weights) {
    if (weights[0] == 0) return;
    weights_ = weights;
    ceiling_ = std::clamp(kCeilingGrowth * std::ranges::max(prices_in(weights)), kFirstCeiling,
                          kHighestCeiling);
}

void Pricing::ignore_costs() {
    has_cost_ = false;
    weights_ = as_weights(0, Vector(slopes_.size(), 1));
}

Vector Pricing::room_at(const Vector& point, const Bidders& bidders) const {
    Vector room;
    for (int k = 0; k < count(slopes_); ++k)
        room.push_back(program_.coupling[k].upper - bidders.surplus[k] - dot(slopes_[k], point));
    return room;
}

// Of F times the cost's weight, lowered by its round-off.
double Pricing::bound_of(const Vector& weights, const Vector& point, const Vector& lower,
                         const Bidders& bidders) const {
    if (has_value(lower, -kInfinity)) return -kInfinity;
    ExactSum sum;
    double size = 0;
    const auto add = [&](double term) {
        sum += term;
        size += std::abs(term);
    };
    for (int l = 0; l < count(lower); ++l) add(bidders.probability[l] * lower[l]);
    for (int k = 0; k < count(slopes_); ++k) {
        add(-weights[k + 1] * (program_.coupling[k].upper - bidders.surplus[k]));
        for (const auto& [link, a] : slopes_[k]) add(weights[k + 1] * a * point[link]);
    }
    return std::isinf(size) ? kInfinity : sum.value() - (tolerance::kSumRoundOff * size);
}

void Pricing::pool(const Vector& weights, const Vector& point, Reply& reply) const {
    const Vector& probability = program_.scenarios.probability;
    const double bound = bound_of(weights, point, reply.lower, all_);
    const double upper =
        reply.upper.empty() ? kInfinity : bound_of(weights, point, reply.upper, all_);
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

Pricing::Advice Pricing::ask_sample(const Batch& batch, const Run& run, double accuracy,
                                    double ceiling, Vector weights) {
    Auction auction(*this, sample_.bidders(), batch.point, accuracy / 2, ceiling,
                    std::move(weights));
    Batch some = batch.select(sample_.bidders().scenarios);
    double first = -kInfinity;
    bool goes_on = true;
    for (int pass = 0; pass < kMostPricePasses && goes_on; ++pass) {
        some.weights = auction.weights;
        goes_on = auction.hear(run(some));
        if (pass == 0) first = auction.bound();
    }
    const bool compares = !auction.is_refuted && std::isfinite(first);
    return {auction.best_weights, compares ? auction.bound() - first : kInfinity};
}

void Pricing::move_ceiling(const Vector& weights) {
    const double price = weights[0] > 0 ? std::ranges::max(prices_in(weights)) : kHighestCeiling;
    was_held_down_ = has_cost_ && ceiling_ <= kHighestCeiling && 1.01 * price >= ceiling_;
    ceiling_ = std::max({kFirstCeiling, ceiling_ / 2, kCeilingGrowth * price});
}

void Pricing::adopt(const Vector& weights) {
    if (weights_[0] > 0 && weights[0] > 0) {
        const Vector before = prices_in(weights_);
        const Vector after = prices_in(weights);
        double moved = 0;
        for (int k = 0; k < count(after); ++k)
            moved = std::max(moved, std::abs(after[k] - before[k]));
        const double size = std::max(std::ranges::max(before), std::ranges::max(after));
        if (size > 0) step_ = std::max({kLeastPriceStep, step_ / 2, 2 * moved / size});
    }
    weights_ = weights;
}

Reply Pricing::settle(const Batch& batch, const Run& run, double accuracy, bool exact) {
    const bool has_sample = !sample_.bidders().scenarios.empty() &&
                            !(structure_.integer && batch.query == Query::kSolve);
    const bool is_soft = !exact && has_cost_ && ceiling_ <= kHighestCeiling;
    const double ceiling = is_soft ? ceiling_ : kInfinity;
    Vector start = is_soft ? under(ceiling, weights_) : weights_;
    if (has_sample) start = ask_sample(batch, run, accuracy, ceiling, start).weights;
    Auction auction(*this, all_, batch.point, accuracy, ceiling, std::move(start));
    Batch priced = batch;
    for (int pass = 0; pass < kMostPricePasses; ++pass) {
        priced.weights = auction.weights;
        Reply reply = run(priced);
        if (has_sample) sample_.redraw(reply);
        if (!auction.hear(std::move(reply))) break;
        if (!has_sample || pass >= (exact ? 1 : kAdvisedPasses)) continue;
        Advice advice = ask_sample(batch, run, accuracy, ceiling, priced.weights);
        if (!exact && advice.gain <= accuracy) break;
        if (pass == 0 && advice.weights != priced.weights)
            auction.redirect(std::move(advice.weights));
    }
    if (!exact) move_ceiling(auction.best_weights);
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
    if (batch.query == Query::kSolve || batch.solutions.empty()) adopt(auction.best_weights);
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
