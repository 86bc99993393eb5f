#include "sisq/petsc/collective.hpp"

#include <algorithm>
#include <cstdint>

#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr std::size_t longest_message = std::size_t{1} << 27;  // MPI counts are 32-bit.

double reduce(MPI_Comm comm, double value, MPI_Op operation) {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm));
  return value;
}

}  // namespace

int rank_of(MPI_Comm comm) {
  int rank = 0;
  check_mpi(MPI_Comm_rank(comm, &rank));
  return rank;
}

int rank_count(MPI_Comm comm) {
  int count = 0;
  check_mpi(MPI_Comm_size(comm, &count));
  return count;
}

void sum_over_ranks(MPI_Comm comm, std::span<double> values) {
  for (std::size_t done = 0; done < values.size(); done += longest_message) {
    const int count = static_cast<int>(std::min(longest_message, values.size() - done));
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data() + done, count, MPI_DOUBLE, MPI_SUM, comm));
  }
}

double sum_over_ranks(MPI_Comm comm, double value) { return reduce(comm, value, MPI_SUM); }
double max_over_ranks(MPI_Comm comm, double value) { return reduce(comm, value, MPI_MAX); }
double min_over_ranks(MPI_Comm comm, double value) { return reduce(comm, value, MPI_MIN); }

void broadcast(MPI_Comm comm, std::string& text, int root) {
  std::uint64_t size = text.size();
  check_mpi(MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm));
  text.resize(size);
  for (std::size_t done = 0; done < text.size(); done += longest_message) {
    const int count = static_cast<int>(std::min(longest_message, text.size() - done));
    check_mpi(MPI_Bcast(text.data() + done, count, MPI_CHAR, root, comm));
  }
}

void fail_together(MPI_Comm comm, const std::function<void()>& work) {
  const int nobody = rank_count(comm);
  int first_failed = nobody;
  int status = 0;
  std::string message;
  try {
    work();
  } catch (...) {
    const Error error = describe(std::current_exception());
    first_failed = rank_of(comm);
    status = static_cast<int>(error.status());
    message = error.what();
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, comm));
  if (first_failed == nobody) return;
  check_mpi(MPI_Bcast(&status, 1, MPI_INT, first_failed, comm));
  broadcast(comm, message, first_failed);
  throw_error(static_cast<Status>(status), message);
}

void on_first_rank(MPI_Comm comm, const std::function<void()>& work) {
  fail_together(comm, [&] {
    if (rank_of(comm) == 0) work();
  });
}

}  // namespace sisq
