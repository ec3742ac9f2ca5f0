#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "risk/risk.hpp"

namespace domsip {

/// Scenarios that are undecided at a point of a term's benchmark, and lie above it. The worst is
/// first.
struct LevelSet {
    int term;
    int point;
    std::vector<int> scenarios;
};

/// "The first so many of these scenarios count as above this point of this term's benchmark", and
/// perhaps "the next one's outcome is at most that point".
struct LevelChoice {
    int term;
    int point;
    std::shared_ptr<const std::vector<int>> scenarios;
    int above;
    bool caps_next;
    std::shared_ptr<const LevelChoice> previous;
};

/// The levels that each scenario may take in a node, for the measures that are not convex.
class Levels {
  public:
    Levels(const Risk& risk, const Vector& probability);

    /// Applies a chain of choices and what follows from them. Returns false if they contradict.
    bool load(const LevelChoice* last);
    /// Gives each scenario the highest level that its rank among the outcomes allows. With
    /// `spare`, so much more probability may lie above each point, which makes it a relaxation.
    void assign_by_rank(std::span<const double> x, Outcomes cost, double spare = 0);
    /// If the master's point `z` fails such a measure: a set to branch on. It ends as soon as it is
    /// too much to lie above its point.
    [[nodiscard]] std::optional<LevelSet> choose(std::span<const double> z, Outcomes cost) const;

    /// For each scenario. It is empty if the term is convex or nothing is decided.
    [[nodiscard]] std::span<const LevelRange> of(int term) const {
        return std::span(ranges_[term]).first(active_ ? ranges_[term].size() : 0);
    }

    [[nodiscard]] LevelRange range(int term, int scenario) const { return ranges_[term][scenario]; }

  private:
    void reset();
    bool propagate(int term);

    const Risk& risk_;
    const Vector& probability_;
    std::vector<const Benchmark*> benchmarks_;  // of each term, or null
    std::vector<std::vector<LevelRange>> ranges_;
    double lightest_;

    bool active_ = true;
};

/// By how much the outcomes must all fall to meet these limits at order 1, and where that shows.
struct QuantileGap {
    double excess = -kInfinity;
    int point = -1;
    int scenario = -1;
};
QuantileGap largest_quantile_gap(const Benchmark& benchmark, const Limits& limits,
                                 Outcomes outcomes, std::span<const double> probability);

}  // namespace domsip
