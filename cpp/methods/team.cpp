#include "methods/team.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/failure.hpp"

namespace domsip {
namespace {

// By the time that it joins, the tree has had its chance alone.
constexpr double kEvenOwnShare = 2;
constexpr double kLeastOwnShare = 0.05;
constexpr double kLargestOwnShare = 10;
constexpr std::int64_t kTrialWork = 1'500'000'000;
constexpr std::int64_t kShortSlice = 5'000'000;

}  // namespace

double lead_of(double bound, double other, double value) {
    const double gap = value - bound;
    return std::isfinite(gap) && gap > 0 ? std::min((value - other) / gap, 20.0) : 1;
}

bool is_over(Search& search, bool goes_on) {
    const Scoreboard& board = search.board;
    return board.gap_closed() || (!goes_on && board.gap_is_round_off()) ||
           search.stop.requested() || board.nodes >= search.settings.node_limit;
}

void Team::add_own_search() {
    try {
        if (OwnSearch::suits(search_)) own_.emplace(search_, heuristics_);
    } catch (const Unsupported&) {
        return;  // a measure has no big-M
    }
    own_goes_on_ = own_.has_value();
}

bool Team::is_on_trial() const { return own_goes_on_ && search_.work() < kTrialWork; }

// Its work for each unit of the tree's.
double Team::own_share() const {
    const double own = own_.value().bound();
    const double best = bound();
    const double value =
        search_.board.incumbent() ? search_.board.value() : best + (std::abs(best) / 10);
    const double even = search_.pool.structure().integer ? kEvenOwnShare : kEvenOwnShare / 8;
    const double least =
        own_.value().is_gaining() && own >= best ? kLargestOwnShare / 2 : kLeastOwnShare;
    return std::clamp(even * std::pow(lead_of(own, tree_.bound(), value), 3), least,
                      kLargestOwnShare);
}

bool Team::run_until(std::int64_t work) {
    const auto is_open = [&] { return !is_over(search_, tree_goes_on_); };
    while (own_ && own_goes_on_ && search_.work_with_errand() < work && is_open()) {
        const std::int64_t before = search_.work_with_errand();
        if (own_credit_ >= 0 || !tree_goes_on_) {
            own_goes_on_ = own_->run_until(search_.work() + kShortSlice);
            own_credit_ -= static_cast<double>(search_.work_with_errand() - before);
            continue;
        }
        const double share = own_share();
        tree_goes_on_ = tree_.run_until(before + kShortSlice);
        own_credit_ += share * static_cast<double>(search_.work_with_errand() - before);
    }
    own_goes_on_ = own_goes_on_ && is_open();
    if (!own_goes_on_ && tree_goes_on_) tree_goes_on_ = tree_.run_until(work);
    return tree_goes_on_ || own_goes_on_;
}

}  // namespace domsip
