#include "sisq/graph/contact_graph.hpp"

#include <algorithm>
#include <boost/iterator/transform_iterator.hpp>
#include <cmath>
#include <numeric>
#include <tuple>

#include "graph/sort_by_source.hpp"
#include "sisq/graph/boost_graph.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

using Storage = ContactGraph::Storage;

std::pair<int, int> ends(const Link& link) { return {link.source, link.target}; }

void check_node_count(std::int64_t nodes) {
  if (nodes < 1) throw BadInput("a graph needs at least one node");
  if (nodes > ContactGraph::max_nodes) {
    throw LimitExceeded("a graph may have at most ", ContactGraph::max_nodes, " nodes, not ", nodes);
  }
}

void check_link(const Link& link, int parts, bool loops_allowed) {
  const auto refuse = [&](const char* fault) {
    throw BadInput("the link from ", link.source, " to ", link.target, fault);
  };
  if (std::min(link.source, link.target) < 0 || std::max(link.source, link.target) >= parts) {
    refuse(" names a node that the graph does not have");
  }
  if (link.source == link.target && !loops_allowed) refuse(" is a self-loop");
  if (!(link.weight > 0 && std::isfinite(link.weight))) refuse(" needs a positive, finite weight");
}

void store_links(Storage& storage, int parts, std::vector<Link> links, bool directed) {
  const std::size_t given = links.size();
  if (!directed) reserve_huge_pages(links, 2 * given);
  for (std::size_t i = 0; i < given; ++i) {
    const Link link = links[i];
    check_link(link, parts, !storage.first_nodes.empty());
    if (!directed && link.source != link.target) links.push_back({link.target, link.source, link.weight});
    storage.weighted |= link.weight != 1;
  }
  const auto before = [](const Link& a, const Link& b) { return ends(a) < ends(b); };
  sort_by_source(
      links, parts, [](const Link& link) { return link.source; }, before);
  for (std::size_t i = 0; i < links.size(); ++i) {
    const Link& link = links[i];
    if (i > 0 && ends(links[i - 1]) == ends(link)) {
      throw BadInput("the link from ", link.source, " to ", link.target, " is listed twice");
    }
    if (!directed || storage.directed) continue;
    const Link reverse{link.target, link.source};
    const auto found = std::lower_bound(links.begin(), links.end(), reverse, before);
    storage.directed = found == links.end() || ends(*found) != ends(reverse) || found->weight != link.weight;
  }
  storage.parts =
      BoostGraph(boost::edges_are_sorted, boost::make_transform_iterator(links.begin(), ends),
                 boost::make_transform_iterator(links.end(), ends), links.begin(), parts, links.size());
  storage.link_count = static_cast<std::int64_t>(links.size()) / (storage.directed ? 1 : 2);
}

void store_labels(Storage& storage, std::vector<std::string> labels) {
  if (labels.empty()) return;
  if (std::ssize(labels) != storage.node_count) throw BadInput("a graph needs one label for each node");
  std::vector<int>& order = storage.by_label;
  order.resize(labels.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return labels[a] < labels[b]; });
  const auto twice =
      std::adjacent_find(order.begin(), order.end(), [&](int a, int b) { return labels[a] == labels[b]; });
  if (twice != order.end()) throw BadInput("two nodes have the label ", in_quotes(labels[*twice]));
  storage.labels = std::move(labels);
}

}  // namespace

ContactGraph::ContactGraph(int nodes, std::vector<Link> links, bool directed,
                           std::vector<std::string> labels) {
  check_node_count(nodes);
  auto storage = std::make_shared<Storage>();
  storage->node_count = nodes;
  store_links(*storage, nodes, std::move(links), directed);
  store_labels(*storage, std::move(labels));
  storage_ = std::move(storage);
}

ContactGraph ContactGraph::of_parts(const std::vector<int>& part_sizes, std::vector<Link> links) {
  check_node_count(std::accumulate(part_sizes.begin(), part_sizes.end(), std::int64_t{0}));
  const auto storage = std::make_shared<Storage>();
  storage->first_nodes = {0};
  for (const int size : part_sizes) {
    if (size < 1) throw BadInput("each part of a graph needs at least one node");
    storage->first_nodes.push_back(storage->node_count += size);
  }
  store_links(*storage, static_cast<int>(part_sizes.size()), std::move(links), false);
  ContactGraph graph(storage);
  std::int64_t link_ends = 0;
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part))
      link_ends += std::int64_t{part_sizes[part]} * graph.reach(link);
  }
  storage->link_count = link_ends / 2;
  return graph;
}

int ContactGraph::node_count() const { return storage_->node_count; }
std::int64_t ContactGraph::link_count() const { return storage_->link_count; }
bool ContactGraph::directed() const { return storage_->directed; }
bool ContactGraph::weighted() const { return storage_->weighted; }
int ContactGraph::part_count() const { return static_cast<int>(num_vertices(storage_->parts)); }

std::string ContactGraph::label(int node) const {
  return storage_->labels.empty() ? std::to_string(node) : storage_->labels[node];
}

std::vector<std::string> ContactGraph::labels() const {
  std::vector<std::string> all(node_count());
  for (int i = 0; i < node_count(); ++i) all[i] = label(i);
  return all;
}

int ContactGraph::node(std::string_view label) const {
  const std::vector<std::string>& names = storage_->labels;
  if (names.empty()) {
    const std::int64_t number = parse_integer(label).value_or(-1);
    if (number >= 0 && number < node_count()) return static_cast<int>(number);
    throw BadInput("the graph has no node ", in_quotes(label), "; its nodes are 0 to ", node_count() - 1);
  }
  const auto found = std::partition_point(storage_->by_label.begin(), storage_->by_label.end(),
                                          [&](int i) { return names[i] < label; });
  if (found != storage_->by_label.end() && names[*found] == label) return *found;
  throw BadInput("the graph has no node ", in_quotes(label), "; the nearest label is ",
                 in_quotes(nearest(label, names)));
}

double ContactGraph::weight(int source, int target) const {
  if (source == target) return 0;
  const auto links = links_from(part_of(source));
  const int part = part_of(target);
  const auto found =
      std::partition_point(links.begin(), links.end(), [&](const Link& link) { return link.target < part; });
  return found != links.end() && found->target == part ? found->weight : 0;
}

int ContactGraph::part_of(int node) const {
  const std::vector<int>& firsts = storage_->first_nodes;
  if (firsts.empty()) return node;
  return static_cast<int>(std::upper_bound(firsts.begin(), firsts.end(), node) - firsts.begin()) - 1;
}

int ContactGraph::first_node(int part) const {
  return storage_->first_nodes.empty() ? part : storage_->first_nodes[part];
}

std::span<const Link> ContactGraph::links_from(int part) const {
  const BoostGraph& parts = storage_->parts;
  const auto vertex = static_cast<BoostGraph::vertex_descriptor>(part);
  const std::size_t degree = out_degree(vertex, parts);
  // A compressed sparse row graph keeps the properties of a vertex's edges side by side.
  return {degree == 0 ? nullptr : &parts[*out_edges(vertex, parts).first], degree};
}

}  // namespace sisq
