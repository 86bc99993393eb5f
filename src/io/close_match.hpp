#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sisq {

/// The candidate of which `word` may be a misspelling or the beginning, if there is one.
std::optional<std::string> close_match(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace sisq
