#pragma once

#include <cstdint>

#include "highs/highs.hpp"
#include "program/program.hpp"
#include "runtime/stop.hpp"

namespace domsip {

/// What was spent. It does not depend on timing, so the search may base decisions on it.
struct Effort {
    std::int64_t lp_solves = 0;
    std::int64_t mip_solves = 0;
    std::int64_t work = 0;  // arithmetic, in units of roughly a nanosecond

    Effort& operator+=(const Effort& other) {
        lp_solves += other.lp_solves;
        mip_solves += other.mip_solves;
        work += other.work;
        return *this;
    }
};

/// Switches with which tests reach the paths that small, healthy programs never take.
struct Diagnostics {
    bool highs_only = false;
    bool eager_prices = false;
    bool eager_rival = false;
    bool eager_search = false;
    bool eager_sparse = false;
    Sabotage sabotage;
};

/// What the solvers of one thread share.
struct Workspace {
    Workspace(const Program& program, Stop& run_stop, const Diagnostics& diagnostics)
        : stop(run_stop),
          highs(run_stop, diagnostics.sabotage),
          switches(diagnostics),
          forgives_dust(program.forgives_dust) {}

    /// Whether the dense solvers should try a model before HiGHS does.
    [[nodiscard]] bool is_small(const LinearModel& model) const {
        return !switches.highs_only &&
               (model.rows() <= kDenseLimit || model.columns() <= kDenseLimit);
    }

    static constexpr int kDenseLimit = 400;

    Stop& stop;
    Highs highs;
    Diagnostics switches;
    bool forgives_dust;  // HiGHS always does, so without this it proves nothing
    Effort effort;
};

}  // namespace domsip
