#include "sisq/graph/edge_list.hpp"

#include "support/support.hpp"

namespace sisq::test {
namespace {

ContactGraph edges(const std::string& text, GraphOptions options = {}) {
  Notes notes;
  return read_edge_list({"f", text}, options, notes);
}

}  // namespace

TEST(EdgeList, OrdersNumbersByValueAndNamesAsMet) {
  EXPECT_THAT(edges("10 2\n2 7\n").labels(), testing::ElementsAre("2", "7", "10"));
  EXPECT_THAT(edges("# note\nb a\r\na \"c d\"\ne\n").labels(), testing::ElementsAre("b", "a", "c d", "e"));
}

TEST(EdgeList, SymmetricArcsAreUndirected) {
  const ContactGraph graph = edges("a b 2\nb a 2\n", {.directed = true});
  EXPECT_FALSE(graph.directed());
  EXPECT_EQ(graph.link_count(), 1);
}

TEST(EdgeList, LoopsAndZeroWeightsAreNoLinks) { EXPECT_EQ(edges("a a 1\na b 0\nb c 3\n").link_count(), 1); }

TEST(EdgeList, ConflictingRepeatsNeedAChoice) {
  const std::string text = "a b 1\nb a 3\n";
  EXPECT_REFUSED(bad_input, edges(text), "-repeats");
  EXPECT_EQ(edges(text, {.repeats = Repeats::sum}).weight(0, 1), 4);
  EXPECT_EQ(edges(text, {.repeats = Repeats::max}).weight(0, 1), 3);
  EXPECT_EQ(edges(text, {.repeats = Repeats::first}).weight(0, 1), 1);
  EXPECT_EQ(edges(text, {.use_weights = false}).weight(0, 1), 1);
}

TEST(EdgeList, FaultsNameTheirLine) {
  EXPECT_REFUSED(bad_input, edges("a b 1\nb c -1\n"), "line 2");
  EXPECT_REFUSED(bad_input, edges("a b 1\n\nb c\n"), "line 3");
  EXPECT_REFUSED(bad_input, edges("# nothing\n"), "no nodes");
}

}  // namespace sisq::test
