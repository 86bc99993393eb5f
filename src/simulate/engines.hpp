#pragma once

#include "sisq/simulate/epidemic.hpp"

namespace sisq {

std::unique_ptr<Epidemic> markov_epidemic(const Model& model);
std::unique_ptr<Epidemic> renewal_epidemic(const Model& model, const Laws& laws);

}  // namespace sisq
