#include "sisq/simulate/ensemble.hpp"

#include <algorithm>
#include <numeric>

#include "petsc/log.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/space/state_file.hpp"

namespace sisq {

Ensemble::Ensemble(MPI_Comm comm, const Model& model, const Start& start, const SimulationSettings& settings,
                   std::int64_t default_runs, std::uint64_t purpose)
    : comm_(comm),
      model_(model),
      start_(start),
      settings_(settings),
      runs_(settings.runs.value_or(default_runs)),
      purpose_(purpose),
      drawn_(model.node_count()) {
  start.check(model.graph());
  if (runs_ < 1) throw BadInput("-runs must be at least 1");
  if (!(settings.max_time > 0)) throw BadInput("-max_time must be positive");
  max_events_ = settings.max_events.value_or(
      std::max({Index{1'000'000}, Index{2'000'000'000} / runs_, Index{1000} * model.node_count()}));
  epidemics_[0] = Epidemic::create(model, settings.laws, settings.engine);
  if (start.kind() != Start::Kind::saved) return;
  saved_cdf_ = load_state(start.path(), model.graph());
  std::partial_sum(saved_cdf_.begin(), saved_cdf_.end(), saved_cdf_.begin());
}

std::vector<int> Ensemble::draw_start(const Start& start, RandomStream& stream) {
  const int nodes = model_.node_count();
  std::vector<int> infected;
  if (start.kind() == Start::Kind::saved) {
    const auto set =
        std::lower_bound(saved_cdf_.begin(), saved_cdf_.end(), stream.uniform() * saved_cdf_.back()) -
        saved_cdf_.begin();
    for (int node = 0; node < nodes; ++node) {
      if ((set >> node & 1) != 0) infected.push_back(node);
    }
    return infected;
  }
  if (start.kind() != Start::Kind::random_set) return start.candidates(model_.graph());
  // Floyd's sample takes one draw for each node that it picks.
  for (int last = nodes - start.count(); last < nodes; ++last) {
    const auto node = static_cast<int>(stream.below(last + 1));
    drawn_[infected.emplace_back(drawn_[node] ? last : node)] = true;
  }
  for (const int node : infected) drawn_[node] = false;
  return infected;
}

Epidemic& Ensemble::begin(Index run, int copy, const Start& start) {
  std::unique_ptr<Epidemic>& epidemic = epidemics_.at(copy);
  if (!epidemic) epidemic = Epidemic::create(model_, settings_.laws, settings_.engine);
  RandomStream numbers = stream(run, copy);
  const std::vector<int> infected = draw_start(start, numbers);
  epidemic->begin(infected, numbers, max_events_);
  return *epidemic;
}

void Ensemble::for_each_batch(const std::function<std::vector<double>(IndexRange)>& simulate,
                              const std::function<void(std::vector<double>&)>& collect) {
  const LoggedEvent logged(LogEvent::simulate);
  // The batches do not depend on the ranks, and so neither does the order of any sum.
  const int batches = static_cast<int>(std::min(runs_, std::clamp<Index>(runs_ / 1000, 96, 4096)));
  const int rank = rank_of(comm_);
  const int ranks = rank_count(comm_);
  Progress progress("simulation");
  for (int first = 0; first < batches; first += ranks) {
    std::vector<double> own;
    fail_together(comm_, [&] {
      if (first + rank < batches) own = simulate(even_share(runs_, first + rank, batches));
    });
    for (int owner = 0; owner < std::min(ranks, batches - first); ++owner) {
      std::vector<double> numbers = owner == rank ? std::exchange(own, {}) : std::vector<double>();
      int size = static_cast<int>(numbers.size());
      check_mpi(MPI_Bcast(&size, 1, MPI_INT, owner, comm_));
      numbers.resize(size);
      check_mpi(MPI_Bcast(numbers.data(), size, MPI_DOUBLE, owner, comm_));
      collect(numbers);
    }
    progress.report(1.0 * (first + ranks) / batches);
  }
}

std::vector<double> Ensemble::sum(const std::function<std::vector<double>(IndexRange)>& simulate) {
  std::vector<double> total;
  for_each_batch(simulate, [&](std::vector<double>& numbers) {
    total.resize(numbers.size());
    std::transform(total.begin(), total.end(), numbers.begin(), total.begin(), std::plus());
  });
  return total;
}

std::vector<double> Ensemble::gather(const std::function<std::vector<double>(IndexRange)>& simulate) {
  std::vector<double> all;
  for_each_batch(
      simulate, [&](std::vector<double>& numbers) { all.insert(all.end(), numbers.begin(), numbers.end()); });
  return all;
}

std::int64_t Ensemble::state_changes() const {
  double changes = 0;
  for (const auto& epidemic : epidemics_)
    changes += epidemic ? static_cast<double>(epidemic->state_changes()) : 0;
  return static_cast<std::int64_t>(sum_over_ranks(comm_, changes));
}

}  // namespace sisq
