# Nothing here is built by default. The targets are unit, fuzz, site, bench_analysis and bench_unskipped.
pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
if(CMOCKA_FOUND)
  file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
  add_executable(unit EXCLUDE_FROM_ALL ${unit_sources})
  target_link_libraries(unit PRIVATE core PkgConfig::CMOCKA)
  # So that test_host.c can make our allocations fail.
  target_link_options(unit PRIVATE LINKER:--wrap=calloc,--wrap=realloc)
  set_source_files_properties(unit/test_stepper.c unit/test_communities.c
                              PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<BOOL:${CMAKE_CROSSCOMPILING}>>:-march=native>;-fno-strict-aliasing")
endif()

add_executable(bench_analysis EXCLUDE_FROM_ALL bench/analysis.c)
target_link_libraries(bench_analysis PRIVATE core)

add_executable(bench_unskipped EXCLUDE_FROM_ALL ${commands} bench/unskipped.c)
target_link_libraries(bench_unskipped PRIVATE core)
target_compile_definitions(bench_unskipped PRIVATE BF_PYTHON_FROM_BIN="${python_from_bin}")
target_link_options(bench_unskipped PRIVATE LINKER:--wrap=bf_skip_is_possible,--wrap=bf_skip_round_end)

# With Clang and BASINFATE_FUZZ this is a libFuzzer program; otherwise it replays the files that it is given.
add_executable(fuzz EXCLUDE_FROM_ALL fuzz/readers.c)
target_link_libraries(fuzz PRIVATE core)
if(BASINFATE_FUZZ)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(fuzz PRIVATE fuzz/replay.c)
endif()

add_library(site MODULE EXCLUDE_FROM_ALL site.c)
set_target_properties(site PROPERTIES C_VISIBILITY_PRESET default)
