#pragma once

#include "read/graph_builder.hpp"

namespace sisq {

/// The words, strings and signs of GML and DOT, without their comments.
class Tokens {
 public:
  /// In DOT a backslash escapes a quote, and <...> is a string too.
  Tokens(const GraphBuilder& builder, bool is_dot)
      : builder_(builder), rest_(builder.file.text), is_dot_(is_dot) {
    advance();
  }

  bool at_end() const { return kind_ == Kind::end; }
  std::size_t line() const { return line_; }
  bool is_sign() const { return kind_ == Kind::sign; }

  /// Whether the next token is this sign or, in any letter case, this word.
  bool is(std::string_view text) const { return kind_ != Kind::string && lower_case(text_) == text; }
  /// The same, and then it is passed.
  bool accept(std::string_view text);
  void expect(std::string_view text);

  /// Passes a word or a string, and returns it.
  std::string value();

  /// Throws LimitExceeded above max_nesting.
  void check_depth(int depth) const;

 private:
  enum class Kind { word, string, sign, end };

  void advance();
  void skip(std::size_t count);
  void skip_blanks_and_comments();
  void read_string();
  [[noreturn]] void unexpected(std::string_view wanted) const;

  const GraphBuilder& builder_;
  std::string_view rest_;
  bool is_dot_;
  Kind kind_ = Kind::end;
  std::string text_;
  std::size_t line_ = 1;
  std::size_t next_line_ = 1;
};

}  // namespace sisq
