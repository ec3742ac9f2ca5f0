// What the measures make of given outcomes.
#include <pybind11/stl.h>

#include "bindings/convert.hpp"

namespace py = pybind11;

namespace domsip {
namespace {

double size_of_objective(py::handle source, const Vector& cost) {
    const Program program = to_program(source);
    return Risk(program, program.objective).size(Vector(program.first_columns), cost, cost);
}

}  // namespace

void bind_measures(py::module_& module) { module.def("size_of_objective", &size_of_objective); }

}  // namespace domsip
