#include "sisq/graph/families.hpp"
#include "sisq/model/node_rates.hpp"
#include "sisq/model/start.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(NodeRates, FillInWhatTheFileLeavesOut) {
  const Rates rates =
      read_node_rates({"f", "node epsilon\n2 0.5\n"}, path_graph(3), {.delta = 2, .epsilon = 0.1});
  EXPECT_THAT(rates.node_delta, testing::ElementsAre(2, 2, 2));
  EXPECT_THAT(rates.node_epsilon, testing::ElementsAre(0.1, 0.1, 0.5));
}

TEST(NodeRates, FollowAHeaderInACommentAndSkipEmptyCells) {
  EXPECT_EQ(read_node_rates({"f", "# node epsilon\n0 0.1\n"}, path_graph(3), {}).node_epsilon[0], 0.1);
  EXPECT_THAT(read_node_rates({"f", "node,delta,epsilon\n0,2,0.1\n1,3,"}, path_graph(3), {}).node_delta,
              testing::ElementsAre(2, 3, 1));
}

TEST(NodeRates, FaultsNameTheirLine) {
  EXPECT_REFUSED(bad_input, read_node_rates({"f", "node,recovery_time\n0,5"}, path_graph(3), {}), "line 1");
  EXPECT_REFUSED(bad_input, read_node_rates({"f", "0 1\n7 1\n"}, path_graph(3), {}), "line 2");
  EXPECT_REFUSED(bad_input, read_node_rates({"f", "0 1\n0 2\n"}, path_graph(3), {}), "already on line 1");
}

TEST(Model, RefusesBadRatesAndStarts) {
  EXPECT_REFUSED(bad_input, Model(path_graph(3), {.delta = -1}), "-1");
  EXPECT_REFUSED(bad_input, Start::random_set(4).check(path_graph(3)), "3 nodes");
  EXPECT_REFUSED(bad_input, Start::labelled(florentine_graph(), {"medici"}), "Medici");
}

}  // namespace sisq::test
