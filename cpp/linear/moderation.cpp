#include "linear/moderation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/presolve.hpp"

namespace domsip {
namespace {

constexpr double kNearOrigin = 16;

double nearest_to_zero(double lower, double upper) { return std::max(lower, std::min(0.0, upper)); }

}  // namespace

double softened(double cost, double lower, double upper, double usual) {
    const bool penalty =
        std::abs(cost) > tolerance::kHighsRange * usual && (cost > 0 ? lower >= 0 : upper <= 0);
    return penalty ? std::copysign(tolerance::kSoftPenalty * usual, cost) : cost;
}

bool has_penalties(const LinearModel& model, double usual) {
    for (int j = 0; j < model.columns(); ++j) {
        if (softened(model.cost[j], model.box.lower[j], model.box.upper[j], usual) != model.cost[j])
            return true;
    }
    return false;
}

bool soften_costs(LinearModel& model, double usual) {
    if (!has_penalties(model, usual)) return false;
    for (int j = 0; j < model.columns(); ++j)
        model.cost[j] = softened(model.cost[j], model.box.lower[j], model.box.upper[j], usual);
    return true;
}

double usual_entry(const LinearModel& model, int row) {
    Vector sizes;
    for (const auto& [j, a] : model.matrix[row]) {
        if (a != 0 && !model.box.fixed(j)) sizes.push_back(std::abs(a));
    }
    if (sizes.empty()) return 1;
    // Most entries may be big-M's or penalties.
    const double least = std::max(1.0, std::ranges::min(sizes));
    return std::clamp(quantile(std::move(sizes), 0.25), least, least * tolerance::kSoftPenalty);
}

Vector level_rows(LinearModel& model, bool wholly) {
    Vector units(model.rows(), 1);
    for (int i = 0; i < model.rows(); ++i) {
        double largest = 0;
        for (const Entry& a : model.matrix[i]) largest = std::max(largest, std::abs(a.value));
        if (largest <= tolerance::kHighsRange) continue;
        const double size =
            wholly ? largest / tolerance::kHighsRange : std::sqrt(largest / tolerance::kHighsRange);
        units[i] = std::ldexp(1.0, std::ilogb(size));
        const bool free = std::isinf(model.row_lower[i]) && std::isinf(model.row_upper[i]);
        for (int at = model.matrix.start[i]; at < model.matrix.start[i + 1]; ++at)
            model.matrix.entries[at].value *= free ? 0 : 1 / units[i];
        model.row_lower[i] /= units[i];
        model.row_upper[i] /= units[i];
    }
    return units;
}

Vector level_columns(LinearModel& model) {
    Vector largest(model.columns());
    Vector least(model.columns(), 1);
    for (const auto& [j, a] : model.matrix.entries) {
        largest[j] = std::max(largest[j], std::abs(a));
        if (std::abs(a) > tolerance::kHighsAlwaysDropped)
            least[j] = std::min(least[j], std::abs(a));
    }
    Vector units(model.columns(), 1);
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0 || largest[j] * least[j] <= tolerance::kLarge) continue;
        units[j] = std::ldexp(1.0, -std::ilogb(largest[j] * least[j]) / 2);
        model.cost[j] *= units[j];
        model.box.lower[j] /= units[j];
        model.box.upper[j] /= units[j];
    }
    for (auto& [j, a] : model.matrix.entries) a *= units[j];
    return units;
}

Box without_far_bounds(const LinearModel& model) {
    Box box = model.box;
    for (int j = 0; j < model.columns(); ++j) {
        if (model.integer[j] != 0) continue;
        if (box.lower[j] < -tolerance::kFar) box.lower[j] = -kInfinity;
        if (box.upper[j] > tolerance::kFar) box.upper[j] = kInfinity;
    }
    return box;
}

Vector far_origin(const LinearModel& model) {
    Vector origin(model.columns());
    // A sum of far columns lies far too, though only its row says so.
    Box implied = model.box;
    propagate(model, implied);
    for (int j = 0; j < model.columns(); ++j) {
        const double nearest = model.box.nearest(j, 0);
        if (model.box.fixed(j) || std::abs(nearest) > kNearOrigin) {
            origin[j] = nearest;
        } else if (std::abs(implied.nearest(j, 0)) > tolerance::kLarge) {
            origin[j] = std::round(implied.nearest(j, 0));
        }
    }
    return origin;
}

void move_origin(LinearModel& model, const Vector& origin) {
    for (int j = 0; j < model.columns(); ++j) {
        model.box.lower[j] -= origin[j];
        model.box.upper[j] -= origin[j];
    }
    for (int i = 0; i < model.rows(); ++i) {
        double size = 0;
        for (const auto& [j, a] : model.matrix[i]) size += std::abs(a * origin[j]);
        // Small terms are left exact, so that equations stay equations.
        const double round_off = size > tolerance::kLargeTerm ? tolerance::kRoundOff * size : 0;
        const double moved = dot(model.matrix[i], origin);
        model.row_lower[i] = model.row_lower[i] - moved - round_off;
        model.row_upper[i] = model.row_upper[i] - moved + round_off;
    }
}

double drop_tiny_costs(LinearModel& model) {
    const double tiny = tolerance::kHighsCost * typical_magnitude(model.cost);
    double least = 0;
    for (int j = 0; j < model.columns(); ++j) {
        double& cost = model.cost[j];
        if (model.integer[j] == 0 || cost == 0 || std::abs(cost) > tiny ||
            model.box.upper[j] - model.box.lower[j] <= tolerance::kLargeTerm)
            continue;
        least += cost * (cost > 0 ? model.box.lower[j] : model.box.upper[j]);
        cost = 0;
    }
    return least;
}

double attainable_feasibility(const LinearModel& model, double wanted) {
    const auto reach = [](double lower, double upper) {
        const auto near = [](double bound) {
            return std::abs(bound) > tolerance::kFar ? 0 : std::abs(bound);
        };
        return std::max(near(lower), near(upper));
    };
    double term = 0;
    for (int i = 0; i < model.rows(); ++i) {
        term = std::max(term, reach(model.row_lower[i], model.row_upper[i]));
        for (const auto& [j, a] : model.matrix[i])
            term = std::max(term, std::abs(a) * reach(model.box.lower[j], model.box.upper[j]));
    }
    return std::clamp(4 * tolerance::kRoundOff * term, wanted, tolerance::kHighsDefault);
}

bool has_moderate_rows(const LinearModel& model) {
    const Vector origin = far_origin(model);
    for (int i = 0; i < model.rows(); ++i) {
        double entry = 0;
        for (const auto& [j, a] : model.matrix[i]) {
            if (!model.box.fixed(j)) entry = std::max(entry, std::abs(a));
            // Integers cannot be scaled, so a tiny entry may count on a wide range.
            const double range = model.box.upper[j] - model.box.lower[j];
            if (model.integer[j] != 0 && std::abs(a) > tolerance::kRoundOff &&
                std::abs(a) <= tolerance::kHighsDropped &&
                std::abs(a) * range > tolerance::kHighsDefault) {
                return false;
            }
        }
        const double moved = dot(model.matrix[i], origin);
        const double term = nearest_to_zero(model.row_lower[i] - moved, model.row_upper[i] - moved);
        if (std::abs(term) > tolerance::kHighsTerm) return false;
        if (entry > tolerance::kHighsRange &&
            entry > tolerance::kHighsRange * usual_entry(model, i))
            return false;
    }
    return true;
}

}  // namespace domsip
