#include "sisq/cli/report.hpp"

#include <array>

namespace sisq {

void Record::add(std::string name, Axis axis, std::vector<double> values) {
  add(std::move(name), Array{axis, Axis::none, 1, std::move(values)});
}

void Record::add(std::string name, Axis rows, Axis columns, const std::vector<std::vector<double>>& values) {
  Array array{rows, columns, values.empty() ? 1 : values.front().size(), {}};
  for (const auto& row : values) array.values.insert(array.values.end(), row.begin(), row.end());
  add(std::move(name), std::move(array));
}

void Record::Field::archive(Archive& archive) {
  auto kind = static_cast<int>(value.index());
  archive(name, is_result, kind);
  if (archive.is_reading())
    value = std::array<Value, 5>{false, std::int64_t{0}, 0.0, std::string(), Array()}.at(kind);
  std::visit([&](auto& held) { archive(held); }, value);
}

const Record::Value* Record::find(const std::string& name) const {
  for (const Field& field : fields) {
    if (field.name == name) return &field.value;
  }
  return nullptr;
}

std::string axis_label(const Report& report, const Record& record, Axis axis, std::size_t i) {
  if (axis == Axis::node) return record.graph.value_or(report.graph).label(static_cast<int>(i));
  if (axis == Axis::part) return i == 0 ? "re" : "im";
  return std::to_string(axis == Axis::mode ? i + 1 : i);
}

}  // namespace sisq
