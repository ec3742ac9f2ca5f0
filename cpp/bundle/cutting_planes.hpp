// The bundle: a lower model of a convex function by cutting planes, and its proximal step.
#pragma once

#include <cstddef>
#include <vector>

namespace domsip {

struct ProximalStep {
    std::vector<double> move;  // from the centre
    double model_value = 0;    // of the aggregate plane, at the end of the move
};

// Planes are stored relative to a centre, which the caller keeps.
class CuttingPlanes {
  public:
    explicit CuttingPlanes(std::size_t capacity);

    // Adds the plane with this value at the centre. A full bundle first loses the plane that has
    // been idle longest or, if all are in use, has its two lightest planes aggregated.
    void add(double value, std::vector<double> slope);
    void move_centre(const std::vector<double>& move);
    [[nodiscard]] double value_at_centre() const;

    // Minimises model(move) + weight |move|^2 / 2 over move >= least_move.
    ProximalStep step(double weight, const std::vector<double>& least_move);

  private:
    struct Plane {
        double value;
        std::vector<double> slope;
        double share = 0;  // in the last aggregate
        int idle_steps = 0;
    };

    void make_room();
    [[nodiscard]] std::vector<double> combined_slope(const std::vector<double>& shares) const;
    [[nodiscard]] std::vector<double> best_shares(std::vector<double> shares, double weight,
                                                  const std::vector<double>& least_move,
                                                  const std::vector<bool>& at_bound) const;
    bool move_shares(std::vector<double>& shares, const std::vector<double>& towards, double weight,
                     const std::vector<double>& least_move) const;

    std::size_t capacity_;
    std::vector<Plane> planes_;
};

}  // namespace domsip
