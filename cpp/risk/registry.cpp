#include <string>

#include "risk/cvar.hpp"
#include "risk/exceedance.hpp"
#include "risk/excess.hpp"
#include "risk/expectation.hpp"
#include "risk/first_order.hpp"
#include "risk/quantile.hpp"
#include "risk/second_order.hpp"
#include "risk/semideviation.hpp"
#include "risk/worst.hpp"
#include "runtime/failure.hpp"

namespace domsip {

MeasureKind measure_named(std::string_view name) {
    for (const MeasureKind& kind : {
             kind_of<Expectation>("expectation"),
             kind_of<Cvar>("cvar"),
             kind_of<Worst>("worst"),
             kind_of<MeanSemideviation>("mean_semideviation"),
             kind_of<ExpectedExcess>("excess"),
             kind_of<Quantile>("quantile"),
             kind_of<Exceedance>("exceedance"),
             kind_of<FirstOrder>("order_1"),
             kind_of<SecondOrder>("order_2"),
         }) {
        if (name == kind.name) return kind;
    }
    throw Unsupported("there is no measure called " + std::string(name));
}

}  // namespace domsip
