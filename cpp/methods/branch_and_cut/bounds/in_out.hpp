#pragma once

#include <cstdint>
#include <vector>

#include "methods/branch_and_cut/bounds/bound_source.hpp"

namespace domsip {

/// Stabilises the root. The master's point jumps between far corners, where cuts say little about
/// the optimum. So the scenarios are solved part of the way from a *centre*, the best point so far,
/// towards it. Minorants hold everywhere, so their cuts are valid wherever they were made.

class InOut : public BoundSource {
  public:
    [[nodiscard]] bool applies(const FocusNode& node) const override;
    bool separate(FocusNode& node) override;

  private:
    /// A point as some minorants show it.
    struct Trial {
        Vector x;
        Vector outcomes{};
        double objective = kInfinity;
        double violation = 0;  // of the worst cut, in units of an outcome

        [[nodiscard]] double merit(double price) const { return objective + (price * violation); }
    };

    static Trial judge(FocusNode& node, const Minorants& minorants);
    void begin(FocusNode& node);
    bool check_estimate(FocusNode& node, double price, double enough);
    bool take_step(FocusNode& node, double price);
    void offer_centre(FocusNode& node);

    Trial centre_;
    std::vector<Trial> anchors_;  // acceptable points that others found
    double step_ = 0;             // the share of the way to the master's point
    bool estimates_ = false;      // whether stored duals still stand in for the scenarios
    bool done_ = false;
    double least_miss_ = kInfinity;  // of the bound, at a centre that was checked with new prices
    int idle_checks_ = 0;
    std::int64_t decisions_ = 0;  // the scoreboard's count, when it was last seen
    std::int64_t offered_at_ = 0;
};

}  // namespace domsip
