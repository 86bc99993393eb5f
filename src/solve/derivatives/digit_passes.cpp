#include "solve/derivatives/digit_passes.hpp"

#include "petsc/interruption.hpp"
#include "petsc/team.hpp"
#include "sisq/solve/accuracy.hpp"

namespace sisq {
namespace {

constexpr double states_per_thread = 1 << 16;

IndexRange overlap(IndexRange a, IndexRange b) {
  const Index begin = std::max(a.begin, b.begin);
  return {begin, std::max(begin, std::min(a.end, b.end))};
}

double largest_magnitude(const std::vector<double>& values) {
  return std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
}

}  // namespace

void RateDerivatives::scale(double factor) {
  for (std::vector<double>& row : by_link) {
    for (double& value : row) value *= factor;
  }
  for (double& value : by_curing) value *= factor;
  link_error *= std::abs(factor);
  curing_error *= std::abs(factor);
}

double RateDerivatives::largest_by_link() const {
  return largest_magnitude(std::ranges::max(by_link, {}, largest_magnitude));
}

double RateDerivatives::largest_by_curing() const { return largest_magnitude(by_curing); }

DigitPasses::DigitPasses(const Generator& generator)
    : generator_(generator), comm_(generator.comm()), strides_{1}, work_(generator.create_vector()) {
  for (const int size : generator.rates().sizes()) strides_.push_back(strides_.back() * (size + 1));
}

template <class Visit>
void DigitPasses::for_each_entry(int c, const Visit& visit) const {
  const IndexRange owned = generator_.owned();
  const Index stride = strides_[c];
  const int size = generator_.rates().size(c);
  const int members = team_size_for(static_cast<double>(owned.size()), states_per_thread);
  run_team(members, [&](int member) {
    const IndexRange share = even_share(owned.size(), member, members);
    auto infected = static_cast<int>((owned.begin + share.begin) / stride % (size + 1));
    Index next_count = share.begin + stride - (owned.begin + share.begin) % stride;
    for (Index i = share.begin; i < share.end;
         next_count += stride, infected = infected == size ? 0 : infected + 1) {
      for (const Index end = std::min(next_count, share.end); i < end; ++i) visit(i, infected);
    }
  });
}

void DigitPasses::fetch(Vec x, const std::function<IndexRange(IndexRange)>& wanted) {
  check_interruption();
  const PetscInt* starts = nullptr;
  check(VecGetOwnershipRanges(x, &starts));
  const auto part_of = [&](int owner) { return IndexRange{starts[owner], starts[owner + 1]}; };
  const int rank = rank_of(comm_);
  const int ranks = rank_count(comm_);
  const IndexRange own = part_of(rank);
  const IndexRange needed = wanted(own);
  const ReadView source(x);
  const WriteView target(work_);
  const IndexRange near = overlap(needed, own);
  const int members = team_size_for(static_cast<double>(near.size()), states_per_thread);
  run_team(members, [&](int member) {
    const IndexRange share = even_share(near.size(), member, members);
    if (share.size() > 0)
      std::copy_n(&source[near.begin + share.begin - own.begin], share.size(),
                  &target[near.begin + share.begin - needed.begin]);
  });
  for (int distance = 1; distance < ranks; ++distance) {
    const int to = (rank + distance) % ranks;
    const int from = (rank + ranks - distance) % ranks;
    const IndexRange sent = overlap(wanted(part_of(to)), own);
    const IndexRange received = overlap(needed, part_of(from));
    check_mpi(MPI_Sendrecv(sent.size() > 0 ? &source[sent.begin - own.begin] : nullptr,
                           static_cast<int>(sent.size()), MPI_DOUBLE, to, 0,
                           received.size() > 0 ? &target[received.begin - needed.begin] : nullptr,
                           static_cast<int>(received.size()), MPI_DOUBLE, from, 0, comm_, MPI_STATUS_IGNORE));
  }
}

void DigitPasses::fetch_shifted(Vec x, Index offset) {
  fetch(x, [offset](IndexRange part) { return IndexRange{part.begin + offset, part.end + offset}; });
}

// First the sums over subsets, one node at a time, and then each set changes places with its complement.
// Among m twins the steps are those of Pascal's triangle, scaled so that every factor lies between 0 and 1.
void DigitPasses::sum_over_avoiding_sets(Owned<Vec>& x) {
  for (int c = 0; c < generator_.rates().count(); ++c) {
    const int size = generator_.rates().size(c);
    for (int step = 1; step <= size; ++step) {
      fetch_shifted(x, -strides_[c]);
      const ReadView below(work_);
      const WriteView sums(x);
      const double share = 1.0 / (size - step + 1);
      for_each_entry(c, [&](Index i, int infected) {
        if (infected >= step)
          sums[i] = share * ((infected - step + 1) * sums[i] + (size - infected + 1) * below[i]);
      });
    }
  }
  const Index states = strides_.back();
  fetch(x, [states](IndexRange part) { return IndexRange{states - part.end, states - part.begin}; });
  std::ranges::reverse(WriteView(work_));
  std::swap(x, work_);
}

template <class Change>
RateDerivatives DigitPasses::sums_over_transitions(Vec p, Vec g, const Change& change) {
  const ClassRates& rates = generator_.rates();
  const int classes = rates.count();
  // The mean counts under `term(i, infected, the work vector's entry)`.
  const auto weighted_counts = [&](int c, const auto& term) {
    {
      const ReadView weights(p);
      const ReadView values(g);
      const WriteView work(work_);
      for_each_entry(
          c, [&](Index i, int infected) { work[i] = weights[i] * term(values[i], work[i], infected); });
    }
    return generator_.census(work_).mean_counts;
  };
  RateDerivatives result{std::vector(classes, std::vector<double>(classes)), std::vector<double>(classes)};
  for (int c = 0; c < classes; ++c) {
    const int size = rates.size(c);
    fetch_shifted(g, strides_[c]);
    const std::vector<double> up = weighted_counts(c, [&](double here, double above, int infected) {
      return infected < size ? (size - infected) * change(here, above) : 0;
    });
    for (int source = 0; source < classes; ++source) {
      const double pairs = rates.size(source) * (size - (source == c ? 1.0 : 0.0));
      result.by_link[source][c] = pairs > 0 ? up[source] / pairs : 0;
    }
    fetch_shifted(g, -strides_[c]);
    const double down = weighted_counts(c, [&](double here, double below, int infected) {
      return infected > 0 ? change(here, below) : 0;
    })[c];
    // Under MSIS the last node does not cure.
    const double alone =
        rates.last_node_cures()
            ? 0
            : entry_of(p, strides_[c]) * change(entry_of(g, strides_[c]), entry_of(g, healthy_state));
    result.by_curing[c] = (down - alone) / size;
  }
  const std::vector<double> sizes = generator_.space().node_probability(
      weighted_counts(0, [](double here, double /*other*/, int /*infected*/) { return std::abs(here); }));
  result.link_error = result.curing_error =
      2 * (generator_.space().node_count() + 4) * unit_roundoff * std::ranges::max(sizes);
  return result;
}

RateDerivatives DigitPasses::derivatives(Vec p, Vec g) {
  return sums_over_transitions(p, g, [](double from, double to) { return to - from; });
}

RateDerivatives DigitPasses::magnitudes(Vec p, Vec g) {
  return sums_over_transitions(p, g, [](double from, double to) { return std::abs(to - from); });
}

}  // namespace sisq
