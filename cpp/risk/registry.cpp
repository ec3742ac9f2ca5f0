#include <string>

#include "risk/expectation.hpp"
#include "risk/first_order.hpp"
#include "risk/second_order.hpp"
#include "runtime/failure.hpp"

namespace domsip {

MeasureKind measure_named(std::string_view name) {
    for (const MeasureKind& kind : {
             kind_of<Expectation>("expectation"),
             kind_of<FirstOrder>("order_1"),
             kind_of<SecondOrder>("order_2"),
         }) {
        if (name == kind.name) return kind;
    }
    throw Unsupported("there is no measure called " + std::string(name));
}

}  // namespace domsip
