#include "bundle/simplex_qp.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>

#include "program/tolerances.hpp"

namespace domsip {
namespace {

using std::size_t;

constexpr double kRoundOff = tolerance::kBundleRoundOff;
constexpr size_t kIterationsPerWeight = 10;

// Overwrites `right` with the solution of (LL')z = right, where LL' is the Cholesky factorisation
// of `matrix` with each pivot raised to its floor. A raised pivot makes z long in a direction of no
// curvature, which the caller follows to the edge of the simplex: that removes the dependence.
void solve_with_floors(std::vector<double>& matrix, const std::vector<double>& floors,
                       std::vector<double>& right) {
    const size_t size = right.size();
    for (size_t i = 0; i < size; ++i) {
        for (size_t j = 0; j <= i; ++j) {
            double rest = matrix[i * size + j];
            for (size_t k = 0; k < j; ++k) rest -= matrix[i * size + k] * matrix[j * size + k];
            matrix[i * size + j] =
                j < i ? rest / matrix[j * size + j] : std::sqrt(std::max(rest, floors[i]));
        }
        for (size_t k = 0; k < i; ++k) right[i] -= matrix[i * size + k] * right[k];
        right[i] /= matrix[i * size + i];
    }
    for (size_t i = size; i-- > 0;) {
        for (size_t k = i + 1; k < size; ++k) right[i] -= matrix[k * size + i] * right[k];
        right[i] /= matrix[i * size + i];
    }
}

// A primal active-set method. The support is the face of the simplex that it is on.
class ActiveSet {
  public:
    ActiveSet(const std::vector<double>& hessian, const std::vector<double>& linear,
              std::vector<double>& weights)
        : hessian_(hessian),
          linear_(linear),
          weights_(weights),
          gradient_(linear.size()),
          noise_(linear.size()) {}

    void run() {
        bool face_is_solved = false;
        for (size_t left = kIterationsPerWeight * (weights_.size() + 1); left > 0; --left) {
            refresh();
            if (face_is_solved && !widen_support()) break;
            face_is_solved = !descend(newton_direction());
        }
        const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
        for (double& weight : weights_) weight /= sum;
    }

  private:
    [[nodiscard]] double hessian(size_t i, size_t j) const {
        return hessian_[i * weights_.size() + j];
    }

    // The support, heaviest weight first, and the gradient with its rounding error.
    void refresh() {
        support_.clear();
        for (size_t i = 0; i < weights_.size(); ++i) {
            if (weights_[i] > 0) support_.push_back(i);
        }
        std::ranges::stable_sort(support_,
                                 [&](size_t a, size_t b) { return weights_[a] > weights_[b]; });
        for (size_t i = 0; i < weights_.size(); ++i) {
            gradient_[i] = linear_[i];
            noise_[i] = kRoundOff * std::abs(linear_[i]);
            for (const size_t j : support_) {
                gradient_[i] += hessian(i, j) * weights_[j];
                noise_[i] += kRoundOff * std::abs(hessian(i, j) * weights_[j]);
            }
        }
    }

    // Adds the weight that promises the steepest descent. False if there is none.
    bool widen_support() {
        const size_t base = support_.front();
        size_t best = base;
        for (size_t i = 0; i < weights_.size(); ++i) {
            const bool descends = gradient_[i] + noise_[i] < gradient_[base] - noise_[base];
            if (weights_[i] == 0 && descends && gradient_[i] < gradient_[best]) best = i;
        }
        if (best == base) return false;
        support_.push_back(best);
        return true;
    }

    // Towards the minimum on the face, one entry for each member of the support. The first member
    // is eliminated through the sum of the weights.
    [[nodiscard]] std::vector<double> newton_direction() const {
        const size_t base = support_.front();
        const size_t size = support_.size() - 1;
        std::vector<double> reduced(size * size);
        std::vector<double> floors(size);
        std::vector<double> direction(size);
        for (size_t a = 0; a < size; ++a) {
            const size_t i = support_[a + 1];
            for (size_t b = 0; b <= a; ++b) {
                const size_t j = support_[b + 1];
                reduced[a * size + b] =
                    hessian(i, j) - hessian(i, base) - hessian(base, j) + hessian(base, base);
            }
            direction[a] = gradient_[base] - gradient_[i];
            floors[a] = kRoundOff * (hessian(i, i) + hessian(base, base) + std::abs(direction[a])) +
                        std::numeric_limits<double>::min();
        }
        solve_with_floors(reduced, floors, direction);
        const double sum = std::accumulate(direction.begin(), direction.end(), 0.0);
        direction.insert(direction.begin(), -sum);
        return direction;
    }

    // An exact line search. True if it ended at an edge, where a weight left the support.
    bool descend(const std::vector<double>& direction) {
        double slope = 0;
        double curvature = 0;
        double edge = std::numeric_limits<double>::infinity();
        size_t leaving = 0;
        for (size_t a = 0; a < support_.size(); ++a) {
            const size_t i = support_[a];
            slope += direction[a] * (gradient_[i] - gradient_[support_.front()]);
            for (size_t b = 0; b < support_.size(); ++b) {
                curvature += direction[a] * direction[b] * hessian(i, support_[b]);
            }
            if (direction[a] < 0 && weights_[i] / -direction[a] < edge) {
                edge = weights_[i] / -direction[a];
                leaving = i;
            }
        }
        if (!(slope < 0) || !std::isfinite(edge) || !std::isfinite(curvature)) return false;
        const bool at_edge = curvature * edge <= -slope;
        const double length = at_edge ? edge : -slope / curvature;
        for (size_t a = 0; a < support_.size(); ++a) {
            weights_[support_[a]] = std::max(0.0, weights_[support_[a]] + length * direction[a]);
        }
        if (at_edge) weights_[leaving] = 0;
        return at_edge;
    }

    const std::vector<double>& hessian_;
    const std::vector<double>& linear_;
    std::vector<double>& weights_;
    std::vector<double> gradient_;
    std::vector<double> noise_;
    std::vector<size_t> support_;
};

}  // namespace

void minimise_on_simplex(const std::vector<double>& hessian, const std::vector<double>& linear,
                         std::vector<double>& weights) {
    ActiveSet(hessian, linear, weights).run();
}

}  // namespace domsip
