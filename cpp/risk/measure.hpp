#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "program/risk_term.hpp"
#include "runtime/stop.hpp"

namespace domsip {

/// The values of a random quantity, one for each scenario. Small is good. They are often only
/// bounds, so any may be -inf or +inf, and no measure may turn that into NaN.
using Outcomes = std::span<const double>;

/// A disjunction: this scenario's outcome is at most this point, or it counts as above.
struct LevelSplit {
    int scenario;
    int point;
};

/// What a measure sees of a point of the master: minorants of its quantity, whichever that is.
struct Separation {
    Outcomes outcomes;  // the minorants at `x`; +inf where there is no recourse
    /// slope += weight * the slope of that scenario's minorant
    std::function<void(int scenario, double weight, Vector& slope)> add_slope;
    std::span<const double> x;
    const Box& box;
    std::span<const double> estimates;   // the values of the measure's own columns
    std::span<const LevelRange> levels;  // or empty, if nothing is decided
    double elastic;                      // by how much every outcome may miss its constraints
    double leniency;                     // share of the tolerance; negative for a margin
};

/// A cut, written around the point (x0, t0) that it excludes: violation + slope'(x - x0) <= t - t0.
/// Here t is the measure's own column `estimate`, or the elastic column if that is -1.
struct Inequality {
    Vector slope;
    double violation = 0;
    int estimate = -1;
    bool local = false;  // it rests on the node's box or levels
    double leeway = 0;   // what the whole tolerance is worth in it
};

/// Whether an estimate lies below a finite value by more than noise, and so is worth a cut.
inline bool is_underrated(double value, double estimate) {
    return std::isfinite(value) &&
           value - estimate > tolerance::kOutcomeNoise + (tolerance::kClosedGap * std::abs(value));
}

/// The most cuts of single scenarios in one round.
inline constexpr int kSingleCuts = 6;

/// A deterministic equivalent that has a column for the quantity in each scenario.
struct Equivalent {
    LinearModel& model;
    SparseVector outcomes;  // each of those columns, and its probability
    double leniency;
    Stop& stop;
    /// For a big-M: a number that no outcome needs to pass in this direction, 1 or -1. Throws
    /// `MissingBound` if the variables' bounds show none.
    std::function<double(double direction)> bound;
};

/// A convex value in terms of means alone, which is the form that prices can hold. It is the least
///
///     mean * E[e] + anchor * t + excess * E[(e - t)+]
///
/// over a number t, the *anchor*. An infinite `excess` says that no outcome may pass t. Without a
/// weight of its own, t is the term's threshold.
struct MeanForm {
    double mean = 0;
    double anchor = 0;
    double excess = 0;
    bool starts_at_mean = false;  // t must be at least E[e]
};

/// Something that acts on a random quantity: it either constrains the outcomes or gives them a
/// value.
///
/// It must be monotone: lowering an outcome never breaks the constraint and never raises the value.
/// That is why what it says of minorants holds for the quantity itself. It must be convex unless it
/// has levels. Its verdict must not change when the outcomes, the threshold and the benchmark all
/// double. It is made from a `RiskTerm` and the scenarios' probabilities, and keeps no state.
class Measure {
  public:
    /// Whether the value doubles when the outcomes and the threshold do, and rises by at most 1
    /// when all outcomes rise by 1. If not, as for a probability, it must stay the same and be
    /// bounded.
    static constexpr bool kHasUnit = true;
    static constexpr bool kIsConvex = true;
    /// If it has a value and no threshold, that rises by exactly 1 when all outcomes do.
    static constexpr bool kHasThreshold = false;

    virtual ~Measure() = default;

    /// Whether the outcomes meet the constraint, given this share of its tolerance.
    [[nodiscard]] virtual bool accepts(Outcomes, double /*leniency*/) const { return true; }
    [[nodiscard]] virtual double value(Outcomes) const { return 0; }

    /// The master gets a free column for each of these weights. Cuts hold the columns up, and
    /// their weighted sum stands for the value.
    [[nodiscard]] virtual std::span<const double> estimates() const { return {}; }
    /// Inequalities that the point breaks, and that no decision does which is acceptable with
    /// `at.leniency`. A constraint judges the outcomes less `at.elastic`.
    [[nodiscard]] virtual std::vector<Inequality> cut(const Separation& at) const = 0;
    /// If it is not convex: a benchmark of order 1, on whose levels the tree branches. Acceptable
    /// outcomes must dominate it, though the measure may first subtract an estimate from them.
    [[nodiscard]] virtual const Benchmark* levelled() const { return nullptr; }
    /// The levels that the data leave each scenario, or none if they leave all.
    [[nodiscard]] virtual std::span<const LevelRange> root_levels() const { return {}; }
    /// The inequality that holds one scenario to a point, if that is all that such a split adds.
    [[nodiscard]] virtual std::optional<Inequality> cap(const Separation&, LevelSplit) const {
        return std::nullopt;
    }
    /// If it has levels, and the outcomes break it or their value passes the estimates: a split
    /// that these ranges leave open. Where none is left, `cut` must describe the measure exactly.
    [[nodiscard]] virtual std::optional<LevelSplit> split(Outcomes,
                                                          std::span<const double> /*estimates*/,
                                                          std::span<const LevelRange>) const {
        return std::nullopt;
    }

    /// If it is convex and has a value.
    [[nodiscard]] virtual MeanForm mean_form() const { return {}; }
    /// The best anchor of that form.
    [[nodiscard]] virtual double anchor(Outcomes outcomes) const { return value(outcomes); }

    /// Appends its columns and rows, and returns the terms whose least sum is the value.
    virtual SparseVector write(Equivalent& equivalent) const = 0;
    /// Appends the values that those columns take with these outcomes.
    virtual void complete(Outcomes, Vector& /*solution*/) const {}
    [[nodiscard]] virtual int columns_per_scenario() const { return 0; }

    // The rest saves work on outcomes that are known only to lie between `least` and `most`.

    /// No outcome below this one needs to be known better.
    [[nodiscard]] virtual double matters_from(Outcomes /*most*/) const { return -kInfinity; }
    /// Marks the scenarios that keep it from a verdict.
    virtual void mark_open(Outcomes /*least*/, Outcomes /*most*/, std::vector<bool>& open) const {
        open.assign(open.size(), true);
    }
    /// Acceptable outcomes, as high as can be afforded. `least` is finite and acceptable.
    [[nodiscard]] virtual Vector goals(Outcomes least, Outcomes /*most*/) const {
        return {least.begin(), least.end()};
    }
};

template <class Implementation>
MeasureKind kind_of(const char* name) {
    return {name, Implementation::kHasUnit, Implementation::kIsConvex,
            Implementation::kHasThreshold,
            [](const RiskTerm& term, const Vector& probability) -> std::unique_ptr<const Measure> {
                return std::make_unique<Implementation>(term, probability);
            }};
}

/// This is where measures are registered. Throws `Unsupported` if there is no such measure.
MeasureKind measure_named(std::string_view name);

/// Dominance of a quantity.
inline RiskTerm dominance_term(Benchmark benchmark, int quantity = 0) {
    const MeasureKind kind = measure_named(benchmark.order() == 1 ? "order_1" : "order_2");
    return {.kind = kind, .quantity = quantity, .benchmark = std::move(benchmark)};
}

}  // namespace domsip
