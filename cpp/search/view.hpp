#pragma once

#include <utility>

#include "scenario/pool.hpp"

namespace domsip {

/// One of `Prepared::view`, with its scenario loop. Most programs have only the first, the lead.
struct View {
    template <class... Arguments>
    explicit View(const Program& seen, Arguments&&... of_pool)
        : program(seen), direct(seen), pool(std::forward<Arguments>(of_pool)...) {}

    const Program& program;
    DirectCost direct;
    Pool pool;
};

}  // namespace domsip
