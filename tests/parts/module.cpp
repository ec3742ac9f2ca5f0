// Parts of the core, bound one by one so that each can be tested alone. Only a checkout's build has
// this second module, in the same file as `_core`.
#include <pybind11/pybind11.h>

namespace domsip {
void bind_bundle(pybind11::module_& module);
void bind_cuts(pybind11::module_& module);
void bind_linear(pybind11::module_& module);
void bind_measures(pybind11::module_& module);
}  // namespace domsip

PYBIND11_MODULE(_parts, module) {
    domsip::bind_bundle(module);
    domsip::bind_cuts(module);
    domsip::bind_linear(module);
    domsip::bind_measures(module);
}
