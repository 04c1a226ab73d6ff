# The target own_lapack. Tuned libraries such as OpenBLAS choose their code by the processor, which changes the last
# bits of eigenvalues from one kind of node to the next. So we link a private copy of the reference LAPACK, whatever
# PETSc loads. Debian keeps it in folders of its own.
find_file(BASINFATE_REFERENCE_LAPACK lapack/liblapack.a PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}
          DOC "The reference LAPACK, as a static library built with -fPIC")
find_file(BASINFATE_REFERENCE_BLAS blas/libblas.a PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE} DOC "The reference BLAS, likewise")
add_library(own_lapack INTERFACE)
if(BASINFATE_REFERENCE_LAPACK AND BASINFATE_REFERENCE_BLAS)
  find_library(BASINFATE_FORTRAN_LIBRARY NAMES libgfortran.so libgfortran.so.5 REQUIRED DOC "What those two need")
  target_link_libraries(own_lapack INTERFACE ${BASINFATE_REFERENCE_LAPACK} ${BASINFATE_REFERENCE_BLAS} ${BASINFATE_FORTRAN_LIBRARY})
  # By name, since Clang's sanitizers are static libraries too, and must export their malloc.
  foreach(path ${BASINFATE_REFERENCE_LAPACK} ${BASINFATE_REFERENCE_BLAS})
    get_filename_component(name ${path} NAME)
    target_link_options(own_lapack INTERFACE LINKER:--exclude-libs=${name})
  endforeach()
else()
  message(WARNING "No static reference LAPACK, so the last bits of eigenvalues may depend on the node; see docs/installing.md")
  find_package(LAPACK REQUIRED)
  target_link_libraries(own_lapack INTERFACE LAPACK::LAPACK)
endif()
