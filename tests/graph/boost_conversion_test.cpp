#include "sisq/graph/boost_conversion.hpp"

#include <boost/graph/connected_components.hpp>

#include "support/support.hpp"

namespace sisq::test {
namespace {

void expect_same_graph(const ContactGraph& found, const ContactGraph& expected) {
  ASSERT_EQ(found.labels(), expected.labels());
  for (int source = 0; source < expected.node_count(); ++source) {
    for (int target = 0; target < expected.node_count(); ++target)
      EXPECT_EQ(found.weight(source, target), expected.weight(source, target));
  }
}

TEST(BoostConversion, HasAVertexForEachNodeOfAPart) {
  const ContactGraph bipartite = ContactGraph::of_parts({3, 4}, {{0, 1}});
  const auto network = to_boost<boost::undirectedS>(bipartite);
  EXPECT_EQ(num_vertices(network), 7);
  EXPECT_EQ(num_edges(network), 12);
  std::vector<int> components(7);
  EXPECT_EQ(boost::connected_components(network, components.data()), 1);
  expect_same_graph(from_boost(network), bipartite);
}

TEST(BoostConversion, KeepsLabelsWeightsAndDirections) {
  const ContactGraph graph(4, {{0, 1, 2.5}, {1, 0, 0.5}, {2, 1}}, true, {"a", "b", "c", "alone"});
  expect_same_graph(from_boost(to_boost(graph)), graph);
  EXPECT_THROW(to_boost<boost::undirectedS>(graph), BadInput);
}

TEST(BoostConversion, TakesPlainGraphsAndBundledProperties) {
  boost::adjacency_list<boost::listS, boost::listS, boost::undirectedS> plain;
  const auto first = add_vertex(plain);
  add_edge(first, add_vertex(plain), plain);
  add_edge(first, first, plain);
  expect_same_graph(from_boost(plain), {2, {{0, 1}}});

  struct Person {
    int badge;
  };
  struct Contact {
    double hours;
  };
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, Person, Contact> bundled;
  add_vertex({7}, bundled);
  add_vertex({9}, bundled);
  add_edge(1, 0, {3}, bundled);
  expect_same_graph(from_boost(bundled, get(&Contact::hours, bundled), get(&Person::badge, bundled)),
                    {2, {{1, 0, 3}}, true, {"7", "9"}});
  add_edge(1, 0, {4}, bundled);
  EXPECT_THROW(from_boost(bundled, get(&Contact::hours, bundled), get(&Person::badge, bundled)), BadInput);
}

}  // namespace
}  // namespace sisq::test
