#pragma once

#include <ostream>
#include <vector>

#include "sisq/model/model.hpp"

namespace sisq::test {

/// Communities of these sizes, with their nodes shuffled. The seed also decides the weights, which span up to
/// six decades, the bridges, down to 1e-9, whether links have a direction, whether the nodes cure alike, and
/// the rate, from far below the threshold to far above. With `twins` the nodes of a community are alike. It
/// is strongly connected.
Model community_model(const std::vector<int>& sizes, unsigned seed, bool twins);

/// The same epidemic as plain SIS, as MSIS, or with a self-infection down to 1e-12, as the seed says.
Model with_random_variant(const Model& model, unsigned seed);

/// Standard error under `-solver_monitor`, and otherwise null.
std::ostream* monitor();

/// The seeds of a property test: from 0 up to `usual`, or those of `-seeds FIRST,END`.
std::vector<unsigned> property_seeds(unsigned usual);

}  // namespace sisq::test
