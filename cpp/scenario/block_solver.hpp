#pragma once

#include <span>
#include <vector>

#include "linear/lp.hpp"
#include "linear/mip.hpp"
#include "scenario/batch.hpp"
#include "scenario/blocks.hpp"
#include "scenario/box_cache.hpp"

namespace domsip {

inline LpUse use_of(const Block& block) { return block.integer ? LpUse::kRelaxed : LpUse::kWarm; }

/// One block's share of a `Reply`. Vectors over links hold the block's links only.
struct BlockAnswer {
    double lower = 0;
    double upper = 0;
    double violation = 0;
    Vector slope;
    Vector attained;
    SparseVector sensitivity;  // of `lower` to the scenario's values
    SparseVector solution;
    Vector amounts;  // of the block's parts, if the batch weighs them and there is a solution
};

/// One worker's solver for one block, moved from scenario to scenario.
class BlockSolver {
  public:
    BlockSolver(const Block& block, Workspace& workspace, Mip& mip, int cache_capacity);

    /// Starts on a group of scenarios. What came before has no bearing on the answers.
    void begin(const Batch& batch, const Basis& basis);
    /// `given` is the scenario's entry in the batch's solutions, if it has any.
    const BlockAnswer& answer(std::span<const double> scenario, const SparseVector* given,
                              double goal, BoxCache* cache);
    /// For the next answer: integers to try first, which it replaces by those that it finds.
    void try_first(Vector& last) { last_ = &last; }
    /// Whether a scenario's last basis is a better start than its neighbour's.
    [[nodiscard]] bool keeps_own_bases() const { return lp_.is_sparse(); }
    /// Has the next LP start from this basis.
    void start_from(const Basis& basis) { first_basis_ = &basis; }
    /// Saves the basis for the group's next turn.
    void end(Basis& basis) const;

  private:
    LinearModel& model();
    void place_links(std::span<const BoxCache::Range> box);
    void spread(const SparseVector& solution, Vector& dense) const;
    void gather(std::span<const double> dense, SparseVector& solution) const;
    LpStatus solve_lp(bool for_point);
    void relax(bool for_point);
    void relax_with_integers_at(const Vector& solution, bool for_point = false);
    void note_amounts(std::span<const double> solution);
    void note_sensitivity();
    void solve(const SparseVector* start, double goal, BoxCache* cache);
    MipAnswer solve_mip(const MipLimits& limits, const Vector& start);
    void lift();
    void support_constant(BoxCache& cache);
    void support_mixed(BoxCache& cache);
    void price(const Vector& slope, const Vector& start, MipAnswer& priced);
    int best_in(std::span<const BoxCache::Range> box, BoxCache& cache);
    int remember(std::span<const BoxCache::Range> box, const MipAnswer& found, BoxCache& cache);

    const Block& block_;
    Workspace& workspace_;
    Mip& mip_;
    int cache_capacity_;
    Lp lp_;

    const Batch* batch_ = nullptr;
    const Basis* first_basis_ = nullptr;  // until the first LP of the group
    std::span<const double> scenario_;
    bool loaded_ = false;
    bool has_answer_ = false;
    bool is_weighed_ = false;  // the model has the costs of this batch
    std::vector<BoxCache::Range> point_;
    std::vector<BoxCache::Range> box_;
    BlockAnswer answer_;
    Vector dense_;
    Vector aimed_at_;  // the point for which the mixing rows were made
    Vector* last_ = nullptr;
};

}  // namespace domsip
