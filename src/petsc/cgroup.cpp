#include "petsc/cgroup.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <vector>

namespace sisq {
namespace {

/// The folders of this process's group and those above it, in the hierarchy that is mounted at `mount`.
/// `marker` stands before the group's path in /proc/self/cgroup.
std::vector<std::string> cgroup_folders(const std::string& root, const std::string& marker,
                                        const std::string& mount) {
  std::vector<std::string> folders;
  std::ifstream membership(root + "/proc/self/cgroup");
  for (std::string line; std::getline(membership, line);) {
    if (line.find(marker) == std::string::npos || line.find('/') == std::string::npos) continue;
    for (std::string group = line.substr(line.find('/'));; group.erase(group.rfind('/'))) {
      folders.push_back((root + mount).append(group));
      if (group.empty()) break;
    }
  }
  return folders;
}

}  // namespace

std::optional<double> number_in(const std::string& path, const std::string& key) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

double cgroup_room(const std::string& root) {
  double room = INFINITY;
  // The page cache gives way, so only resident memory counts as used.
  const auto include = [&](const std::string& folder, const char* limit, const char* resident_key) {
    const double used = number_in(folder + "/memory.stat", resident_key).value_or(0);
    room = std::min(room, number_in(folder + limit).value_or(INFINITY) - used);
  };
  for (const std::string& folder : cgroup_folders(root, "0::", "/sys/fs/cgroup")) {
    include(folder, "/memory.max", "anon");
    // Above this the process is not killed, but throttled to a crawl.
    include(folder, "/memory.high", "anon");
  }
  for (const std::string& folder : cgroup_folders(root, ":memory:", "/sys/fs/cgroup/memory"))
    include(folder, "/memory.limit_in_bytes", "total_rss");
  return room;
}

double cgroup_cores(const std::string& root) {
  double cores = INFINITY;
  const auto include = [&](double quota, double period) {
    cores = quota > 0 && period > 0 ? std::min(cores, quota / period) : cores;
  };
  for (const std::string& folder : cgroup_folders(root, "0::", "/sys/fs/cgroup")) {
    double quota = 0;
    double period = 0;
    std::ifstream(folder + "/cpu.max") >> quota >> period;
    include(quota, period);
  }
  for (const std::string& folder : cgroup_folders(root, ":cpu,", "/sys/fs/cgroup/cpu"))
    include(number_in(folder + "/cpu.cfs_quota_us").value_or(0),
            number_in(folder + "/cpu.cfs_period_us").value_or(0));
  return cores;
}

}  // namespace sisq
