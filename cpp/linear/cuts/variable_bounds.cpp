#include "linear/cuts/variable_bounds.hpp"

#include <cmath>
#include <utility>

namespace domsip {

void VariableBounds::find(const LinearModel& model) {
    found_.clear();
    is_bound_.assign(model.rows(), 0);
    for (int i = 0; i < model.rows(); ++i) {
        const auto row = model.matrix[i];
        if (row.size() != 2 || model.integer[row[0].index] == model.integer[row[1].index]) continue;
        const bool swapped = model.integer[row[0].index] != 0;
        const auto [column, entry] = row[swapped ? 1 : 0];
        const auto [integer, factor] = row[swapped ? 0 : 1];
        is_bound_[i] = 1;
        for (const bool upper : {false, true}) {
            const double side = upper ? model.row_upper[i] : model.row_lower[i];
            if (std::isfinite(side))
                found_.push_back(
                    {column, upper == (entry > 0), {integer, -factor / entry, side / entry}});
        }
    }
}

// At a tie the variable bound is the better, since it says more of other points.
void VariableBounds::aim(const LinearModel& model, const Vector& x) {
    const Box& box = model.box;
    lower_.resize(x.size());
    upper_.resize(x.size());
    for (int j = 0; j < count(x); ++j) {
        lower_[j] = {-1, 0, box.lower[j] < -tolerance::kLargeTerm ? -kInfinity : box.lower[j]};
        upper_[j] = {-1, 0, box.upper[j] > tolerance::kLargeTerm ? kInfinity : box.upper[j]};
        if (model.integer[j] == 0) continue;
        lower_[j].constant = std::floor(lower_[j].constant);
        upper_[j].constant = std::ceil(upper_[j].constant);
    }
    for (const auto& [j, is_upper, bound] : found_) {
        VariableBound& chosen = is_upper ? upper_[j] : lower_[j];
        const double gain = (is_upper ? 1 : -1) * (chosen.at(x) - bound.at(x));
        if (gain >= -tolerance::kFeasibility && !box.fixed(bound.integer)) chosen = bound;
    }
}

}  // namespace domsip
