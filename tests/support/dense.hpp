#pragma once

#include <vector>

#include "sisq/model/model.hpp"

// Answers from the model's definition alone, in more digits than the library has, on all 2^N states.
namespace sisq::test {

/// The rate at which `node` changes in `state`.
double flip_rate(const Model& model, unsigned state, int node);

/// exp(t Qᵀ) s by Taylor's series in short steps. States in `stopped` are never left.
std::vector<long double> dense_propagate(const Model& model, std::vector<long double> state, double time,
                                         const std::vector<bool>& stopped = {});

std::vector<long double> point_mass(const Model& model, unsigned state);

std::vector<double> count_distribution_of(const std::vector<long double>& state);
std::vector<double> node_probability_of(const std::vector<long double>& state);

}  // namespace sisq::test
