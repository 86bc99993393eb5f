#include "support/communities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <numeric>
#include <random>

#include "sisq/petsc/vector.hpp"
#include "sisq/theory/mean_field_threshold.hpp"

namespace sisq::test {

Model community_model(const std::vector<int>& sizes, unsigned seed, bool twins) {
  std::mt19937 random(seed);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, std::uniform_real_distribution(low, high)(random));
  };
  const bool directed = random() % 3 == 0;
  const double decades = std::array{0.2, 1.0, 3.0}[random() % 3];
  const double curing_decades = random() % 3 == 0 ? 3 : 0;
  std::vector<int> community_of;
  for (int c = 0; c < std::ssize(sizes); ++c) community_of.insert(community_of.end(), sizes[c], c);
  std::shuffle(community_of.begin(), community_of.end(), random);
  const int nodes = static_cast<int>(community_of.size());

  std::vector<std::vector<double>> between(sizes.size(), std::vector<double>(sizes.size()));
  std::vector<double> curing(sizes.size());
  for (std::size_t c = 0; c < sizes.size(); ++c) {
    for (std::size_t d = 0; d <= c; ++d) {
      between[c][d] = c == d ? power_of_ten(-decades, decades) : power_of_ten(-9, -1);
      between[d][c] = directed && c != d ? power_of_ten(-9, -1) : between[c][d];
    }
    curing[c] = power_of_ten(-curing_decades, 0);
  }
  std::vector<Link> links;
  Rates rates;
  for (int a = 0; a < nodes; ++a) {
    rates.node_delta.push_back(twins ? curing[community_of[a]] : power_of_ten(-curing_decades, 0));
    for (int b = 0; b < (directed ? nodes : a); ++b) {
      const double weight = between[community_of[a]][community_of[b]];
      const bool is_bridge = community_of[a] != community_of[b];
      if (a == b || (!twins && is_bridge && random() % 4 != 0 && (a + nodes - b) % nodes != 1)) continue;
      links.push_back({a, b,
                       twins       ? weight
                       : is_bridge ? weight * power_of_ten(0, 0.3)
                                   : power_of_ten(-decades, decades)});
    }
  }
  const Model model(ContactGraph(nodes, links, directed), rates);
  return model.with_beta(nimfa_threshold(model) * power_of_ten(-1, 1.5));
}

Model with_random_variant(const Model& model, unsigned seed) {
  Rates rates = model.rates();
  if (seed % 4 == 2) rates.epsilon = std::pow(10.0, -3.0 * (1 + seed / 4 % 4));
  return {model.graph(), rates, seed % 4 == 3 ? Variant::msis : Variant::sis};
}

std::ostream* monitor() {
  PetscBool is_given = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, "-solver_monitor", &is_given));
  return is_given ? &std::cerr : nullptr;
}

std::vector<unsigned> property_seeds(unsigned usual) {
  std::array<PetscInt, 2> range{0, usual};
  PetscInt count = range.size();
  check(PetscOptionsGetIntArray(nullptr, nullptr, "-seeds", range.data(), &count, nullptr));
  std::vector<unsigned> seeds(range[1] - range[0]);
  std::iota(seeds.begin(), seeds.end(), range[0]);
  return seeds;
}

}  // namespace sisq::test
