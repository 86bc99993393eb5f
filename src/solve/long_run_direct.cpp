#include <numeric>

#include "sisq/petsc/collective.hpp"
#include "sisq/solve/elimination.hpp"
#include "solve/long_run_methods.hpp"

namespace sisq {
namespace {

/// The living states of a generator by ascending level, in which order the transitions span the fewest
/// places.
class LivingStates {
 public:
  LivingStates(const Generator& generator, Living living)
      : rows_(generator.space(), generator.rates()), places_(generator.space().size()) {
    if (rank_count(generator.comm()) > 1) throw BadInput("a direct solve needs a generator on one rank");
    const StateSpace& space = generator.space();
    const OptionalView mask(living.mask);
    std::vector<Index> next_place(space.node_count() + 2);
    for (Index state = 0; state < space.size(); ++state) {
      const int level = space.level(state);
      const bool lives = living.has_level(level) && (living.mask == nullptr || *mask.from(state) != 0);
      places_[state] = lives ? level : -1;
      next_place[level + 1] += lives ? 1 : 0;
    }
    std::partial_sum(next_place.begin(), next_place.end(), next_place.begin());
    states_.resize(next_place.back());
    for (Index state = 0; state < space.size(); ++state) {
      if (places_[state] < 0) continue;
      places_[state] = next_place[places_[state]]++;
      states_[places_[state]] = state;
    }
  }

  SmallChain chain() {
    return {std::ssize(states_), [this](Index place) {
              rows_.select(states_[place]);
              row_.clear();
              for (const auto& [state, rate] : rows_.entries(Side::backward))
                row_.push_back({places_[state], rate});
              return std::span(row_);
            }};
  }

  Wide value_at(const std::vector<Wide>& values, Index state) const {
    return places_[state] < 0 ? 0 : values[places_[state]];
  }

  std::vector<Wide> gather(Vec vector) const {
    const ReadView entries(vector);
    std::vector<Wide> values(states_.size());
    for (std::size_t place = 0; place < values.size(); ++place) values[place] = entries[states_[place]];
    return values;
  }

  void scatter(const std::vector<Wide>& values, Vec vector) const {
    const WriteView entries(vector);
    for (std::size_t place = 0; place < values.size(); ++place)
      entries[states_[place]] = values[place].value();
  }

 private:
  RowBuilder rows_;
  std::vector<Index> places_;
  std::vector<Index> states_;
  std::vector<RowBuilder::Entry> row_;
};

}  // namespace

Passage passage_by_elimination(const PassageQuestion& question) {
  LivingStates living(question.generator, question.living);
  const SmallChain chain = living.chain();
  const Elimination factors(chain);
  const Owned<Vec> start = question.generator.create_vector();
  question.start.assign_to(start);
  const std::vector<Wide> time_spent = factors.solve(Side::forward, living.gather(start));
  Passage passage{total_of(time_spent), 0, {}, {factors.error(), false}};
  if (question.from_states.empty() && !question.variance) return passage;

  const std::vector<Wide> means = factors.solve(Side::backward, std::vector<Wide>(chain.size, 1));
  for (const Index state : question.from_states) passage.from_states.push_back(living.value_at(means, state));
  if (question.variance) {
    set_variance(passage, 2 * std::inner_product(means.begin(), means.end(), time_spent.begin(), Wide()),
                 factors.error());
  }
  return passage;
}

SteadyState steady_by_elimination(const Generator& generator, double tolerance) {
  LivingStates living(generator, steady_living(generator));
  SlowestMode mode{};
  if (dies_out(generator)) {
    mode = slowest_mode(living.chain(), tolerance);
  } else {
    const Elimination factors(living.chain());
    mode = {factors.stationary(), 0, factors.error()};
  }
  SteadyState steady{generator.create_vector(), mode.decay_rate, {mode.error, false}};
  living.scatter(mode.distribution, steady.distribution);
  return steady;
}

}  // namespace sisq
