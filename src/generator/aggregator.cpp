#include "generator/aggregator.hpp"

#include "generator/matrix_free/block_aggregator.hpp"

namespace sisq {
namespace {

/// One bit for each state, on every rank.
class WholeMask {
 public:
  WholeMask(const Generator& generator, Vec mask) {
    if (mask == nullptr) return;
    bytes_.resize(generator.space().size() / 8 + 1);
    Index state = generator.owned().begin;
    for (const double entry : ReadView(mask)) {
      bytes_[state / 8] |= (entry != 0 ? 1 : 0) << state % 8;
      ++state;
    }
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, bytes_.data(), static_cast<int>(bytes_.size()), MPI_UINT8_T,
                            MPI_BOR, generator.comm()));
  }

  bool is_given() const { return !bytes_.empty(); }
  bool keeps(Index state) const { return (bytes_[state / 8] >> state % 8 & 1) != 0; }

 private:
  std::vector<std::uint8_t> bytes_;
};

class TableAggregator : public Aggregator {
 public:
  TableAggregator(const Generator& generator, const Aggregates& aggregates, Vec mask)
      : generator_(generator),
        aggregates_(aggregates),
        rates_per_state_(AggregateFlows::width_for(aggregates.group_count()) - AggregateFlows::stopped),
        aggregate_of_(generator.owned().size()),
        rates_(generator.owned().size() * rates_per_state_) {
    const WholeMask whole(generator, mask);
    for (Index i = 0; i < generator.owned().size(); ++i) tabulate(i, whole);
  }

  AggregateFlows flows(Vec vector) override {
    // A sum of very many terms would lose digits, so the states are summed in runs. They are long enough for
    // the adding of their sums to cost little.
    constexpr Index fewest_states_in_run = 1 << 12;
    constexpr Index states_per_aggregate = 16;
    const Index run = std::max<Index>(fewest_states_in_run, states_per_aggregate * aggregates_.size());
    const ReadEntries x(vector);
    AggregateFlows flows(aggregates_);
    for (Index first = 0; first < x.size(); first += run) {
      AggregateFlows part(aggregates_);
      for (Index i = first; i < std::min(first + run, x.size()); ++i) {
        double* sums = part.of(aggregate_of_[i]);
        const double entry = x[i];
        sums[AggregateFlows::mass] += entry;
        for (int k = 0; k < rates_per_state_; ++k)
          sums[AggregateFlows::stopped + k] += entry * rates_[i * rates_per_state_ + k];
      }
      std::ranges::transform(flows.all(), part.all(), flows.all().begin(), std::plus());
    }
    sum_over_ranks(generator_.comm(), flows.all());
    return flows;
  }

  void scale(Vec vector, std::span<const double> factors) override {
    const WriteEntries x(vector);
    for (Index i = 0; i < x.size(); ++i) x.set(i, x[i] * factors[aggregate_of_[i]]);
  }

 private:
  void tabulate(Index i, const WholeMask& mask) {
    const StateSpace& space = generator_.space();
    const ClassRates& rates = generator_.rates();
    const Index state = generator_.owned().begin + i;
    std::array<int, max_classes> all_counts{};
    std::array<double, max_classes> pressure{};
    const std::span<int> counts = std::span(all_counts).first(rates.count());
    space.decode(state, counts);
    rates.pressure(counts, 0, rates.count(), pressure);
    aggregate_of_[i] = static_cast<std::int32_t>(aggregates_.of_counts(counts));
    const bool cures = rates.last_node_cures() || aggregates_.level(aggregate_of_[i]) > 1;

    const auto add = [&](int place, double rate) {
      rates_[i * rates_per_state_ + place - AggregateFlows::stopped] += rate;
    };
    const auto add_step = [&](StateSpace::Step step, int place, double rate) {
      if (rate == 0) return;
      if (mask.is_given()) space.find_neighbours(state, counts, {&step, 1});
      add(mask.is_given() && !mask.keeps(step.state) ? AggregateFlows::stopped : place, rate);
    };
    for (int c = 0; c < rates.count(); ++c) {
      const int group = aggregates_.group_of(c);
      const int infected = counts[c];
      add_step(
          {.of_class = c, .change = 1}, AggregateFlows::infections(group),
          (rates.size(c) - infected) * (rates.self_infection(c) + pressure[c] + infected * rates.link(c, c)));
      add_step({.of_class = c, .change = -1}, AggregateFlows::curings(group),
               cures ? infected * rates.curing(c) : 0);
      add(AggregateFlows::stopped, infected * rates.killing(c));
    }
  }

  const Generator& generator_;
  const Aggregates& aggregates_;
  int rates_per_state_;
  std::vector<std::int32_t> aggregate_of_;
  std::vector<double> rates_;  ///< In the order of AggregateFlows, without the mass.
};

}  // namespace

bool aggregator_needs_table(const Generator& generator, Vec mask) {
  return mask != nullptr || dynamic_cast<const MatrixFreeGenerator*>(&generator) == nullptr;
}

std::unique_ptr<Aggregator> create_aggregator(const Generator& generator, const Aggregates& aggregates,
                                              Vec mask) {
  if (aggregator_needs_table(generator, mask))
    return std::make_unique<TableAggregator>(generator, aggregates, mask);
  return std::make_unique<BlockAggregator>(static_cast<const MatrixFreeGenerator&>(generator), aggregates);
}

}  // namespace sisq
