#include "read/tokens.hpp"

#include <algorithm>

namespace sisq {

void Tokens::skip(std::size_t count) {
  const std::string_view passed = rest_.substr(0, count);
  next_line_ += std::count(passed.begin(), passed.end(), '\n');
  rest_.remove_prefix(passed.size());
}

void Tokens::skip_blanks_and_comments() {
  for (skip(rest_.find_first_not_of(" \t\n"));
       rest_.starts_with('#') || rest_.starts_with("//") || rest_.starts_with("/*");
       skip(rest_.find_first_not_of(" \t\n"))) {
    const bool is_block = rest_.starts_with("/*");
    skip(is_block ? rest_.find("*/", 2) : rest_.find('\n'));
    skip(is_block ? 2 : 0);
  }
}

void Tokens::read_string() {
  const bool is_html = rest_[0] == '<';
  int depth = 1;
  std::size_t i = 1;
  for (; i < rest_.size(); ++i) {
    const char c = rest_[i];
    depth += is_html ? (c == '<' ? 1 : c == '>' ? -1 : 0) : c == '"' ? -1 : 0;
    if (depth == 0) break;
    const char escaped = is_dot_ && !is_html && c == '\\' && i + 1 < rest_.size() ? rest_[i + 1] : ' ';
    if (escaped == '"' || escaped == '\\' || escaped == '\n') ++i;
    if (escaped != '\n') text_ += rest_[i];
  }
  if (depth != 0) builder_.refuse(line_, "a string is not closed");
  skip(i + 1);
}

void Tokens::advance() {
  skip_blanks_and_comments();
  line_ = next_line_;
  text_.clear();
  kind_ = rest_.empty() ? Kind::end : Kind::string;
  if (rest_.empty()) return;
  if (rest_[0] == '"' || (is_dot_ && rest_[0] == '<')) return read_string();
  const std::string_view signs = is_dot_ ? "[]{};,=:+" : "[]";
  const auto sign_length = [&](std::size_t at) -> std::size_t {
    return is_dot_ && (rest_.substr(at, 2) == "--" || rest_.substr(at, 2) == "->") ? 2
           : signs.find(rest_[at]) != std::string_view::npos                       ? 1
                                                                                   : 0;
  };
  std::size_t length = sign_length(0);
  kind_ = length > 0 ? Kind::sign : Kind::word;
  while (kind_ == Kind::word && length < rest_.size() && sign_length(length) == 0 &&
         std::string_view(" \t\n\"").find(rest_[length]) == std::string_view::npos &&
         rest_.substr(length, 2) != "//" && rest_.substr(length, 2) != "/*") {
    ++length;
  }
  text_ = rest_.substr(0, length);
  skip(length);
}

void Tokens::unexpected(std::string_view wanted) const {
  builder_.refuse(line_, "expected ", wanted, ", and found ",
                  at_end() ? "the end of the file" : in_quotes(text_));
}

bool Tokens::accept(std::string_view text) {
  if (!is(text)) return false;
  advance();
  return true;
}

void Tokens::expect(std::string_view text) {
  if (!accept(text)) unexpected(in_quotes(text));
}

std::string Tokens::value() {
  std::string whole;
  do {
    if (kind_ == Kind::end || kind_ == Kind::sign) unexpected("a name or a value");
    whole += text_;
    advance();
  } while (accept("+"));
  return whole;
}

void Tokens::check_depth(int depth) const {
  if (depth > max_nesting)
    throw LimitExceeded(builder_.file.where(line_), "brackets are nested more than ", max_nesting, " deep");
}

}  // namespace sisq
