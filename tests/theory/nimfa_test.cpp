#include "sisq/analysis/mean_field.hpp"
#include "sisq/graph/families.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(MeanField, FollowsTheSlowDecayAtTheThreshold) {
  // On a regular graph at its threshold v' = −v², so v = 1 / (1 + t).
  const auto result = mean_field(world(), {ring_graph(9), {0.5}}, Start::all(), {{1e3, 1e6, 1e9, 1e12}});
  for (int j = 0; j < 4; ++j)
    EXPECT_NEAR(result.prevalence[j], 1 / (1 + result.times[j]), result.info.accuracy.error);
}

TEST(MeanField, GrowsFromTheSeedAtTheEndOfALongTail) {
  // Along a directed tail the seed that reaches the pair is β^10 times a pulse, whose Laplace transform is
  // known. While all is linear, the pair grows from it as e^t / 2.
  constexpr int tail = 10;
  constexpr double beta = 1e-7;
  std::vector<Link> links{{tail, tail + 1, 2 / beta}, {tail + 1, tail, 2 / beta}};
  for (int node = 0; node < tail; ++node) links.push_back({node, node + 1});
  const double seed = std::pow(beta / 2, tail) / 2;
  const double time = std::log(0.5 / seed);
  const auto result =
      mean_field(world(), {ContactGraph(tail + 2, links, true), {beta}}, Start::nodes({0}), {{time}});
  // Logistic growth to 1/2 is then at half of that. The tail's first node is nonlinear to the order of β.
  EXPECT_NEAR(result.node_probability[0][tail], 0.25, beta);
}

}  // namespace sisq::test
