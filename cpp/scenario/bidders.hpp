#pragma once

#include <vector>

#include "scenario/batch.hpp"

namespace domsip {

/// The scenarios that a search for prices hears.
struct Bidders {
    std::vector<int> scenarios;
    Vector probability;
    Vector surplus;  // by how much each row's mean is larger in all scenarios than in these
};

/// A few scenarios that stand for all while prices are sought. They prove nothing.
class BidderSample {
  public:
    /// It stays empty if there are few scenarios, unless it is `eager`.
    BidderSample(const Bidders& all, bool eager);

    [[nodiscard]] const Bidders& bidders() const { return sample_; }
    /// Favours those whose amounts stood out in a pass, as only a tail's do under CVaR. What the
    /// sample gets wrong of the means changes slowly, so its error in this pass is made up for.
    void redraw(const Reply& pass);

  private:
    void draw();

    const Vector& probability_;
    int size_;
    Vector importance_;
    Bidders sample_;
};

}  // namespace domsip
