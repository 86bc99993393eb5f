#pragma once

#include <string_view>

namespace sisq {

/// Such as "#tag".
inline bool is_label_with_hash(std::string_view field) {
  return field.size() > 1 && field[0] == '#' && field[1] != ' ' && field[1] != '\t' && field[1] != '#';
}

}  // namespace sisq
