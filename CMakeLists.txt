cmake_minimum_required(VERSION 3.22)
project(domsip LANGUAGES CXX)

option(DOMSIP_SYSTEM_HIGHS "Link the system's HiGHS instead of compiling one" OFF)
option(DOMSIP_TEST_PARTS "Add the bindings with which tests reach single parts of the core" OFF)
set(DOMSIP_HIGHS_SDIST "" CACHE FILEPATH "highspy's sdist, for a build without a network")
set(DOMSIP_HIGHS_FROM "$ENV{DOMSIP_HIGHS_FROM}" CACHE PATH "Another build folder, whose HiGHS is reused")
set(DOMSIP_SANITIZE "" CACHE STRING "A sanitizer to build with: address, undefined or thread")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)  # for clang-tidy

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(DOMSIP_SYSTEM_HIGHS)
  find_package(highs 1.16.1 CONFIG REQUIRED)
  add_library(domsip_highs ALIAS highs::highs)
else()
  include(cpp/highs/highs.cmake)
endif()

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS cpp/*.cpp)
if(DOMSIP_TEST_PARTS)
  file(GLOB PARTS CONFIGURE_DEPENDS tests/parts/*.cpp)
  list(APPEND SOURCES ${PARTS})
endif()
pybind11_add_module(_core NO_EXTRAS ${SOURCES})
# One translation unit a folder builds twice as fast, as much of the time goes into templates
# that every file instantiates. File-local names must therefore be unique within a top folder.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS SOURCES)
  string(REGEX REPLACE ".*/(cpp|tests)/([a-z]+/(dual/|branch_and_cut/)?).*" "\\2" group "${source}")
  string(REPLACE "/" "_" group "${group}")
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
endforeach()
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE domsip_highs Threads::Threads)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow)
  # The simplex methods have short hot loops, whose speed otherwise shifts with every change.
  target_compile_options(_core PRIVATE -falign-loops=32)
endif()
if(DOMSIP_SANITIZE)
  target_compile_options(_core PRIVATE
    -fsanitize=${DOMSIP_SANITIZE} -O1 -g1 -fno-omit-frame-pointer -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=${DOMSIP_SANITIZE})
endif()
install(TARGETS _core DESTINATION domsip)
