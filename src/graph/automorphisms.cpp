#include "sisq/graph/automorphisms.hpp"

#include <nausparse.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "graph/group_size.hpp"

namespace sisq {
namespace {

/// nauty takes an undirected graph with coloured vertices, so weights and directions become vertices on the
/// links.
struct PlainGraph {
  using Colour = std::pair<int, double>;

  PlainGraph(const ContactGraph& network, const std::vector<int>& node_colours) {
    for (const int colour : node_colours) add_vertex({0, colour});
    for (int source = 0; source < network.node_count(); ++source) {
      network.for_each_target(source, [&](int target, double weight) {
        const bool is_mutual = !network.directed() || network.weight(target, source) == weight;
        if (is_mutual && target < source) return;
        int from = source;
        if (!is_mutual || weight != 1) from = join(from, add_vertex({is_mutual ? 1 : 2, weight}));
        if (!is_mutual) from = join(from, add_vertex({3, weight}));
        join(from, target);
      });
    }
  }

  int add_vertex(Colour colour) {
    colours.push_back(colour);
    neighbours.emplace_back();
    return static_cast<int>(colours.size()) - 1;
  }

  int join(int from, int to) {
    neighbours[from].push_back(to);
    neighbours[to].push_back(from);
    return to;
  }

  std::vector<Colour> colours;
  std::vector<std::vector<int>> neighbours;
};

// nauty's callback has no argument for a context.
thread_local Automorphisms* collected = nullptr;
thread_local int collected_nodes = 0;

// NOLINTNEXTLINE(readability-non-const-parameter): nauty fixes the signature.
void collect(int /*count*/, int* images, int* /*orbits*/, int /*orbit_count*/, int /*fixed*/, int /*size*/) {
  collected->generators.emplace_back(images, images + collected_nodes);
}

/// The nodes of nauty's search tree times the size of the graph, which each may go through.
constexpr double most_search_work = 1e9;
thread_local double search_nodes_left = 0;

// NOLINTNEXTLINE(readability-non-const-parameter): nauty fixes the signature.
void count_search_node(graph* /*g*/, int* /*lab*/, int* /*ptn*/, int /*level*/, int /*cells*/, int /*target*/,
                       int /*code*/, int /*m*/, int /*n*/) {
  if (--search_nodes_left < 0) nauty_kill_request = 1;
}

statsblk run_nauty(const PlainGraph& plain, optionblk options) {
  const int size = static_cast<int>(plain.colours.size());
  std::vector<std::size_t> starts;
  std::vector<int> degrees;
  std::vector<int> ends;
  for (const std::vector<int>& neighbours : plain.neighbours) {
    starts.push_back(ends.size());
    degrees.push_back(static_cast<int>(neighbours.size()));
    ends.insert(ends.end(), neighbours.begin(), neighbours.end());
  }
  sparsegraph sparse{ends.size(), starts.data(), size,           degrees.data(), ends.data(),
                     nullptr,     starts.size(), degrees.size(), ends.size(),    0};

  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return plain.colours[a] < plain.colours[b]; });
  std::vector<int> cell_continues(size);
  for (int i = 0; i + 1 < size; ++i)
    cell_continues[i] = plain.colours[order[i]] == plain.colours[order[i + 1]] ? 1 : 0;

  options.defaultptn = FALSE;
  statsblk statistics;
  std::vector<int> orbits(size);
  sparsenauty(&sparse, order.data(), cell_continues.data(), orbits.data(), &options, &statistics, nullptr);
  return statistics;
}

double log10_order_of(const statsblk& statistics) {
  return std::log10(statistics.grpsize1) + statistics.grpsize2;
}

}  // namespace

Automorphisms automorphisms(const ContactGraph& network, const std::vector<int>& colours) {
  Automorphisms group;
  collected = &group;
  collected_nodes = network.node_count();
  DEFAULTOPTIONS_SPARSEGRAPH(options);
  options.userautomproc = collect;
  group.log10_order = log10_order_of(run_nauty(PlainGraph(network, colours), options));
  return group;
}

std::optional<double> log10_group_order_if_quick(const ContactGraph& network,
                                                 const std::vector<int>& colours) {
  const PlainGraph plain(network, colours);
  double size = 0;
  for (const std::vector<int>& neighbours : plain.neighbours)
    size += static_cast<double>(neighbours.size() + 1);
  search_nodes_left = most_search_work / size;
  DEFAULTOPTIONS_SPARSEGRAPH(options);
  options.usernodeproc = count_search_node;
  const statsblk statistics = run_nauty(plain, options);
  nauty_kill_request = 0;
  return statistics.errstatus == 0 ? std::optional(log10_order_of(statistics)) : std::nullopt;
}

}  // namespace sisq
