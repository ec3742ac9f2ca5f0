#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "master/dual_solutions.hpp"

namespace domsip {

/// The stored dual solutions of one view. With coupling rows, only those of the same prices add up
/// to a bound, so there is a layer for each of a few recent prices. Otherwise there is one.
class DualLayers {
  public:
    DualLayers(Search& search, View& view);

    [[nodiscard]] bool applies() const { return layers_.front().duals.applies(); }
    [[nodiscard]] bool empty() const;

    using Stock = std::vector<DualSolutions::Stock>;
    Stock take_stock();
    void restock(Stock stock);

    /// The layer of the pool's prices, which the next few samples go to.
    DualSolutions& follow_prices();
    /// See `DualSolutions::learn`.
    Reply learn(std::span<const double> x, const std::vector<int>& scenarios);
    /// From the layer that says most at `x`. Unless `thorough`, only the last such and one more are
    /// tried.
    void estimate(const Vector& x, Minorants& minorants, bool thorough);
    /// The layer of the last estimate.
    [[nodiscard]] const DualSolutions& best() const { return layers_[best_].duals; }

  private:
    struct Layer {
        DualSolutions duals;
        std::int64_t last_used = 0;
    };

    View& view_;
    std::deque<Layer> layers_;
    Minorants other_;
    int best_ = 0;
    int newest_ = 0;
    int samples_owed_ = 0;  // to the newest
    std::int64_t clock_ = 0;
};

}  // namespace domsip
