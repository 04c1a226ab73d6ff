cmake_minimum_required(VERSION 3.18)
project(basinfate VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Survival, sensitivity and basins of attraction for ensembles of ecological ODE models")
include(GNUInstallDirs)

option(BASINFATE_WERROR "Treat warnings as errors" OFF)
option(BASINFATE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(BASINFATE_FUZZ "Instrument for libFuzzer; needs Clang" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE BF_VERSION="${PROJECT_VERSION}")
# Without contraction, results do not depend on where the compiler chose to fuse. Intel's compilers default
# to fast math, which knows no NaN.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -fno-fast-math -ffp-contract=off -fno-math-errno)
add_link_options(-fno-fast-math)
if(BASINFATE_WERROR)
  add_compile_options(-Werror)
endif()
if(BASINFATE_SANITIZE)
  add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(BASINFATE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# A PETSc that was built by hand, or loaded as a module, is named by these variables.
if(DEFINED ENV{PETSC_DIR})
  list(APPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
endif()
find_package(MPI REQUIRED COMPONENTS C)
include(.cmake/lapack.cmake)
find_package(PkgConfig REQUIRED)
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)
pkg_check_modules(OTHERS REQUIRED IMPORTED_TARGET netcdf yaml-0.1 libxxhash)
# Any HDF5 can say where NetCDF has put a variable. On Debian the serial one is NetCDF's own.
pkg_search_module(HDF5 QUIET hdf5-serial hdf5)
if(NOT HDF5_FOUND)
  find_package(HDF5 REQUIRED COMPONENTS C)
  set(HDF5_LINK_LIBRARIES ${HDF5_LIBRARIES})
endif()
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)

file(GLOB embedded CONFIGURE_DEPENDS src/integrate/device/*.h src/model/functions.h src/design/*.txt jobs/models/* jobs/studies/*)
add_custom_command(OUTPUT embedded.c DEPENDS ${embedded} .cmake/embed.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=${PROJECT_BINARY_DIR}/embedded.c
                           -P ${PROJECT_SOURCE_DIR}/.cmake/embed.cmake)
set_source_files_properties(${PROJECT_BINARY_DIR}/embedded.c PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
file(GLOB commands CONFIGURE_DEPENDS src/cli/*.c)
list(REMOVE_ITEM sources ${commands})
add_library(core OBJECT ${sources} ${PROJECT_BINARY_DIR}/embedded.c)
target_include_directories(core PUBLIC include src)
target_include_directories(core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR} ${KLU_INCLUDE_DIR} ${HDF5_INCLUDE_DIRS})
target_link_libraries(core PUBLIC own_lapack ${KLU_LIBRARY} ${HDF5_LINK_LIBRARIES} PkgConfig::PETSC PkgConfig::OTHERS MPI::MPI_C ${CMAKE_DL_LIBS} m)

add_executable(program ${commands})
target_link_libraries(program PRIVATE core)
set(python_destination ${CMAKE_INSTALL_DATADIR}/basinfate/python)
file(RELATIVE_PATH python_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/basinfate/python)
target_compile_definitions(program PRIVATE BF_PYTHON_FROM_BIN="${python_from_bin}")
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/postprocess ${PROJECT_BINARY_DIR}/python SYMBOLIC)

add_library(basinfate SHARED)
target_link_libraries(basinfate PRIVATE core)
target_include_directories(basinfate INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(basinfate PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
set_target_properties(program PROPERTIES OUTPUT_NAME basinfate)
set_target_properties(program basinfate PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

include(.cmake/install.cmake)
add_subdirectory(tests)
