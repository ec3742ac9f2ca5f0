#pragma once

#include <optional>
#include <span>

#include "linear/lp.hpp"
#include "scenario/box_cache.hpp"

namespace domsip {

/// Looks for the slope, at one point, of the convex envelope of a function over a box.
///
/// It only proposes slopes: the caller prices each one, which is what makes a cut valid.
class Envelope {
  public:
    Envelope(Workspace& workspace, std::span<const BoxCache::Range> point,
             std::span<const BoxCache::Range> box, Vector first_slope, double value_at_point)
        : workspace_(workspace),
          point_(point),
          box_(box),
          centre_(std::move(first_slope)),
          ceiling_(value_at_point) {}

    /// Learns that the function is `value` at `links`, and writes the next slope to try. Returns
    /// false if no slope promises much more at the point than `reached`.
    bool turn(std::span<const double> links, double value, double reached, Vector& slope);

  private:
    void set_up(double reached);

    Workspace& workspace_;
    std::span<const BoxCache::Range> point_;
    std::span<const BoxCache::Range> box_;
    Vector centre_;
    double ceiling_;
    double first_gap_ = 0;
    std::optional<Lp> lp_;
};

}  // namespace domsip
