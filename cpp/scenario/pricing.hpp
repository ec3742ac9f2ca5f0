#pragma once

#include <functional>
#include <optional>

#include "scenario/allocation.hpp"
#include "scenario/bidders.hpp"
#include "scenario/blocks.hpp"

namespace domsip {

/// Answers for a program whose scenarios share coupling rows, by putting prices on those.
///
/// Let F(x) be the least mean cost of recourse that meets the rows. At any prices, the scenarios
/// are independent, and the mean of their priced minorants, less the price of the rows' room, is a
/// minorant of F. A single scenario's says nothing. So every scenario is given that of F, and
/// whatever mixes the answers at different prices stays valid.
class Pricing {
  public:
    using Run = std::function<Reply(Batch)>;

    Pricing(const Program& program, const Decomposition& structure, Stop& stop,
            const Diagnostics& diagnostics, Effort& effort);

    /// Of the cost and of each row. That of the cost is 0 while the rows cannot be met.
    [[nodiscard]] const Vector& weights() const { return weights_; }
    void start_from(const Vector& weights);
    void ignore_costs();
    /// Scenarios that have most to do with the rows, or none.
    [[nodiscard]] const std::vector<int>& sample() const { return sample_.bidders().scenarios; }
    /// Whether the last batch that was not exact may have left F far higher than it said.
    [[nodiscard]] bool was_held_down() const { return was_held_down_; }

    /// Repeats a batch of all scenarios, of `kRelax` or `kSolve`, until the prices give F to within
    /// `accuracy`. The solutions meet the rows, and `upper` is their mean cost. In `amounts`
    /// is each scenario's own bound at the final weights. Unless `exact`, it is enough that a
    /// sample suggests that accuracy, and the prices rise only so far at a time.
    Reply settle(const Batch& batch, const Run& run, double accuracy, bool exact = true);
    /// Turns a reply for all scenarios at these weights and links into one on F.
    void pool(const Vector& weights, const Vector& point, Reply& reply) const;

  private:
    class Auction;

    /// What a sample makes of some weights.
    struct Advice {
        Vector weights;
        double gain;  // in the bound, if they are taken instead
    };

    [[nodiscard]] Vector room_at(const Vector& point, const Bidders& bidders) const;
    [[nodiscard]] double bound_of(const Vector& weights, const Vector& point, const Vector& lower,
                                  const Bidders& bidders) const;
    Advice ask_sample(const Batch& batch, const Run& run, double accuracy, double ceiling,
                      Vector weights);
    void move_ceiling(const Vector& weights);
    void adopt(const Vector& weights);
    void round(const Batch& batch, const Run& run, double accuracy, Allocation& allocation,
               const Allocation::Blend& blend, Reply& reply);

    const Program& program_;
    const Decomposition& structure_;
    Workspace workspace_;
    Effort& effort_;
    std::vector<SparseVector> slopes_;  // of each row, over the links
    Bidders all_;
    BidderSample sample_;
    bool has_cost_;
    Vector weights_;
    double step_;  // by what share the prices are expected to move
    // Where the rows can hardly be met, F is a cliff, and cuts there say little. Under this price
    // it is a slope.
    double ceiling_;
    bool was_held_down_ = false;
};

}  // namespace domsip
