#pragma once

#include <cstdint>
#include <optional>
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
    /// The best that is known.
    void centre_on(Vector solution);
    /// One that a search has found within its `detour_limit`, and that is not the best. Returns the
    /// limit from now on.
    double wander_to(Vector solution, double value);

    /// Whether it is their turn, given all the work of the MIP's search so far.
    [[nodiscard]] bool is_due(std::int64_t work) const;
    /// Around the centre, with some integers free that differ from `guide`, an LP's point. Without
    /// a centre, all that are fractional in the guide may be rounded either way.
    Box draw(const LinearModel& model, Box box, const Vector& guide);
    /// The value below which the search of this box should take a solution, if that is more than
    /// `best`. After many searches without a gain, it shrinks the box to leave out the centre, and
    /// allows a share of the gap. Later searches go on from what that finds.
    std::optional<double> detour_limit(const LinearModel& model, Box& box, double best,
                                       double bound);
    /// What the search of the last one took, and whether it was complete.
    void note(std::int64_t work, bool complete);

  private:
    double random_key(double weight);

    Vector centre_;
    std::optional<double> detour_value_;  // of the centre, if that is not the best
    int detour_at_ = 0;                   // the search
    double freed_ = 20;
    int searches_ = 0;
    std::int64_t work_ = 0;
    int gained_at_ = 0;  // the search
    // NOLINTNEXTLINE(bugprone-random-generator-seed): runs must repeat
    std::mt19937 random_{std::mt19937::default_seed};
};

}  // namespace domsip
