#include "sisq/graph/families.hpp"

#include <numbers>
#include <tuple>

#include "sisq/graph/components.hpp"
#include "sisq/graph/load_graph.hpp"
#include "sisq/graph/spectral_radius.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(Families, HaveTheirKnownSizesAndSpectralRadii) {
  const auto path = [](int n) { return 2 * std::cos(std::numbers::pi / (n + 1)); };
  const std::vector<std::tuple<std::string, int, std::int64_t, double>> cases{
      {"complete:1", 1, 0, 0},
      {"complete:1000000", 1000000, 499999500000, 999999},
      {"star:10", 10, 9, 3},
      {"ring:9", 9, 9, 2},
      {"path:300", 300, 299, path(300)},
      {"grid:3x4", 12, 17, path(3) + path(4)},
      {"torus:3x5", 15, 30, 4},
      {"hypercube:4", 16, 32, 4},
      {"bipartite:4,9", 13, 36, 6},
      {"petersen", 10, 15, 3},
      {"karate", 34, 78, 6.725697727631732},
      {"ws:20,4,0", 20, 40, 4}};
  for (const auto& [name, nodes, links, radius] : cases) {
    const ContactGraph graph = load_graph(world(), name);
    EXPECT_EQ(graph.node_count(), nodes) << name;
    EXPECT_EQ(graph.link_count(), links) << name;
    EXPECT_NEAR(spectral_radius(graph), radius, 1e-11 * radius) << name;
  }
}

TEST(Families, DirectionFollowsTheNumbers) {
  const ContactGraph path = path_graph(4, true);
  EXPECT_EQ(path.weight(1, 2), 1);
  EXPECT_EQ(path.weight(2, 1), 0);
  EXPECT_EQ(spectral_radius(path), 0);
  EXPECT_NEAR(spectral_radius(ring_graph(12, true)), 1, 1e-12);
}

TEST(Families, RandomOnesAreConnectedAndFollowTheirSeed) {
  const auto weights = [](const std::string& name, std::uint64_t seed) {
    const ContactGraph graph = load_graph(world(), name, {.seed = seed});
    EXPECT_EQ(strong_components(graph).size(), 1U) << name;
    std::vector<double> all(900);
    for (int i = 0; i < 900; ++i) all[i] = graph.weight(i / 30, i % 30);
    return all;
  };
  for (const char* name : {"er:30,0.12", "ba:30,2", "ws:30,4,0.3"}) {
    EXPECT_EQ(weights(name, 5), weights(name, 5));
    EXPECT_NE(weights(name, 5), weights(name, 6));
  }
  EXPECT_NEAR(static_cast<double>(erdos_renyi_graph(2000, 0.01, 1).link_count()), 19990, 5 * 141);
}

TEST(Families, BadNamesAreExplained) {
  EXPECT_REFUSED(bad_input, load_graph(world(), "grid:3"), "grid:RxC");
  EXPECT_REFUSED(bad_input, load_graph(world(), "compete:5"), "complete:N");
  EXPECT_REFUSED(bad_input, load_graph(world(), "ring:2.5"), "not a count");
  EXPECT_REFUSED(bad_input, load_graph(world(), "star:5", {.directed = true}), "no direction");
}

}  // namespace sisq::test
