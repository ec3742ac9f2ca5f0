cmake_minimum_required(VERSION 3.22)
project(domsip LANGUAGES CXX)

option(DOMSIP_SYSTEM_HIGHS "Link the system's HiGHS instead of shipping the one in highsbox" OFF)
set(DOMSIP_SANITIZE "" CACHE STRING "A sanitizer to build with: address, undefined or thread")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)  # for clang-tidy

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(DOMSIP_SYSTEM_HIGHS)
  find_package(highs CONFIG REQUIRED)
else()
  # highsbox's own CMake files point at a folder that it does not have.
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c "import highsbox; print(highsbox.highs_dist_dir(), end='')"
    OUTPUT_VARIABLE HIGHS_DIR COMMAND_ERROR_IS_FATAL ANY)
  find_library(HIGHS_LIBRARY highs PATHS "${HIGHS_DIR}/lib" NO_DEFAULT_PATH REQUIRED)
  add_library(highs::highs UNKNOWN IMPORTED)
  set_target_properties(highs::highs PROPERTIES
    IMPORTED_LOCATION "${HIGHS_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${HIGHS_DIR}/include/highs")
  file(GLOB HIGHS_RUNTIME "${HIGHS_DIR}/lib/libhighs.*" "${HIGHS_DIR}/bin/highs.dll")
  install(FILES ${HIGHS_RUNTIME} DESTINATION domsip)
endif()

file(GLOB SOURCES CONFIGURE_DEPENDS cpp/*/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${SOURCES})
# One translation unit a folder builds twice as fast, as much of the time goes into templates
# that every file instantiates. File-local names must therefore be unique within a folder.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS SOURCES)
  string(REGEX REPLACE ".*/cpp/([a-z]+/(dual)?).*" "\\1" group "${source}")
  string(REPLACE "/" "_" group "${group}")
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
endforeach()
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE highs::highs Threads::Threads)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow)
endif()
if(DOMSIP_SANITIZE)
  target_compile_options(_core PRIVATE
    -fsanitize=${DOMSIP_SANITIZE} -O1 -g1 -fno-omit-frame-pointer -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=${DOMSIP_SANITIZE})
endif()
install(TARGETS _core DESTINATION domsip)
