# A project of its own that links sisq: an installed one or, with -DSISQ_GIT_URL=..., one that it builds.
cmake_minimum_required(VERSION 3.22)
project(study LANGUAGES CXX)

if(SISQ_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(sisq GIT_REPOSITORY ${SISQ_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(sisq)
else()
  find_package(sisq 0.1 REQUIRED)
endif()

add_executable(study study.cpp)
target_link_libraries(study PRIVATE sisq::sisq)

add_executable(solvers solvers.cpp)
target_link_libraries(solvers PRIVATE sisq::sisq)
