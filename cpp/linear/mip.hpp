#pragma once

#include <span>

#include "linear/branch_and_bound.hpp"
#include "linear/enumeration.hpp"
#include "linear/mip_answer.hpp"

namespace domsip {

/// Solves MIPs and LPs: small ones by enumeration or our own branch and bound first, the rest by
/// HiGHS.
class Mip {
  public:
    explicit Mip(Workspace& workspace) : workspace_(workspace), small_(workspace) {}

    /// `start`, if it is feasible, is the first incumbent.
    MipAnswer solve(const LinearModel& model, const MipLimits& limits,
                    std::span<const double> start = {});

  private:
    MipAnswer settle_unbounded(const LinearModel& model, const MipLimits& limits);
    void ask_highs(const LinearModel& model, const MipLimits& limits, MipAnswer& answer);
    void ask_highs_about(const LinearModel& relaxed, const LinearModel& model,
                         const MipLimits& limits, MipAnswer& answer);
    void take_solution(const LinearModel& model, Vector point, MipAnswer& answer);

    Workspace& workspace_;
    Enumeration tiny_;
    BranchAndBound small_;
};

/// For a long run: see `HighsJob`. Bounds include the offset.
struct Supervision {
    double offset = 0;
    std::int64_t pause_every = 0;
    Highs::Watcher watcher;
};

/// Runs a MIP with a bounded relaxation in HiGHS, with the costs scaled for it. It retries an error
/// with other settings, and claims infeasibility only if a run without presolve and at HiGHS's
/// default tolerance does too. Its bounds are of no use unless the model's numbers are moderate.
HighsReport run_highs_mip(Workspace& workspace, const LinearModel& model, const MipLimits& limits,
                          const Vector& start, const Supervision& supervision = {});

/// Roughly what HiGHS spends on this many simplex iterations within a MIP, as `Effort::work`.
std::int64_t highs_mip_work(const LinearModel& model, std::int64_t iterations);

}  // namespace domsip
