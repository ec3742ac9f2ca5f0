#pragma once

#include <functional>
#include <optional>

#include "scenario/allocation.hpp"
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
    void ignore_costs();

    /// Repeats a batch of all scenarios, of `kRelax` or `kSolve`, until the prices give F to within
    /// `accuracy`. The solutions meet the rows, and `upper` is their mean cost. In `amounts`
    /// is each scenario's own bound at the final weights.
    Reply settle(const Batch& batch, const Run& run, double accuracy);
    /// Turns a reply for all scenarios at these weights and links into one on F.
    void pool(const Vector& weights, const Vector& point, Reply& reply) const;

  private:
    class Auction;

    [[nodiscard]] Vector room_at(const Vector& point) const;
    [[nodiscard]] double bound_of(const Vector& weights, const Vector& point,
                                  const Vector& lower) const;
    void round(const Batch& batch, const Run& run, double accuracy, Allocation& allocation,
               const Allocation::Blend& blend, Reply& reply);

    const Program& program_;
    const Decomposition& structure_;
    Workspace workspace_;
    Effort& effort_;
    std::vector<SparseVector> slopes_;  // of each row, over the links
    bool has_cost_;
    Vector weights_;
    double step_;  // by what share the prices are expected to move
};

}  // namespace domsip
