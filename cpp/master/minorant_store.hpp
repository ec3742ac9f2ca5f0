#pragma once

#include <cstdint>
#include <vector>

#include "master/separator.hpp"

namespace domsip {

/// Each scenario's own minorants that hold everywhere. A cut is a blend of them for one set of
/// scenarios, or for one node's levels, and the next needs another blend but no new solve.
class MinorantStore {
  public:
    struct Plane {
        double constant;
        Vector slope;
        std::int64_t last_used;
    };

    struct Stock {
        std::vector<std::vector<Plane>> planes;
        std::int64_t clock = 0;
    };

    MinorantStore(Search& search, View& view) : search_(search), view_(view) {}

    [[nodiscard]] bool empty() const { return planes_.empty(); }
    /// Keeps those that are higher at their point than what it has. `work` is what they cost, and
    /// it holds only so many that an estimate costs much less.
    void add(const Minorants& minorants, std::int64_t work);
    /// Each scenario's highest at `x`.
    void estimate(const Vector& x, Minorants& estimated);
    Stock take_stock() { return {std::move(planes_), clock_}; }
    void restock(Stock stock) {
        planes_ = std::move(stock.planes);
        clock_ = stock.clock;
    }

  private:
    /// Returns null if there is none.
    static Plane* highest(std::vector<Plane>& planes, const Vector& links, double& value);

    Search& search_;
    View& view_;
    std::vector<std::vector<Plane>> planes_;  // of each scenario
    std::int64_t clock_ = 0;
};

}  // namespace domsip
