#include "scenario/box_cache.hpp"

#include <algorithm>
#include <utility>

namespace domsip {

int BoxCache::find(std::span<const Range> box) {
    const int records = count(optima_);
    const auto answers = [&](const Side* side) {
        for (const Range& range : box) {
            if (range.upper > side->solved.upper || range.upper < side->fits.lower - side->slip ||
                range.lower < side->solved.lower || range.lower > side->fits.upper + side->slip) {
                return false;
            }
            ++side;
        }
        return true;
    };
    for (int tried = 0; tried < records; ++tried) {
        if (answers(sides_.data() + (last_found_ * box.size()))) return last_found_;
        if (++last_found_ == records) last_found_ = 0;
    }
    return -1;
}

int BoxCache::add(std::span<const Side> sides, Optimum optimum, int capacity) {
    last_found_ = added_++ % capacity;
    if (last_found_ == count(optima_)) {
        optima_.emplace_back();
        sides_.resize(sides_.size() + sides.size());
    }
    optima_[last_found_] = std::move(optimum);
    std::ranges::copy(sides, sides_.data() + (last_found_ * sides.size()));
    return last_found_;
}

}  // namespace domsip
