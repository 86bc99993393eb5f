#include "sisq/petsc/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

#include "petsc/cgroup.hpp"
#include "petsc/machine_comm.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

constexpr double kib = 1024;

double machine_room() {
  if (const auto available = number_in("/proc/meminfo", "MemAvailable:")) return *available * kib;
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// What a `ulimit` leaves to this process, whose present use stands after `key` in its status.
double room_under(decltype(RLIMIT_AS) resource, const char* key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return static_cast<double>(limit.rlim_cur) - number_in("/proc/self/status", key).value_or(0) * kib;
}

}  // namespace

double usable_memory(MPI_Comm comm, std::optional<double> limit_per_machine) {
  const MachineComm machine(comm);
  const double ranks_here = rank_count(machine);
  const double held = sum_over_ranks(machine, number_in("/proc/self/status", "VmRSS:").value_or(0) * kib);
  const double own_room = std::min(room_under(RLIMIT_AS, "VmSize:"), room_under(RLIMIT_DATA, "VmData:"));
  const double room = std::min({machine_room(), cgroup_room(), own_room * ranks_here});
  return min_over_ranks(comm, limit_per_machine.value_or(room + held) / ranks_here) * rank_count(comm);
}

double peak_memory(MPI_Comm comm) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const auto peak = number_in("/proc/self/status", "VmHWM:");
  return sum_over_ranks(comm, peak.value_or(static_cast<double>(usage.ru_maxrss)) * kib);
}

void reset_peak_memory() { std::ofstream("/proc/self/clear_refs") << "5"; }

}  // namespace sisq
