#include "bundle/proximal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bundle/cutting_planes.hpp"

#include "program/tolerances.hpp"

namespace domsip {
namespace {

using std::size_t;

constexpr double kDescentShare = 0.1;  // of the promised decrease, for a descent step
constexpr double kGoodShare = 0.5;     // of the promised decrease, for longer steps
constexpr double kWeightFactor = 10;   // the most that one step changes the weight
constexpr double kWeightRange = 1e15;  // the most that a run does
constexpr int kPatience = 3;           // like steps in a row before the weight follows them
constexpr int kMaxIdleDescents = 10;   // in a row that do not lower the ceiling
constexpr int kMaxNullStepsInRow = 1000;

// Kiwiel's proximity control: the weight follows a quadratic fitted along the last step.
class ProximalWeight {
  public:
    explicit ProximalWeight(double weight)
        : weight_(weight),
          least_(weight / kWeightRange),
          most_(weight * kWeightRange),
          cap_(most_) {}

    [[nodiscard]] double value() const { return weight_; }

    // `share` is the decrease over the decrease promised.
    void after_descent(double share) {
        cap_ = most_;
        streak_ = std::max(streak_, 0) + 1;
        if (share >= kGoodShare && streak_ > 1) {
            set(fitted(share));
        } else if (streak_ > kPatience) {
            set(weight_ / 2);
            streak_ = 1;
        }
    }

    // `far` says that the new plane tells little about the function near the centre.
    void after_null_step(double share, bool far) {
        streak_ = std::min(streak_, 0) - 1;
        if (far && streak_ < -kPatience) {
            set(fitted(share));
            streak_ = -1;
        }
    }

    // Makes steps longer until the next descent.
    void loosen() {
        set(weight_ / kWeightFactor);
        cap_ = weight_;
    }

    [[nodiscard]] bool can_loosen() const { return weight_ > least_; }

  private:
    [[nodiscard]] double fitted(double share) const { return 2 * weight_ * (1 - share); }

    void set(double weight) {
        weight = std::clamp(weight, weight_ / kWeightFactor, weight_ * kWeightFactor);
        weight_ = std::clamp(weight, least_, cap_);
    }

    double weight_;
    double least_;
    double most_;
    double cap_;
    int streak_ = 0;  // descent steps in a row, or minus the null steps
};

class ProximalBundle {
  public:
    ProximalBundle(const BundleOracle& oracle, const std::vector<double>& lower,
                   const BundleSettings& settings)
        : oracle_(oracle), lower_(lower), settings_(settings), planes_(settings.capacity) {}

    BundleResult run(BundleStart start) {
        for (size_t j = 0; j < lower_.size(); ++j) {
            start.point[j] = std::max(start.point[j], lower_[j]);
        }
        centre_ = start.point;
        result_.best = start;
        auto first = ask(centre_, std::numeric_limits<double>::infinity());
        if (!first) return result_;
        ProximalWeight weight(start.weight > 0 ? start.weight : first_weight(*first));
        planes_.add(first->value, std::move(first->slope));
        result_.end = iterate(weight);
        result_.best.weight = weight.value();
        return result_;
    }

  private:
    BundleEnd iterate(ProximalWeight& weight) {
        int idle_descents = 0;
        int null_steps_in_row = 0;
        while (idle_descents < kMaxIdleDescents && null_steps_in_row < kMaxNullStepsInRow) {
            // Later planes may show that an inexact value at the centre was too low. Taking the
            // model's value keeps every linearisation error non-negative.
            const double value = planes_.value_at_centre();
            const std::optional<ProximalStep> step = promising_step(value, weight);
            if (!step) return BundleEnd::kConverged;
            if (result_.descent_steps >= settings_.descent_limit) return BundleEnd::kDescentLimit;
            if (result_.descent_steps + result_.null_steps >= settings_.step_limit) {
                return BundleEnd::kStepLimit;
            }

            std::vector<double> trial = centre_;
            for (size_t j = 0; j < trial.size(); ++j) {
                trial[j] = std::max(trial[j] + step->move[j], lower_[j]);
            }
            const double promised = value - step->model_value;
            const double target = value - kDescentShare * promised;
            const double ceiling_before = result_.ceiling;
            auto answer = ask(trial, target);
            if (!answer) return BundleEnd::kStopped;

            const double share = (value - answer->value) / promised;
            if (answer->value <= target) {
                ++result_.descent_steps;
                null_steps_in_row = 0;
                idle_descents = result_.ceiling < ceiling_before ? 0 : idle_descents + 1;
                centre_ = std::move(trial);
                planes_.move_centre(step->move);
                planes_.add(answer->value, std::move(answer->slope));
                weight.after_descent(share);
            } else {
                ++result_.null_steps;
                ++null_steps_in_row;
                const double at_centre =
                    answer->value - std::inner_product(step->move.begin(), step->move.end(),
                                                       answer->slope.begin(), 0.0);
                planes_.add(at_centre, std::move(answer->slope));
                weight.after_null_step(share, value - at_centre > kWeightFactor * promised);
            }
        }
        return BundleEnd::kStalled;
    }

    // The next step, unless the model promises too little. A heavy weight makes any step promise
    // little, so convergence must also hold for a much lighter one.
    std::optional<ProximalStep> promising_step(double value, ProximalWeight& weight) {
        std::vector<double> least_move(lower_.size());
        for (size_t j = 0; j < lower_.size(); ++j) least_move[j] = lower_[j] - centre_[j];
        const double tolerance = std::max(settings_.precision, tolerance::kCancellation) *
                                 (std::abs(value) + settings_.scale);
        const auto promise = [&](const ProximalStep& step) { return value - step.model_value; };
        while (true) {
            ProximalStep step = planes_.step(weight.value(), least_move);
            if (promise(step) > tolerance) return step;
            const double light = weight.value() / (kWeightFactor * kWeightFactor);
            const double more = promise(planes_.step(light, least_move));
            const bool grows =
                more > tolerance ||
                more >
                    kWeightFactor * std::max(promise(step), tolerance::kCancellation * tolerance);
            if (!grows || !weight.can_loosen()) return std::nullopt;
            weight.loosen();
        }
    }

    std::optional<OracleAnswer> ask(const std::vector<double>& point, double target) {
        std::optional<OracleAnswer> answer = oracle_(point, target);
        if (answer && answer->ceiling < result_.ceiling) {
            result_.ceiling = answer->ceiling;
            result_.best.point = point;
        }
        return answer;
    }

    // The first step then promises a decrease as large as the function's values.
    [[nodiscard]] double first_weight(const OracleAnswer& answer) const {
        double squares = 0;
        for (size_t j = 0; j < lower_.size(); ++j) {
            const bool blocked = centre_[j] == lower_[j] && answer.slope[j] > 0;
            if (!blocked) squares += answer.slope[j] * answer.slope[j];
        }
        const double size = std::abs(answer.value) + settings_.scale;
        return squares > 0 && size > 0 ? squares / size : 1;
    }

    const BundleOracle& oracle_;
    const std::vector<double>& lower_;
    const BundleSettings& settings_;
    CuttingPlanes planes_;
    std::vector<double> centre_;
    BundleResult result_;
};

}  // namespace

BundleResult minimise_by_bundle(const BundleOracle& oracle, const std::vector<double>& lower,
                                BundleStart start, const BundleSettings& settings) {
    return ProximalBundle(oracle, lower, settings).run(std::move(start));
}

}  // namespace domsip
