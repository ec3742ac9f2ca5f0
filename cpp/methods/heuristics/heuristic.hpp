#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "master/master.hpp"
#include "search/plugins.hpp"

namespace domsip {

/// Why a method calls the heuristics.
enum class Occasion : std::uint8_t {
    kFractionalPoint,  // it is about to branch on `x`
    kWholePoint,       // the integers of `x` are whole, and it is not known to be acceptable
    kNearMiss,         // perhaps only tolerances keep `x` from being acceptable
    kPause,            // its `master` has just been solved; or, without one, its last step is done
    kEnd,              // the search is over, and `x` is the incumbent
};

/// What a method hands to the heuristics.
struct Hint {
    Search& search;
    Occasion occasion;
    const Vector& x;
    /// Finds each scenario's recourse at `x`, if the method has a way to.
    std::function<std::vector<SparseVector>()> recourse = nullptr;
    const Master* master = nullptr;  // with the cuts found so far, if there is one
    /// A heuristic with a long loop calls this, so that the errand need not wait for its end.
    std::function<void()> pause = nullptr;
};

/// A way to find decisions. `search.acceptance.offer(x)` tests each one, so a bad point wastes time
/// but makes no answer wrong. Any bounds or recourse that are offered with it must be proven.
class Heuristic {
  public:
    virtual ~Heuristic() = default;
    [[nodiscard]] virtual bool applies(const Hint& hint) const = 0;
    virtual void run(const Hint& hint) = 0;
};

/// All heuristics, shared by the methods of one search.
class Heuristics : Plugins<Heuristic> {
  public:
    /// This is where heuristics are registered.
    explicit Heuristics(Search& search);

    void run(const Hint& hint) {
        until(hint, [&](Heuristic& heuristic) {
            heuristic.run(hint);
            return false;
        });
    }

    void finish(Search& search, const Master* master = nullptr) {
        if (search.stop.requested() || !search.board.incumbent()) return;
        run({search, Occasion::kEnd, Vector(search.board.incumbent()->x), nullptr, master});
    }
};

}  // namespace domsip
