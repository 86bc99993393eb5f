#include "sisq/generator/class_rates.hpp"

#include <algorithm>

namespace sisq {

ClassRates::ClassRates(const Model& model, const NodeClasses& classes)
    : last_node_cures_(model.variant() == Variant::sis) {
  for (int c = 0; c < classes.count(); ++c) {
    const int node = classes.members(c).front();
    sizes_.push_back(classes.size(c));
    curing_.push_back(model.curing_rate(node));
    self_infection_.push_back(model.self_infection_rate(node));
    killing_.push_back(model.killing_rate(node));
    for (int target = 0; target < classes.count(); ++target) {
      links_.push_back(model.infection_rate(node, classes.members(target).back()));
    }
  }
}

double ClassRates::total_self_infection() const {
  double total = 0;
  for (int c = 0; c < count(); ++c) total += size(c) * self_infection(c);
  return total;
}

bool ClassRates::has_killing() const {
  return std::ranges::any_of(killing_, [](double rate) { return rate > 0; });
}

ClassRates ClassRates::transitions_of(const std::vector<bool>& members) const {
  ClassRates subset = *this;
  subset.killing_.assign(count(), 0);
  for (int c = 0; c < count(); ++c) {
    if (members[c]) continue;
    subset.curing_[c] = subset.self_infection_[c] = 0;
    for (int source = 0; source < count(); ++source) subset.links_[source * count() + c] = 0;
  }
  return subset;
}

ClassRates ClassRates::killing_alone() const {
  ClassRates subset = transitions_of(std::vector<bool>(count()));
  subset.killing_ = killing_;
  return subset;
}

void ClassRates::pressure(std::span<const int> counts, int first, int last,
                          std::span<double> pressure) const {
  std::fill_n(pressure.begin(), count(), 0.0);
  for (int source = first; source < last; ++source) {
    if (counts[source] == 0) continue;
    const double from_others = pressure[source];
    const double infected = counts[source];
    const double* row = &links_[source * count()];
    for (int c = 0, end = count(); c < end; ++c) pressure[c] += infected * row[c];
    pressure[source] = from_others;
  }
}

}  // namespace sisq
