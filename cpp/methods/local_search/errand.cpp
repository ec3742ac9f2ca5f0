#include "methods/local_search/errand.hpp"

#include <algorithm>

namespace domsip {
namespace {

constexpr double kShortestTurn = 5e7;
constexpr double kLongestTurn = 4e8;
// It gets as much work as the method until it has spent this many times what its last gain took.
constexpr double kPatience = 3;
constexpr int kUrgentSteps = 6;
constexpr double kLeastShare = 0.05;
constexpr double kLargestShare = 0.8;
// Until there is a decision. After the first seconds, the problem may well have none.
constexpr double kEagerShare = 2.4;
constexpr double kEagerWork = 6e9;
constexpr double kShareWithoutDecision = 0.6;

}  // namespace

Errand::Errand(Search& main, const Master& master)
    : main_(main), stop_(&main.stop), own_(main, stop_, silent_), local_search_(own_) {
    local_search_.follow(master, true);  // stands in for the root, if that is past
    send_out();
    if (is_due()) exchange(&master);
}

// What the last turn found is dropped: how far it got is a matter of timing.
Errand::~Errand() {
    if (!is_out_) return;
    stop_.interrupt();
    try {
        main_.pool.finish_errand(stop_);
    } catch (...) {  // NOLINT(bugprone-empty-catch): nobody needs its answer any more
    }
}

void Errand::exchange(const Master* master) {
    if (std::exchange(is_out_, false)) take_in();
    if (main_.stop.requested() || master == nullptr) return;
    // A node that is the only one left is the root of all that remains.
    local_search_.follow(*master, main_.board.open_nodes == 0);
    send_out();
}

void Errand::take_in() {
    main_.pool.finish_errand(main_.stop);
    const Effort& effort = own_.workspace.effort;
    main_.workspace.effort.lp_solves += effort.lp_solves - reported_.lp_solves;
    main_.workspace.effort.mip_solves += effort.mip_solves - reported_.mip_solves;
    main_.errand_work += effort.work - reported_.work;
    reported_ = effort;
    const auto& found = own_.board.incumbent();
    if (found && main_.board.offer(*found)) gained_at_ = effort.work;
}

void Errand::send_out() {
    const auto& incumbent = main_.board.incumbent();
    if (incumbent && own_.board.offer(*incumbent)) local_search_.adopt(*incumbent);

    const auto spent = static_cast<double>(own_.work());
    const double patience = kPatience * (static_cast<double>(gained_at_) + kShortestTurn);
    // While the method is busy with its master, a second core has nothing else to do.
    const double idle = 1 - (static_cast<double>(main_.pool.work()) /
                             std::max(1.0, static_cast<double>(main_.work())));
    double share = spent < kEagerWork ? kEagerShare : kShareWithoutDecision;
    if (incumbent) {
        share = std::clamp(std::pow(patience / std::max(spent, 1.0), 2),
                           std::max(kLeastShare, main_.pool.is_core_lent() ? 0 : idle / 2),
                           kLargestShare);
    }
    // A turn holds at least one step, or the method would wait for its end. For a first decision,
    // it does wait.
    const double turn =
        std::max(std::clamp(static_cast<double>(main_.work()) / 4, kShortestTurn, kLongestTurn),
                 incumbent ? static_cast<double>(local_search_.work_per_box()) : 0);
    due_ = main_.work() + static_cast<std::int64_t>(turn);
    if (local_search_.is_exhausted()) return;  // until the method has a better decision
    // A turn that ran over is made up for in the next, unless there is still no decision.
    granted_ =
        std::max(granted_, incumbent ? 0 : own_.work()) + static_cast<std::int64_t>(share * turn);
    // A method on integer recourse takes long steps, and is lost without a decision. So it waits.
    const bool is_urgent = !incumbent && own_.work() == 0 && main_.pool.structure().integer;
    if (is_urgent) due_ = 0;
    if (main_.settings.diagnostics.eager_search) {
        due_ = main_.work() + 1;
        granted_ = own_.work() + 1;
    }
    main_.pool.send_errand([this, is_urgent, wants_first = !incumbent] {
        for (int steps = 0; !stop_.requested() && !local_search_.is_exhausted(); ++steps) {
            if (wants_first && own_.board.incumbent()) return;
            if (is_urgent ? steps == kUrgentSteps : own_.work() >= granted_) return;
            local_search_.step();
        }
    });
    is_out_ = true;
}

}  // namespace domsip
