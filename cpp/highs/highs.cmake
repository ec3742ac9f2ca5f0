# Defines the target domsip_highs by compiling HiGHS from highspy's sdist, which holds all of its
# source. The wheels that have headers end at 1.15, whose MIP presolve can cut off the optimum.
set(HIGHS_RELEASE 1.16.1)
set(HIGHS_SHA256 09d0f85d61ca8b1caa0b7bcaa02e75a51d11aaa5ff789b9d19637a99db6c56d4)

# Replaces a regular expression in one of HiGHS's files, where it must occur.
function(patch_highs file pattern replacement)
  file(READ "${file}" code)
  if(NOT code MATCHES "${pattern}")
    message(FATAL_ERROR "${file} no longer has '${pattern}', so its patch needs another look")
  endif()
  string(REGEX REPLACE "${pattern}" "${replacement}" code "${code}")
  file(WRITE "${file}" "${code}")
endfunction()

set(folder "${CMAKE_BINARY_DIR}/highs")
set(source "${folder}/highspy-${HIGHS_RELEASE}")
if(NOT EXISTS "${source}/highs.pc.in")
  set(archive "${DOMSIP_HIGHS_SDIST}")
  if(NOT archive)
    # By pip, so that the user's index, proxy and cache apply.
    set(archive "${source}.tar.gz")
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -m pip download --quiet --disable-pip-version-check --no-deps
              --no-build-isolation --no-binary highspy --dest "${folder}" highspy==${HIGHS_RELEASE}
      COMMAND_ERROR_IS_FATAL ANY)
  endif()
  file(SHA256 "${archive}" found)
  if(NOT found STREQUAL HIGHS_SHA256)
    message(FATAL_ERROR "${archive} is not the sdist of highspy ${HIGHS_RELEASE}")
  endif()
  file(ARCHIVE_EXTRACT INPUT "${archive}" DESTINATION "${folder}")
  # RENS and RINS read the solution of an LP that may have failed, and crash.
  patch_highs("${source}/highs/mip/HighsPrimalHeuristics.cpp"
              "const auto& ([a-z]+) = heurlp.getSolution\\(\\).col_value;"
              "\\0 if (\\1.empty()) break;")
  # HiGHS's build asks for these two, which the sdist leaves out.
  file(WRITE "${source}/app/CMakeLists.txt" "")
  file(WRITE "${source}/highs.pc.in" "")
endif()

# Lets highs.cpp stop a run in any phase, by making the clock of its thread leap.
set(timer "${source}/highs/util/HighsTimer.h")
file(READ "${timer}" code)
if(NOT code MATCHES "domsip_highs_cancelled")
  patch_highs("${timer}" "return wall_time;"
              "return wall_time + (domsip_highs_cancelled && *domsip_highs_cancelled ? 1e9 : 0);")
  patch_highs("${timer}" "class HighsTimer {"
              "#include <atomic>\nextern thread_local const std::atomic<bool>* domsip_highs_cancelled;\n\\0")
endif()

# A function, to keep HiGHS's settings away from our own target.
function(add_highs)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)  # these variables override HiGHS's options
  foreach(option BUILD_SHARED_LIBS BUILD_SHARED_EXTRAS_LIB BUILD_CXX_EXE BUILD_EXAMPLES
                 BUILD_TESTING ZLIB CMAKE_INTERPROCEDURAL_OPTIMIZATION CMAKE_EXPORT_COMPILE_COMMANDS
                 CMAKE_COMPILE_WARNING_AS_ERROR)
    set(${option} OFF)
  endforeach()
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  # Hidden, so that it cannot clash with the copies in highspy and SciPy.
  set(CMAKE_C_VISIBILITY_PRESET hidden)
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
  # Nearly as fast as -O3, and much quicker to compile.
  string(REPLACE "-O3" "-O2 -ftree-vectorize" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  add_subdirectory("${source}" "${folder}/build" EXCLUDE_FROM_ALL)
endfunction()
add_highs()

# One translation unit a part compiles several times faster than one a file.
set_target_properties(highs PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
get_target_property(files highs SOURCES)
list(FILTER files INCLUDE REGEX "\\.(c|cc|cpp)$")
foreach(file IN LISTS files)
  string(REGEX MATCH "^(mip|presolve|simplex|io|ipm/hipo|ipm|pdlp|qpsolver)" part "${file}")
  string(REGEX REPLACE "io|ipm/hipo|pdlp|qpsolver" "unused" part "${part}")
  set_source_files_properties("${source}/highs/${file}" TARGET_DIRECTORY highs
    PROPERTIES UNITY_GROUP "highs_${part}")
endforeach()
if(NOT MSVC)
  target_compile_options(highs PRIVATE -w)
  set_source_files_properties(
    "${folder}/build/highs/CMakeFiles/highs.dir/Unity/unity_highs_unused_cxx.cxx"
    TARGET_DIRECTORY highs PROPERTIES COMPILE_OPTIONS -O1)
endif()

add_library(domsip_highs INTERFACE)
target_include_directories(domsip_highs SYSTEM INTERFACE "${source}/highs" "${folder}/build")
if(DOMSIP_HIGHS_FROM)
  foreach(name highs highs_extras)
    find_library(${name}_archive ${name} PATHS "${DOMSIP_HIGHS_FROM}" PATH_SUFFIXES lib lib64
                 NO_DEFAULT_PATH REQUIRED)
    target_link_libraries(domsip_highs INTERFACE "${${name}_archive}")
  endforeach()
else()
  target_link_libraries(domsip_highs INTERFACE highs)
endif()
