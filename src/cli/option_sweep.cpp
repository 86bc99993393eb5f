#include "sisq/cli/option_sweep.hpp"

#include <petscsys.h>

#include "cli/job.hpp"
#include "sisq/cli/options.hpp"

namespace sisq {
namespace {

std::string filled(std::string pattern, const std::vector<std::string_view>& parts) {
  for (std::size_t k = 0; k <= parts.size(); ++k) {
    const std::string place = k == 0 ? "{}" : concat('{', k, '}');
    const std::string_view part = parts[k == 0 ? 0 : k - 1];
    for (std::size_t at = 0; (at = pattern.find(place, at)) != std::string::npos; at += part.size())
      pattern.replace(at, place.size(), part);
  }
  return pattern;
}

}  // namespace

OptionSweep::OptionSweep() : options_(Options::given()) {
  const std::optional<std::string> list = Options().text({"-sweep", "LIST", ""});
  if (!list) return;
  for (const std::string_view item : split(*list, ',')) {
    const std::vector<std::string_view> bounds = split(item, ':');
    if (bounds.size() != 3 || !parse_number(bounds[0])) {
      items_.emplace_back(item);
      continue;
    }
    for (const double value : parse_list(item, "-sweep")) items_.push_back(format_number(value, 15));
  }
  std::string name;
  for (const std::string_view word : split(options_, ' ')) {
    if (word.starts_with('-') && !parse_number(word)) name = word;
    if (word.find('{') == std::string_view::npos || filled(std::string(word), split(items_[0], '/')) == word)
      continue;
    // Setting the option anew keeps it unread, so that a misspelt one is still found.
    patterns_.emplace_back(name, Options().text({name, "", ""}).value_or(""));
  }
  if (patterns_.empty())
    throw BadInput("-sweep needs {} in another option, as in -graph ring:{} -sweep 8,12,16");
}

Job& OptionSweep::job() { return *(job_ ? job_ : job_ = std::make_shared<Job>(report)); }

void OptionSweep::select(std::size_t index) {
  index_ = index;
  for (const auto& [name, pattern] : patterns_) {
    check(PetscOptionsClearValue(nullptr, name.c_str()));
    check(PetscOptionsSetValue(nullptr, name.c_str(), filled(pattern, split(item(), '/')).c_str()));
  }
}

std::vector<std::string> OptionSweep::values_of(const std::string& name, const std::string& value) const {
  std::vector<std::string> values{value};
  for (const auto& [option, pattern] : patterns_) {
    if (lower_case(option) != name) continue;
    for (const std::string& each : items_) values.push_back(filled(pattern, split(each, '/')));
  }
  return values;
}

void OptionSweep::describe(Record& record) const {
  int k = 0;
  for (const std::string_view part : split(item(), '/')) {
    const auto number = parse_number(part);
    record.add_detail(concat("sweep_", ++k),
                      number ? Record::Value(*number) : Record::Value(std::string(part)));
  }
}

}  // namespace sisq
