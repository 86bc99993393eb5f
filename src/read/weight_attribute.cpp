#include "read/weight_attribute.hpp"

#include <algorithm>
#include <array>

#include "sisq/io/table.hpp"

namespace sisq {
namespace {

constexpr std::array<std::string_view, 5> weight_names{"weight", "weights", "w", "strength", "value"};

}  // namespace

int weight_rank(std::string_view name, const GraphOptions& options) {
  const std::string plain = plain_name(name);
  if (!options.weight_name.empty()) return plain == plain_name(options.weight_name) ? 0 : no_weight_rank;
  const auto* const found = std::ranges::find(weight_names, plain);
  return found != weight_names.end() ? static_cast<int>(found - weight_names.begin()) : no_weight_rank;
}

std::string weight_name_of(int rank, const GraphOptions& options) {
  return options.weight_name.empty() ? std::string(weight_names.at(rank)) : options.weight_name;
}

bool WeightAttribute::offer(std::string_view name, std::string_view value, const GraphOptions& options) {
  const int offered = weight_rank(name, options);
  if (offered == no_weight_rank || offered > rank || trim(value).empty()) return false;
  text = trim(value);
  rank = offered;
  return true;
}

}  // namespace sisq
