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
    /// What the search of the last one took, and whether it was complete. Once detours have failed
    /// too, the searches restart from the first centre.
    void note(std::int64_t work, bool complete);

  private:
    /// The centre's way since it was last the best solution, or the best since a restart.
    struct Walk {
        double record = -kInfinity;  // the least value since the restart, if there was one
        double limit = -kInfinity;   // what beats the centre, if that is not the best solution
        int moved_at = 0;            // the search at which it began, or took its last detour
        int detours = 0;
        int held = -1;  // the integer that the last detour lowered
        double held_to = 0;
    };

    double random_key(double weight);
    int pick_to_lower(const LinearModel& model, const Box& box);
    void begin_walk(double record);
    [[nodiscard]] bool is_stuck() const;

    Vector centre_;
    Vector first_centre_;
    Walk walk_;
    double freed_ = 20;
    int searches_ = 0;
    std::int64_t work_ = 0;
    int gained_at_ = 0;  // the search
    // NOLINTNEXTLINE(bugprone-random-generator-seed): runs must repeat
    std::mt19937 random_{std::mt19937::default_seed};
};

}  // namespace domsip
