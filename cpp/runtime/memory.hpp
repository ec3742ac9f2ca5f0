#pragma once

namespace domsip {

/// The bytes that this process may use, as far as the system says.
double memory_limit();

}  // namespace domsip
