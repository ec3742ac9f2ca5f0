#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// Small parts of a MIP in which a better solution is likely, for a short search each. See Danna,
/// Rothberg and Le Pape, doi:10.1007/s10107-004-0518-7.
class MipNeighbourhoods {
  public:
    /// The nodes that each search may take.
    static constexpr int kNodes = 100;

    /// Solutions are those of the model that the last `reset` was for.
    void reset();
    void centre_on(Vector solution);

    /// Whether it is their turn, given all the work of the MIP's search so far.
    [[nodiscard]] bool is_due(std::int64_t work) const;
    /// Around the centre, with some integers free that differ from `guide`, an LP's point. Without
    /// a centre, all that are fractional in the guide may be rounded either way.
    Box draw(const LinearModel& model, Box box, const Vector& guide);
    /// What the search of the last one took, and whether it was complete.
    void note(std::int64_t work, bool complete);

  private:
    Vector centre_;
    double freed_ = 20;
    int searches_ = 0;
    std::int64_t work_ = 0;
    int gained_at_ = 0;  // the search
    // NOLINTNEXTLINE(bugprone-random-generator-seed): runs must repeat
    std::mt19937 random_{std::mt19937::default_seed};
};

}  // namespace domsip
