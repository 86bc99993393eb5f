#include "sisq/graph/graph_builder.hpp"

#include <algorithm>
#include <tuple>

#include "sisq/petsc/error.hpp"

namespace sisq {

GraphBuilder::GraphBuilder(std::string file_name, GraphOptions options)
    : file_name_(std::move(file_name)), options_(options) {}

int GraphBuilder::add_node(std::string_view label) {
  const auto [entry, is_new] = nodes_.try_emplace(std::string(label), static_cast<int>(labels_.size()));
  if (is_new) labels_.emplace_back(label);
  return entry->second;
}

void GraphBuilder::add_link(std::string_view source, std::string_view target, double weight,
                            std::size_t line) {
  const Link link{add_node(source), add_node(target), options_.use_weights || weight == 0 ? weight : 1};
  if (link.source != link.target) {
    listings_.push_back({link, line});
  } else if (weight != 0) {
    ++self_loops_;
  }
}

/// By value where all labels are integers; otherwise they stay as first named.
void GraphBuilder::order_nodes() {
  std::vector<std::pair<std::int64_t, int>> by_value;
  for (const std::string& label : labels_) {
    const auto value = parse_integer(label);
    if (!value) return;
    by_value.emplace_back(*value, by_value.size());
  }
  std::sort(by_value.begin(), by_value.end());
  std::vector<int> position(labels_.size());
  std::vector<std::string> ordered;
  for (std::size_t i = 0; i < by_value.size(); ++i) {
    const auto [value, node] = by_value[i];
    if (i > 0 && value == by_value[i - 1].first) {
      throw BadInput(file_name_, ": the labels ", in_quotes(ordered.back()), " and ",
                     in_quotes(labels_[node]), " are the same number; spell each node in one way");
    }
    position[node] = static_cast<int>(i);
    ordered.push_back(std::move(labels_[node]));
  }
  labels_ = std::move(ordered);
  for (auto& [link, line] : listings_) link = {position[link.source], position[link.target], link.weight};
}

std::vector<Link> GraphBuilder::merge_repeats(Notes& notes) {
  for (auto& [link, line] : listings_) {
    if (!options_.directed && link.source > link.target) std::swap(link.source, link.target);
  }
  std::sort(listings_.begin(), listings_.end(), [](const Listing& a, const Listing& b) {
    return std::tie(a.link.source, a.link.target, a.line) < std::tie(b.link.source, b.link.target, b.line);
  });
  std::vector<Link> links;
  std::size_t first_line = 0;
  for (const auto& [link, line] : listings_) {
    if (links.empty() || links.back().source != link.source || links.back().target != link.target) {
      links.push_back(link);
      first_line = line;
      continue;
    }
    double& weight = links.back().weight;
    if (options_.repeats == Repeats::sum) weight += link.weight;
    if (options_.repeats == Repeats::max) weight = std::max(weight, link.weight);
    if (options_.repeats == Repeats::refuse && weight != link.weight) {
      throw BadInput(file_name_, ", line ", line, ": the pair ", in_quotes(labels_[link.source]), ", ",
                     in_quotes(labels_[link.target]), " has weight ", link.weight, " here and ", weight,
                     " on line ", first_line, "; choose with -repeats sum, max or first",
                     options_.directed ? "" : ", or give -directed");
    }
  }
  if (links.size() < listings_.size()) {
    notes.push_back(
        concat(file_name_, ": lines that repeat a pair: ", listings_.size() - links.size(),
               options_.repeats == Repeats::sum ? "; their weights were added" : "; each pair counts once"));
  }
  return links;
}

ContactGraph GraphBuilder::build(Notes& notes) {
  if (labels_.empty()) throw BadInput(file_name_, " holds no nodes");
  nodes_.clear();
  order_nodes();
  std::vector<Link> links = merge_repeats(notes);
  listings_ = {};
  if (const auto zeros = std::erase_if(links, [](const Link& link) { return link.weight == 0; })) {
    notes.push_back(concat(file_name_, ": pairs of weight 0, which are not links: ", zeros));
  }
  if (self_loops_ > 0) notes.push_back(concat(file_name_, ": self-loops dropped: ", self_loops_));
  const int nodes = static_cast<int>(labels_.size());
  return {nodes, std::move(links), options_.directed, std::move(labels_)};
}

}  // namespace sisq
