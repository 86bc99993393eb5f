#pragma once

#include <optional>

#include "sisq/graph/contact_graph.hpp"

namespace sisq {

/// The order of the group that automorphisms() finds, unless its search would take more than a second or two.
std::optional<double> log10_group_order_if_quick(const ContactGraph& network,
                                                 const std::vector<int>& colours);

}  // namespace sisq
