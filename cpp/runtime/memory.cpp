#include "runtime/memory.hpp"

#include <algorithm>
#include <fstream>

#if __has_include(<unistd.h>) && __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#define DOMSIP_POSIX
#endif

namespace domsip {

double memory_limit() {
#ifdef DOMSIP_POSIX
    double limit =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    rlimit address_space{};
    if (getrlimit(RLIMIT_AS, &address_space) == 0) {
        limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
    }
    for (const char* path :
         {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
        double container = 0;
        if (std::ifstream(path) >> container) limit = std::min(limit, container);
    }
    return limit;
#else
    return 16e9;
#endif
}

}  // namespace domsip
