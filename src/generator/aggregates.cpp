#include "generator/aggregates.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace sisq {

Aggregates::Aggregates(const StateSpace& space, const std::vector<int>& keys) {
  std::map<int, int> nodes_with_key;
  for (int c = 0; c < std::ssize(keys); ++c) nodes_with_key[keys[c]] += space.classes().size(c);
  std::vector<std::pair<int, int>> groups(nodes_with_key.begin(), nodes_with_key.end());
  std::ranges::stable_sort(groups, {}, &std::pair<int, int>::second);
  std::map<int, int> group_with_key;
  for (const auto& [key, nodes] : groups) {
    group_with_key[key] = group_count();
    sizes_.push_back(nodes);
    strides_.push_back(strides_.back() * (nodes + 1));
  }
  for (const int key : keys) group_of_class_.push_back(group_with_key[key]);
  if (group_count() > 1 && space.symmetry_order() > 1) find_representatives(space);
}

int Aggregates::level(Index aggregate) const {
  int infected = 0;
  for (int group = 0; group < group_count(); ++group) infected += count_in(aggregate, group);
  return infected;
}

Index Aggregates::of_counts(std::span<const int> counts) const {
  Index aggregate = 0;
  for (std::size_t c = 0; c < group_of_class_.size(); ++c)
    aggregate += counts[c] * stride(group_of_class_[c]);
  return aggregate;
}

void Aggregates::find_representatives(const StateSpace& space) {
  std::set<std::vector<int>> permutations;
  std::vector<int> image(group_count());
  for (Index element = 0; element < space.symmetry_order(); ++element) {
    for (int c = 0; c < space.classes().count(); ++c)
      image[group_of(c)] = group_of(space.image_of(c, element));
    permutations.insert(image);
  }
  representatives_.assign(size(), -1);
  for (Index first = 0; first < size(); ++first) {
    if (representatives_[first] >= 0) continue;
    for (const std::vector<int>& permutation : permutations) {
      Index equal = 0;
      for (int group = 0; group < group_count(); ++group)
        equal += count_in(first, group) * stride(permutation[group]);
      representatives_[equal] = first;
    }
  }
}

}  // namespace sisq
