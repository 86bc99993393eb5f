#include "support/support.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/precision.hpp"

namespace sisq::test {

Model varied_model(int nodes, unsigned seed) {
  return random_model(
      nodes, 0.3 * (1 + seed % 4), seed,
      {seed % 2 == 0, true, seed % 3 == 0 ? 0.05 : 0, seed == 5 ? Variant::msis : Variant::sis});
}

Model random_model(int nodes, double beta, unsigned seed, Features features) {
  return random_twin_model(std::vector<int>(nodes, 1), beta, seed, features);
}

std::vector<int> twin_keys(const std::vector<int>& sizes) {
  std::vector<int> keys;
  for (std::size_t c = 0; c < sizes.size(); ++c) keys.insert(keys.end(), sizes[c], static_cast<int>(c));
  return keys;
}

Model random_twin_model(const std::vector<int>& sizes, double beta, unsigned seed, Features features) {
  std::mt19937 engine(seed);
  const auto uniform = [&] { return static_cast<double>(engine()) / 0x1p32; };
  const std::size_t classes = sizes.size();
  std::vector weight(classes, std::vector<double>(classes));
  std::vector<double> delta(classes);
  std::vector<double> epsilon(classes);
  for (std::size_t a = 0; a < classes; ++a) {
    delta[a] = features.node_rates ? 0.5 + uniform() : 1;
    epsilon[a] = features.epsilon * (features.node_rates ? 2 * uniform() : 1);
    for (std::size_t b = 0; b < classes; ++b) {
      const bool on_ring = b == (a + 1) % classes || (!features.directed && a == (b + 1) % classes);
      if (a == b ? a % 2 == 0 : on_ring || uniform() < 0.35) weight[a][b] = 0.2 + 2 * uniform();
      if (!features.directed && b < a) weight[a][b] = weight[b][a];
    }
  }
  const std::vector<int> keys = twin_keys(sizes);
  const int nodes = static_cast<int>(keys.size());
  Rates rates{beta, 1, features.epsilon};
  std::vector<Link> links;
  for (int i = 0; i < nodes; ++i) {
    rates.node_delta.push_back(delta[keys[i]]);
    rates.node_epsilon.push_back(epsilon[keys[i]]);
    for (int j = 0; j < nodes; ++j) {
      if (i != j && weight[keys[i]][keys[j]] > 0) links.push_back({i, j, weight[keys[i]][keys[j]]});
    }
  }
  return {ContactGraph(nodes, links, true), rates, features.variant};
}

std::vector<double> gather(Vec vector) {
  PetscInt size = 0;
  check(VecGetSize(vector, &size));
  std::vector<double> all(size);
  const ReadEntries entries(vector);
  const Index first = owned_range(vector).begin;
  for (Index i = 0; i < entries.size(); ++i) all[first + i] = entries[i];
  sum_over_ranks(comm_of(vector), all);
  return all;
}

void fill(Vec vector, const std::function<double(Index)>& value_at) {
  const Index first = owned_range(vector).begin;
  const WriteEntries entries(vector);
  for (Index i = 0; i < entries.size(); ++i) entries.set(i, value_at(first + i));
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  EXPECT_EQ(a.size(), b.size());
  double sum = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

std::string scratch_path(const std::string& name) {
  struct Folder {
    Folder() {
      broadcast(world(), path);
      std::filesystem::create_directories(path);
    }
    ~Folder() {
      std::error_code gone;
      std::filesystem::remove_all(path, gone);
    }
    std::string path = concat(testing::TempDir(), "sisq-test-", getpid());
  };
  static const Folder folder;
  return concat(folder.path, '/', name);
}

std::string message_of(Status status, const std::function<void()>& body) {
  try {
    body();
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), status) << error.what();
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace sisq::test
