#include "master/screening.hpp"

#include <algorithm>

namespace domsip {
namespace {

constexpr std::int64_t kDearPass = 20'000'000;
constexpr int kFirstPart = 2;

bool lacks_recourse(const Reply& reply) {
    return std::ranges::find(reply.lower, kInfinity) != reply.lower.end();
}

}  // namespace

bool Screening::is_dear(std::int64_t work) const {
    return work >= kDearPass || search_.settings.diagnostics.eager_prices;
}

Reply Screening::relax(const Vector& x, bool exact) {
    const std::int64_t before = search_.work();
    was_complete_ = true;
    const bool splits = is_wary_ && view_.pool.pricing() == nullptr;
    Reply reply = splits ? relax_in_parts(x) : view_.pool.relax(x, {}, exact);
    if (was_complete_) pass_work_ = search_.work() - before;

    const auto miss = [&](int l) { return reply.lower[l] == kInfinity ? reply.violation[l] : -1; };
    is_wary_ = !was_complete_ || (lacks_recourse(reply) && is_dear(pass_work_));
    if (is_wary_) std::ranges::stable_sort(order_, std::greater{}, miss);
    return reply;
}

Reply Screening::relax_in_parts(const Vector& x) {
    Batch all;
    all.scenarios = order_;
    all.width = count(view_.pool.structure().links);
    Reply reply(all);
    const std::int64_t before = search_.work();
    const int scenarios = count(order_);
    for (int done = 0; done < scenarios && was_complete_;) {
        const int end = std::min(std::max(2 * done, kFirstPart), scenarios);
        std::vector<int> part(order_.begin() + done, order_.begin() + end);
        std::ranges::sort(part);
        reply.insert(part, view_.pool.relax_some(x, part));
        done = end;
        const std::int64_t whole =
            std::max(pass_work_, (search_.work() - before) / done * scenarios);
        was_complete_ = done == scenarios || !lacks_recourse(reply) || !is_dear(whole);
        if (!was_complete_) guess_pass_work(whole);
    }
    return reply;
}

}  // namespace domsip
