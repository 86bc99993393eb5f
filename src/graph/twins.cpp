// A neighbourhood is summed up as Σ hash(node) · hash(weight), in and out, in 128 bits.
#include <algorithm>
#include <bit>
#include <boost/property_map/property_map.hpp>
#include <tuple>
// Its disjoint sets use the above without including it.
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "sisq/graph/automorphisms.hpp"

namespace sisq {
namespace {

std::uint64_t scramble(std::uint64_t word) {
  for (int round = 0; round < 3; ++round)
    word = (word ^ word >> 31) * 0x9E3779B97F4A7C15 + 0x632BE59BD9B4E019;
  return word ^ word >> 29;
}

std::uint64_t hash_of(double weight) { return scramble(std::bit_cast<std::uint64_t>(weight)) | 1; }

struct Neighbourhood {
  std::uint64_t out = 0;
  std::uint64_t in = 0;
  bool operator==(const Neighbourhood&) const = default;
  bool operator<(const Neighbourhood& other) const {
    return std::tie(out, in) < std::tie(other.out, other.in);
  }

  Neighbourhood without(int node, double weight) const {
    const std::uint64_t part = scramble(node) * hash_of(weight);
    return {out - part, in - std::rotl(scramble(node), 32) * hash_of(weight)};
  }
};

/// Of each part. That of a clique includes the node itself.
std::vector<Neighbourhood> neighbourhoods(const ContactGraph& graph) {
  std::vector<Neighbourhood> members(graph.part_count());
  for (int node = 0; node < graph.node_count(); ++node) {
    members[graph.part_of(node)].out += scramble(node);
    members[graph.part_of(node)].in += std::rotl(scramble(node), 32);
  }
  std::vector<Neighbourhood> sums(graph.part_count());
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part)) {
      sums[part].out += members[link.target].out * hash_of(link.weight);
      sums[link.target].in += members[part].in * hash_of(link.weight);
    }
  }
  return sums;
}

}  // namespace

std::vector<int> first_twins(const ContactGraph& graph, const std::vector<int>& colours) {
  // The nodes of one part and one colour are twins already, and the first of them stands for all.
  std::vector<int> first(graph.node_count());
  std::vector<std::pair<int, int>> leaders;  // Colour and node, sorted within each part.
  std::vector<std::size_t> starts{0};
  for (int part = 0; part < graph.part_count(); ++part) {
    std::map<int, int> of_colour;
    for (int node = graph.first_node(part); node < graph.first_node(part + 1); ++node) {
      first[node] = of_colour.try_emplace(colours[node], node).first->second;
    }
    leaders.insert(leaders.end(), of_colour.begin(), of_colour.end());
    starts.push_back(leaders.size());
  }
  const std::vector<Neighbourhood> sums = neighbourhoods(graph);
  const auto around = [&](int node) {
    const int part = graph.part_of(node);
    const double inside =
        graph.part_size(part) > 1 ? graph.weight(graph.first_node(part), graph.first_node(part) + 1) : 0;
    return inside > 0 ? sums[part].without(node, inside) : sums[part];
  };

  boost::disjoint_sets_with_storage<> classes(graph.node_count());
  std::vector<std::tuple<int, Neighbourhood, int>> apart;
  for (int part = 0; part < graph.part_count(); ++part) {
    for (std::size_t k = starts[part]; k < starts[part + 1]; ++k) {
      const auto [colour, node] = leaders[k];
      apart.emplace_back(colour, around(node), node);
      for (const Link& link : graph.links_from(part)) {
        const auto end = leaders.begin() + static_cast<std::ptrdiff_t>(starts[link.target + 1]);
        const auto other = std::lower_bound(
            leaders.begin() + static_cast<std::ptrdiff_t>(starts[link.target]), end, std::pair(colour, 0));
        if (link.target <= part || other == end || other->first != colour) continue;
        if (around(node).without(other->second, link.weight) ==
            around(other->second).without(node, link.weight))
          classes.union_set(node, other->second);
      }
    }
  }
  std::sort(apart.begin(), apart.end());
  for (std::size_t k = 1; k < apart.size(); ++k) {
    const auto& [colour, neighbourhood, node] = apart[k];
    if (std::tie(colour, neighbourhood) == std::tie(std::get<0>(apart[k - 1]), std::get<1>(apart[k - 1])))
      classes.union_set(node, std::get<2>(apart[k - 1]));
  }
  std::vector<int> first_of_class(graph.node_count(), -1);
  for (int node = 0; node < graph.node_count(); ++node) {
    int& leader = first_of_class[classes.find_set(first[node])];
    first[node] = leader = leader < 0 ? node : leader;
  }
  return first;
}

}  // namespace sisq
