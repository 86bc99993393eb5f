#pragma once

#include <optional>

#include "sisq/graph/contact_graph.hpp"

namespace sisq {

/// λ1 of a graph whose nodes can be ordered into a narrow band, by bisection between `low` and
/// `high`: μ is above λ1 exactly if μI − A is an M-matrix, and then (μI − A)⁻¹ 1 is positive. Unlike a Krylov
/// method it does not mind eigenvalues that crowd around λ1, as on a path, or that share its modulus, as on a
/// directed ring. Empty if a factorisation would take more than `most_operations`.
std::optional<double> perron_root_by_bisection(const ContactGraph& graph, double low, double high,
                                               double most_operations);

}  // namespace sisq
