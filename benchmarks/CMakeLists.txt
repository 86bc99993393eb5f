find_package(benchmark REQUIRED)

file(GLOB sisq_benchmark_sources CONFIGURE_DEPENDS *.cpp)
add_executable(sisq_benchmarks ${sisq_benchmark_sources})
target_link_libraries(sisq_benchmarks PRIVATE sisq::sisq benchmark::benchmark)
target_compile_definitions(sisq_benchmarks PRIVATE SISQ_GRAPHS="${CMAKE_CURRENT_SOURCE_DIR}/graphs")
set_target_properties(sisq_benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
