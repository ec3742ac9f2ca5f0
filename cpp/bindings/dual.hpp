#pragma once

#include <pybind11/pybind11.h>

#include "bindings/caller.hpp"
#include "search/dual_settings.hpp"
#include "search/node_event.hpp"

namespace domsip {

/// From `DualOptions.fitted_to(program)`. The result refers to `options` and `caller`.
DualSettings to_dual_settings(pybind11::handle options, pybind11::handle program, Caller& caller);

pybind11::dict to_dict(const NodeEvent& event);

}  // namespace domsip
