# The readers alone, instrumented for libFuzzer. It needs Clang.
file(GLOB sisq_fuzzed_sources src/read/*.cpp src/graph/contact_graph.cpp src/model/node_rates.cpp src/petsc/error.cpp
  src/petsc/collective.cpp src/petsc/aligned_array.cpp src/petsc/cgroup.cpp src/petsc/team.cpp src/petsc/vector.cpp src/petsc/precision.cpp
  src/io/cut_line.cpp src/io/encoding.cpp src/io/expansion.cpp
  src/io/npy_header.cpp src/io/table*.cpp src/io/text*.cpp)
list(FILTER sisq_fuzzed_sources EXCLUDE REGEX "load_graph")
add_executable(sisq_fuzzer tests/fuzz/read_graph_fuzzer.cpp ${sisq_fuzzed_sources})
target_compile_features(sisq_fuzzer PRIVATE cxx_std_20)
target_include_directories(sisq_fuzzer PRIVATE include src)
set(sisq_sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(sisq_fuzzer PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${sisq_sanitizers})
target_link_options(sisq_fuzzer PRIVATE ${sisq_sanitizers})
target_link_libraries(sisq_fuzzer PRIVATE OpenMP::OpenMP_CXX PkgConfig::SISQ_SLEPC PkgConfig::SISQ_PETSC MPI::MPI_CXX Boost::headers ZLIB::ZLIB EXPAT::EXPAT ICU::uc
  ${SISQ_MATIO_LIBRARY} PkgConfig::SISQ_ZIP nlohmann_json::nlohmann_json)
