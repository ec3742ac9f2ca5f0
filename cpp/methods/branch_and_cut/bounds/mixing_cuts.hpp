#pragma once

#include <memory>
#include <utility>

#include "methods/branch_and_cut/bounds/backoff.hpp"
#include "methods/branch_and_cut/bounds/bound_source.hpp"
#include "methods/branch_and_cut/bounds/mixing_sets.hpp"

namespace domsip {

/// Quantile cuts and mixing inequalities, in the directions that are known.
class StoredMixing : public BoundSource {
  public:
    explicit StoredMixing(std::shared_ptr<const MixingSets> sets) : sets_(std::move(sets)) {}

    [[nodiscard]] bool applies(const FocusNode& node) const override {
        // Indicators cost nothing, so cuts on them could take each other's place without end.
        const bool is_flat = node.rounds() > kPatientRounds && node.tails_off();
        return !sets_->empty() && !node.point.stuck && !is_flat;
    }
    bool separate(FocusNode& node) override { return sets_->separate(node); }

  private:
    static constexpr int kPatientRounds = 150;

    std::shared_ptr<const MixingSets> sets_;
};

/// The same in new directions: those in which scenarios that lie above a point get better.
class NewMixing : public BoundSource {
  public:
    /// Other cuts take hundreds of rounds at the root for what a few sets say.
    enum Scope : std::uint8_t { kFirstAtRoot, kAfterMinorants };

    NewMixing(const Search& search, std::shared_ptr<MixingSets> sets, Scope scope);

    [[nodiscard]] bool applies(const FocusNode& node) const override;
    bool separate(FocusNode& node) override;

  private:
    [[nodiscard]] bool is_affordable(const FocusNode& node, std::int64_t unbooked) const;
    [[nodiscard]] std::vector<MixingSets::Direction> shared_directions(const FocusNode& node,
                                                                       const LevelSet& open) const;

    std::shared_ptr<MixingSets> sets_;
    Scope scope_;
    bool is_eager_;
    std::vector<std::vector<int>> parts_;  // of each first-stage column, in each view
    bool has_paid_ = true;                 // the last try
    Backoff backoff_{12};
    std::int64_t work_ = 0;
};

}  // namespace domsip
