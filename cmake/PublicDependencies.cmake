# Finds the libraries that sisq's headers use. A PETSc and SLEPc of the user's own are found through PETSC_DIR,
# PETSC_ARCH and SLEPC_DIR; otherwise the system's 64-bit builds are preferred.
find_package(PkgConfig REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

if(DEFINED ENV{PETSC_DIR})
  foreach(root "$ENV{PETSC_DIR}" "$ENV{SLEPC_DIR}")
    set(ENV{PKG_CONFIG_PATH} "${root}/$ENV{PETSC_ARCH}/lib/pkgconfig:${root}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endforeach()
  pkg_search_module(SISQ_PETSC REQUIRED IMPORTED_TARGET GLOBAL PETSc>=3.18 petsc>=3.18)
  pkg_search_module(SISQ_SLEPC REQUIRED IMPORTED_TARGET GLOBAL SLEPc>=3.18 slepc>=3.18)
else()
  pkg_search_module(SISQ_PETSC REQUIRED IMPORTED_TARGET GLOBAL PETSc64>=3.18 PETSc>=3.18)
  pkg_search_module(SISQ_SLEPC REQUIRED IMPORTED_TARGET GLOBAL SLEPc64>=3.18 SLEPc>=3.18)
endif()
find_package(Boost 1.74 REQUIRED)
