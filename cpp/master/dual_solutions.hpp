#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "master/separator.hpp"

namespace domsip {

/// LP dual solutions of some scenarios, used to bound all the others.
///
/// Where scenarios differ only in right-hand sides, one's dual solution is feasible for all. A few
/// dozen then bound every scenario at any point, for a few multiplications each.
class DualSolutions {
  public:
    /// A part of a slope that is a multiple of one network's total flow, and so random.
    struct FlowTerm {
        int link;
        int network;
        double factor;
    };
    struct Dual {
        Vector slope;       // over the links
        Vector intercepts;  // for each scenario, with all links at zero
        std::vector<FlowTerm> flow_terms;
        std::int64_t last_used = 0;
    };

    struct Stock {
        Vector weights;
        std::vector<Dual> duals;
    };

    DualSolutions(Search& search, View& view);

    [[nodiscard]] bool applies() const { return capacity_ > 0; }
    [[nodiscard]] bool empty() const { return duals_.empty(); }

    /// With coupling rows, all its dual solutions are for one set of the pool's weights.
    [[nodiscard]] const Vector& weights() const { return weights_; }
    Stock take_stock() { return {weights_, std::move(duals_)}; }
    /// Forgets those that it has.
    void restock(Stock stock);
    /// Solves these scenarios' relaxations at `x`, and keeps their dual solutions.
    Reply learn(std::span<const double> x, const std::vector<int>& scenarios);
    /// For each scenario, the best of the bounds at `x`.
    void estimate(const Vector& x, Minorants& minorants);
    /// The same before any prices make one bound of them.
    void estimate_each(const Vector& x, Minorants& minorants);
    /// For each scenario, the bound that was best for this one in the last estimate.
    void estimate_like(int scenario, const Vector& x, Minorants& minorants) const;

  private:
    void find_flows();
    /// The dual's bound on each scenario.
    void evaluate(const Dual& dual, const Vector& links, Vector& bounds) const;
    void write_slope(const Dual& dual, int scenario, std::span<double> slope) const;

    Search& search_;
    View& view_;
    std::vector<FlowTerm> flow_entries_;  // of all blocks
    std::vector<Vector> totals_;          // for each network and scenario
    int capacity_ = 0;
    std::vector<Dual> duals_;
    Vector weights_;
    std::vector<int> best_;
    std::int64_t estimates_ = 0;
};

}  // namespace domsip
