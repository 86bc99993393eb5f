// Where a "#" in a table begins a comment, and where it is part of a label.
#include "io/table_comments.hpp"

#include <algorithm>

#include "sisq/io/table.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr std::string_view remark_sign = " # ";

std::string_view before_remark(std::string_view field) {
  return trim(field.substr(0, field.find(remark_sign)));
}

}  // namespace

bool Table::is_comment(std::string_view line) const {
  line = trim(line);
  return line.starts_with('%') || line.starts_with("//") || line.starts_with("```") ||
         (line.starts_with('#') && !(has_hash_labels_ && is_label_with_hash(line)));
}

void Table::find_hash_signs(std::optional<bool> hash_begins_comment) {
  has_hash_labels_ = !hash_begins_comment.value_or(true);
  std::set<std::string_view> before_signs;
  Row row;
  for (Lines lines(file_); lines.next();) {
    if (lines.text().find('#', 1) == std::string_view::npos || trim(lines.text()).starts_with("# ") ||
        !cut_line(lines.text(), separator_, row) || row.fields.size() < 2)
      continue;
    has_hash_labels_ = has_hash_labels_ || (is_label_with_hash(row.fields[1]) && row.fields[1] != "#N/A");
    const std::string_view last = row.fields.back();
    if (separator_ != ' ' && !is_quoted(last) && last.find(remark_sign) != std::string_view::npos)
      before_signs.insert(before_remark(last));
  }
  has_remarks_ = !before_signs.empty();
  for (Lines lines(file_); has_remarks_ && lines.next();) {
    if (!cut_line(lines.text(), separator_, row)) continue;
    for (const std::string_view field : row.fields) {
      if (const auto known = before_signs.find(field); known != before_signs.end())
        before_remarks_.insert(*known);
    }
  }
}

// "b # remark" ends in a remark if b is a number or a label elsewhere. "Room # 2" is a label.
void Table::drop_remark(Row& row) const {
  std::string_view& last = row.fields.back();
  if (!is_quoted(last) && (number(before_remark(last)) || before_remarks_.contains(before_remark(last))))
    last = before_remark(last);
}

// Between separators, "#a,b" is a row that was commented out if a is a label elsewhere. Otherwise it may be a
// tag.
void Table::judge_commented_rows(bool is_told) {
  const std::size_t width = head_.back().fields.size();
  std::vector<std::pair<std::size_t, std::string>> doubtful;
  Row row;
  for (Lines lines(file_); lines.next();) {
    const std::string_view line = trim(lines.text());
    if (lines.number() < head_.front().line || !line.starts_with('#') || !is_comment(line) ||
        !cut_line(line.substr(1), separator_, row) || row.fields.size() != width || width < 2)
      continue;
    if (separator_ != ' ' || is_label_with_hash(line)) rows_taken_as_comments_.push_back(lines.number());
    if (!is_told && separator_ != ' ' && is_label_with_hash(line))
      doubtful.emplace_back(lines.number(), row.fields[0]);
  }
  if (doubtful.empty()) return;
  std::set<std::string, std::less<>> unseen;
  for (const auto& [line, label] : doubtful) unseen.insert(label);
  for_each_row(1, [&](const Row& data) {
    for (const std::string_view field : data.fields) {
      if (const auto seen = unseen.find(field); seen != unseen.end()) unseen.erase(seen);
    }
    return !unseen.empty();
  });
  for (const auto& [line, label] : doubtful) {
    if (!unseen.contains(label)) continue;
    throw BadInput(file_.where(line), in_quotes('#' + label),
                   " may begin a comment or be a label; give -hash_comments yes or -hash_comments no");
  }
}

}  // namespace sisq
