#include "scenario/envelope.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {

// Columns: how far each slope rises and falls from the first, then the height at the point. Moving
// a slope costs a little, which keeps the proposals from swinging.
void Envelope::set_up(double reached) {
    if (std::isinf(ceiling_)) ceiling_ = reached + std::max(1.0, std::abs(reached));
    first_gap_ = ceiling_ - reached;
    LinearModel& model = lp_.emplace(workspace_).model();
    for (const auto& [lower, upper] : box_) {
        const double width = std::isfinite(upper - lower) ? upper - lower : 0;
        const double reach = width > 0 ? 20 * first_gap_ / width : 0;
        model.add_column(0.01 * width, 0, reach);
        model.add_column(0.01 * width, 0, reach);
    }
    model.add_column(-1, -kInfinity, ceiling_);
}

bool Envelope::turn(std::span<const double> links, double value, double reached, Vector& slope) {
    if (std::isinf(reached) ||
        ceiling_ - reached <= tolerance::kSolvedGap * std::max(1.0, std::abs(reached)))
        return false;
    if (!lp_) set_up(reached);
    LinearModel& model = lp_->model();
    for (int k = 0; k < count(links); ++k) {
        const double step = links[k] - point_[k].lower;
        if (step == 0) continue;
        model.matrix.entries.push_back({2 * k, step});
        model.matrix.entries.push_back({(2 * k) + 1, -step});
        value -= centre_[k] * step;
    }
    model.matrix.entries.push_back({model.columns() - 1, 1});
    model.close_row(-kInfinity, value);
    if (lp_->solve() != LpStatus::kOptimal) return false;
    const Vector& x = lp_->primal();
    for (std::size_t k = 0; k < slope.size(); ++k)
        slope[k] = centre_[k] + x[2 * k] - x[(2 * k) + 1];
    return x.back() - reached > 0.05 * first_gap_;
}

}  // namespace domsip
