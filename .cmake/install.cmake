# cmake --install, the CMake and pkg-config packages, and CPack's tarball and .deb.
include(CMakePackageConfigHelpers)
set(package_destination ${CMAKE_INSTALL_LIBDIR}/cmake/basinfate)

install(TARGETS program)
install(TARGETS basinfate EXPORT basinfate)
install(DIRECTORY include/basinfate TYPE INCLUDE)
install(DIRECTORY postprocess/basinfate DESTINATION ${python_destination} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY jobs/models jobs/studies jobs/slurm jobs/pbs DESTINATION ${CMAKE_INSTALL_DATADIR}/basinfate USE_SOURCE_PERMISSIONS)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES docs/basinfate.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(EXPORT basinfate NAMESPACE basinfate:: FILE basinfate-config.cmake DESTINATION ${package_destination})
write_basic_package_version_file(basinfate-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/basinfate-config-version.cmake DESTINATION ${package_destination})

# Paths relative to the file itself, so that the installed tree can be moved.
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(WRITE ${PROJECT_BINARY_DIR}/basinfate.pc
     "libdir=\${pcfiledir}/..\n"
     "includedir=\${pcfiledir}/${include_from_pc}\n\n"
     "Name: basinfate\nDescription: ${PROJECT_DESCRIPTION}\nVersion: ${PROJECT_VERSION}\n"
     "Libs: -L\${libdir} -Wl,-rpath,\${libdir} -lbasinfate\nCflags: -I\${includedir}\n")
install(FILES ${PROJECT_BINARY_DIR}/basinfate.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "the basinfate maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc, libc6-dev, openmpi-bin, python3-xarray, python3-netcdf4, python3-matplotlib")
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME basinfate-${PROJECT_VERSION})
set(CPACK_VERBATIM_VARIABLES ON)
string(REGEX REPLACE "([][+.*()^$?|])" "\\\\\\1" source_pattern "${PROJECT_SOURCE_DIR}")
set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/(build[^/]*|\\.git|postprocess/build)/" "__pycache__" "_cache/" "\\.egg-info/" "^${source_pattern}/[^/]*\\.journal/"
                              "^${source_pattern}/[^/]*\\.(nc|html)$")
include(CPack)
