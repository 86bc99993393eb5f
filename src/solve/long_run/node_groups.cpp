#include "solve/long_run/node_groups.hpp"

#include <numeric>

namespace sisq {
namespace {

using ClassTable = std::vector<std::vector<double>>;

/// Stands for a time that is infinite, and is beyond any that the rates of a model give.
constexpr double unreachable_time = 1e120;

/// Groups this many times as far apart as a typical node and its nearest neighbour are weakly linked. The
/// far ends of a graph of 30 nodes with like weights stay below it.
constexpr double weak_link_ratio = 10;

/// Floyd and Warshall's closure of the lengths of steps to those of shortest paths.
ClassTable shortest_paths(ClassTable length) {
  for (std::size_t via = 0; via < length.size(); ++via) {
    for (std::vector<double>& from : length) {
      for (std::size_t to = 0; to < length.size(); ++to)
        from[to] = std::min(from[to], from[via] + length[via][to]);
    }
  }
  return length;
}

template <class Entry>
ClassTable table_of(const ClassRates& rates, const Entry& entry) {
  ClassTable table(rates.count(), std::vector<double>(rates.count()));
  for (int from = 0; from < rates.count(); ++from) {
    for (int to = 0; to < rates.count(); ++to) table[from][to] = entry(from, to);
  }
  return table;
}

/// The rate of a link and of all detours through one other node. It tells a link within a community from a
/// bridge of the same weight.
double rate_with_detours(const ClassRates& rates, int from, int to) {
  double rate = rates.link(from, to);
  for (int via = 0; via < rates.count(); ++via) {
    const int others = rates.size(via) - (via == from ? 1 : 0) - (via == to ? 1 : 0);
    if (others > 0 && rates.link(from, via) > 0 && rates.link(via, to) > 0)
      rate += others / (1 / rates.link(from, via) + 1 / rates.link(via, to));
  }
  return rate;
}

/// The logarithm of the time there and back, of the ratio of the curing rates, and of the root of how much
/// slower both cure than the fastest node. A sweep moves each state by one jump, and most jumps are those of
/// the fast nodes, so it hardly evens out two slow ones.
ClassTable log_distances(const ClassRates& rates) {
  const ClassTable time = shortest_paths(table_of(rates, [&](int from, int to) {
    return std::min(1 / rate_with_detours(rates, from, to), unreachable_time);
  }));
  const auto log_curing = [&](int c) { return std::log(std::max(rates.curing(c), 1 / unreachable_time)); };
  const double log_fastest = std::log(std::max(rates.greatest_curing(), 1 / unreachable_time));
  // Of the pairs without a way back, those with a short way there come first.
  constexpr double tie_breaker = 1e-3;
  return table_of(rates, [&](int a, int b) {
    return std::log(time[a][b] + time[b][a]) + std::abs(log_curing(a) - log_curing(b)) +
           (log_fastest - std::max(log_curing(a), log_curing(b))) / 2 +
           tie_breaker * std::log(std::min(time[a][b], time[b][a]));
  });
}

/// The median over the classes of the distance to the nearest other node.
double typical_nearest(const ClassRates& rates, const ClassTable& distance) {
  std::vector<double> nearest(rates.count(), INFINITY);
  for (int a = 0; a < rates.count(); ++a) {
    for (int b = 0; b < rates.count(); ++b) {
      if (a != b || rates.size(a) > 1) nearest[a] = std::min(nearest[a], distance[a][b]);
    }
  }
  std::ranges::sort(nearest);
  return nearest[(nearest.size() - 1) / 2];
}

struct GroupPair {
  int first = 0;
  int second = 0;
  double distance = INFINITY;
};

GroupPair closest_groups(const ClassRates& rates, const ClassTable& distance, const std::vector<int>& keys) {
  ClassTable sums = table_of(rates, [](int /*a*/, int /*b*/) { return 0; });
  ClassTable pairs = sums;
  for (int a = 0; a < rates.count(); ++a) {
    for (int b = 0; b < rates.count(); ++b) {
      sums[keys[a]][keys[b]] += distance[a][b] * rates.size(a) * rates.size(b);
      pairs[keys[a]][keys[b]] += 1.0 * rates.size(a) * rates.size(b);
    }
  }
  GroupPair closest;
  for (int a = 0; a < rates.count(); ++a) {
    for (int b = 0; b < a; ++b) {
      if (pairs[a][b] > 0 && sums[a][b] / pairs[a][b] < closest.distance)
        closest = {b, a, sums[a][b] / pairs[a][b]};
    }
  }
  return closest;
}

/// Joins the pair and all its images. The key of a group is its first class.
void join_groups(const StateSpace& space, GroupPair pair, std::vector<int>& keys) {
  for (Index element = 0; element < space.symmetry_order(); ++element) {
    const int a = keys[space.image_of(pair.first, element)];
    const int b = keys[space.image_of(pair.second, element)];
    if (a != b) std::ranges::replace(keys, std::max(a, b), std::min(a, b));
  }
}

}  // namespace

std::vector<NodeGroups> nested_groups(const Generator& generator) {
  const ClassRates& rates = generator.rates();
  const ClassTable distance = log_distances(rates);
  const double weak_distance = typical_nearest(rates, distance) + std::log(weak_link_ratio);
  // Minus the logarithm of the probability that a node infects along a link before it cures.
  const ClassTable loss = shortest_paths(table_of(rates, [&](int from, int to) {
    return rates.link(from, to) > 0 ? std::log1p(rates.curing(from) / rates.link(from, to)) : INFINITY;
  }));

  std::vector<int> keys(rates.count());
  std::iota(keys.begin(), keys.end(), 0);
  std::vector<NodeGroups> nested;
  for (bool is_weak = false;;) {
    NodeGroups groups{.keys = keys, .aggregates = 1, .hides_weak_link = is_weak};
    for (int key = 0; key < rates.count(); ++key) {
      int nodes = 0;
      for (int c = 0; c < rates.count(); ++c) {
        nodes += keys[c] == key ? rates.size(c) : 0;
        if (c != key && keys[c] == keys[key])
          groups.least_transmission = std::min(groups.least_transmission, std::exp(-loss[key][c]));
      }
      groups.count += nodes > 0 ? 1 : 0;
      groups.aggregates *= nodes + 1;
    }
    nested.push_back(groups);
    if (groups.count == 1) return nested;
    const GroupPair pair = closest_groups(rates, distance, keys);
    is_weak = is_weak || pair.distance > weak_distance;
    join_groups(generator.space(), pair, keys);
  }
}

}  // namespace sisq
