#pragma once

#include "simulate/rare/weighted_ensemble.hpp"

namespace sisq {

/// Whether most of the `ensembles` hold or can reach a state that, left to itself, neither dies out nor
/// recovers within the time `horizon`. Such a trap is a community that stays infected while another stays
/// healthy, and the flux drifts for as long as it fills. Collective.
bool hold_traps(Ensemble& ensemble, const std::vector<WeightedEnsemble>& ensembles,
                const WeightedEnsemble::Rules& rules, double horizon);

}  // namespace sisq
