#include "sisq/petsc/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

constexpr double kib = 1024;

/// The number after the word `key` in a file, or its first word if there is no key.
std::optional<double> number_in(const std::string& path, const std::string& key = {}) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

struct CgroupFiles {
  const char* marker;  // What stands before the group's path in /proc/self/cgroup.
  const char* root;
  const char* limit;
  const char* resident_key;  // Of memory.stat. The page cache gives way, so it does not count.
};

/// The least room in this process's cgroup and those above it, under version 2 or 1.
double cgroup_room() {
  double room = INFINITY;
  for (const CgroupFiles& files :
       {CgroupFiles{"0::", "/sys/fs/cgroup", "/memory.max", "anon"},
        CgroupFiles{":memory:", "/sys/fs/cgroup/memory", "/memory.limit_in_bytes", "total_rss"}}) {
    std::ifstream membership("/proc/self/cgroup");
    for (std::string line; std::getline(membership, line);) {
      if (line.find(files.marker) == std::string::npos || line.find('/') == std::string::npos) continue;
      for (std::string group = line.substr(line.find('/'));; group.erase(group.rfind('/'))) {
        const std::string folder = files.root + group;
        const double used = number_in(folder + "/memory.stat", files.resident_key).value_or(0);
        room = std::min(room, number_in(folder + files.limit).value_or(INFINITY) - used);
        if (group.empty()) break;
      }
    }
  }
  return room;
}

double machine_room() {
  if (const auto available = number_in("/proc/meminfo", "MemAvailable:")) return *available * kib;
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// What `ulimit -v` leaves to this process.
double address_room() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return static_cast<double>(limit.rlim_cur) - number_in("/proc/self/status", "VmSize:").value_or(0) * kib;
}

}  // namespace

double usable_memory(MPI_Comm comm, std::optional<double> limit_per_machine) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const double ranks_here = rank_count(machine);
  const double held = sum_over_ranks(machine, number_in("/proc/self/status", "VmRSS:").value_or(0) * kib);
  MPI_Comm_free(&machine);
  const double room = std::min({machine_room(), cgroup_room(), address_room() * ranks_here});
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
