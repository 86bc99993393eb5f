#include <iostream>

#include "sisq/petsc/session.hpp"
#include "timing.hpp"

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const sisq::Session session(argc, argv);
  if (sisq::rank_of(MPI_COMM_WORLD) != 0) std::cout.setstate(std::ios::failbit);
  benchmark::RunSpecifiedBenchmarks();
}
