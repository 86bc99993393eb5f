#include "read/column_evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace sisq {
namespace {

constexpr std::size_t most_sampled_rows = 5000;
constexpr std::size_t most_sampled_columns = 40;

/// Fewer rows than this show no pattern.
constexpr std::size_t least_telling_rows = 3;

/// The ends of a graph with a few cycles share at least this much of their labels.
constexpr double overlap_of_ends = 0.3;

/// In a list of all pairs of three nodes, a third of the rows are self-loops. No list of links has more.
constexpr double most_self_loops = 0.34;

/// Without a header, only so many rows can speak against the custom.
constexpr std::size_t rows_against_custom = 5;

/// Over this many rows, a column of weights that is drawn from the labels' range hardly avoids both ends.
constexpr std::size_t rows_against_chance = 12;

/// An example that is typed by hand may well have the weights 1, 2, 3 and so on, up to this.
constexpr std::size_t most_counted_weights = 9;

/// Of the times of contacts, at most this share are labels too.
constexpr double most_times_among_labels = 0.2;

/// A clock ticks in steps, more often than this, or counts the seconds since 1970.
constexpr std::size_t least_ticks = 5;
constexpr std::int64_t least_unix_time = 100'000'000;

constexpr double zeros_of_a_matrix = 0.2;

}  // namespace

ColumnEvidence::ColumnEvidence(const Table& table, std::size_t first_line) {
  table.for_each_row(first_line, [&](const Row& row) {
    const std::size_t count = row.fields.size() - (row.fields.back().starts_with('{') ? 1 : 0);
    if (count < 2) return true;
    widths_.insert(count);
    columns_.resize(std::max(columns_.size(), std::min(count, most_sampled_columns)));
    for (std::size_t i = 0; i < std::min(count, columns_.size()); ++i) {
      const std::string_view field = row.fields[i];
      if (is_missing_value(field)) continue;
      Column& column = columns_[i];
      const auto number = Table::number(field);
      const bool is_whole = number && *number == std::floor(*number) && std::abs(*number) < 1e15;
      column.kind = std::max(column.kind, is_whole ? Kind::whole : number ? Kind::fraction : Kind::text);
      column.fields.resize(rows_);
      column.values.insert(
          column.fields.emplace_back(is_whole ? std::to_string(std::llround(*number)) : field));
      (table.is_quoted(field) ? column.is_ever_quoted : column.is_all_quoted) = table.is_quoted(field);
    }
    return ++rows_ < most_sampled_rows;
  });
  for (Column& column : columns_) column.fields.resize(rows_);
}

std::size_t ColumnEvidence::shared(int a, int b) const {
  return std::ranges::count_if(columns_[a].values,
                               [&](const auto& value) { return columns_[b].values.contains(value); });
}

double ColumnEvidence::overlap(int a, int b) const {
  const std::size_t both = shared(a, b);
  const std::size_t either = columns_[a].values.size() + columns_[b].values.size() - both;
  return both == 0 ? 0 : static_cast<double>(both) / static_cast<double>(either);
}

std::size_t ColumnEvidence::equal_rows(int a, int b) const {
  return std::inner_product(columns_[a].fields.begin(), columns_[a].fields.end(), columns_[b].fields.begin(),
                            std::size_t{0}, std::plus(),
                            [](const auto& x, const auto& y) { return !x.empty() && x == y; });
}

bool ColumnEvidence::counts_up(int column) const {
  const std::vector<std::string>& fields = columns_[column].fields;
  const auto breaks = [](const std::string& a, const std::string& b) {
    return a.empty() || b.empty() || parse_integer(a).value_or(0) + 1 != parse_integer(b).value_or(0);
  };
  return columns_[column].kind == Kind::whole && rows_ >= least_telling_rows &&
         std::ranges::adjacent_find(fields, breaks) == fields.end();
}

bool ColumnEvidence::numbers_the_rows(int column) const {
  return column >= 0 && column < width() && counts_up(column) &&
         (columns_[column].fields[0] == "0" || rows_ > most_counted_weights);
}

bool ColumnEvidence::holds_dates(int column) const {
  const auto is_date = [](const std::string& value) {
    return value.find_first_not_of("0123456789-/:. TZ") == std::string::npos &&
           (value.find(':') != std::string::npos ||
            std::ranges::count_if(value, [](char c) { return c == '-' || c == '/'; }) == 2);
  };
  return columns_[column].kind == Kind::text && std::ranges::all_of(columns_[column].values, is_date);
}

std::string ColumnEvidence::implausibility(int first, bool has_header) const {
  const int second = first + 1;
  const bool has_third = second + 1 < width();
  if (rows_ > least_telling_rows && width() > 2 &&
      static_cast<double>(equal_rows(first, second)) > most_self_loops * static_cast<double>(rows_))
    return "most links would be self-loops";
  if (!has_third) return {};
  const Column& source = columns_[first];
  const Column& target = columns_[second];
  const Column& third = columns_[second + 1];
  if (source.is_all_quoted && source.kind == Kind::whole && !target.is_ever_quoted)
    return "the first column may be R's row names";
  if (source.kind == Kind::fraction || target.kind == Kind::fraction || holds_dates(first) ||
      holds_dates(second))
    return "fractions or dates would be labels";
  if (source.kind != target.kind && target.kind == third.kind)
    return "the second column is more like the third than the first";
  // Along a path both ends count up.
  const bool could_be_an_end =
      third.kind == target.kind && (has_header || equal_rows(second, second + 1) == 0);
  if (counts_up(first) && !counts_up(second) && (could_be_an_end || second + 2 < width()))
    return "the first column may count the rows";
  if (counts_up(first) && counts_up(second) && second + 2 < width())
    return "the first two columns may count the rows";
  // The children of a tree count up too, but its parents are seldom so like its weights.
  if (counts_up(second) && !counts_up(first) && rows_ >= rows_against_custom && third.kind == source.kind &&
      equal_rows(first, second + 1) == 0 && shared(first, second + 1) > 1)
    return "the second column may count the rows";
  return {};
}

bool ColumnEvidence::is_rival(int a, int b, int first, bool is_strict) const {
  const int second = first + 1;
  if (columns_[a].kind != columns_[b].kind || columns_[a].kind == Kind::fraction ||
      columns_[a].kind == Kind::empty)
    return false;
  const double own = overlap(first, second);
  const double rival = overlap(a, b);
  const bool has_no_loops = equal_rows(a, b) == 0;
  const bool fewer_loops = has_no_loops && equal_rows(first, second) > 0;
  if (columns_[a].kind == Kind::text) {
    // Words are not shared by chance. Two further columns with the same few, such as sexes, describe the
    // ends.
    return a <= second ? rival > 0 : own == 0 || fewer_loops || (rival >= own && has_no_loops);
  }
  if (has_no_loops && rows_ >= rows_against_chance && rival > own) return true;
  if (columns_[first].kind == Kind::text && own > 0) return fewer_loops && rival >= overlap_of_ends;
  if (!is_strict)
    return has_no_loops && rival >= 1.5 * overlap_of_ends &&
           (fewer_loops || (rows_ >= rows_against_custom && own < rival / 4));
  return own == 0 || (has_no_loops && (fewer_loops || rival >= own / 2)) || rival > 2 * own;
}

std::string ColumnEvidence::doubt(int first, bool has_header, int weight) const {
  if (width() < first + 2) return {};
  if (std::string reason = implausibility(first, has_header); !reason.empty()) return reason;
  const bool is_strict = has_header || width() > 3 || is_ragged();
  for (int a = first; a < width(); ++a) {
    for (int b = std::max(a + 1, first + 2); b < width(); ++b) {
      if (a == weight || b == weight) continue;
      const bool may_list_neighbours = is_ragged() && !has_header && a == first &&
                                       columns_[b].kind == columns_[a].kind &&
                                       columns_[a].kind == Kind::whole;
      if (may_list_neighbours || is_rival(a, b, first, is_strict)) return "other columns may hold nodes too";
    }
  }
  return {};
}

std::pair<int, int> ColumnEvidence::likeliest_ends() const {
  std::pair<int, int> best{0, 1};
  double best_score = 0;
  for (int a = 0; a < width(); ++a) {
    for (int b = a + 1; b < width(); ++b) {
      const double score = overlap(a, b) / static_cast<double>(1 + equal_rows(a, b)) / (counts_up(a) ? 4 : 1);
      if (score > best_score) std::tie(best_score, best) = std::tuple(score, std::pair(a, b));
    }
  }
  return best;
}

bool ColumnEvidence::may_be_contacts() const {
  if (width() < 3 || *widths_.begin() < 3 || rows_ < least_telling_rows || columns_[0].kind != Kind::whole ||
      columns_[2].values.size() < 2)
    return false;
  const auto time_of = [](const std::string& field) { return parse_integer(field).value_or(-1); };
  const auto share = [&](int column) {
    return static_cast<double>(shared(column, 1)) / static_cast<double>(columns_[column].values.size());
  };
  return time_of(columns_[0].fields[0]) >= 0 && std::ranges::is_sorted(columns_[0].fields, {}, time_of) &&
         share(0) <= most_times_among_labels && share(2) >= overlap_of_ends;
}

bool ColumnEvidence::has_clock() const {
  const std::vector<std::string>& times = columns_[0].fields;
  const std::int64_t start = parse_integer(times.front()).value_or(0);
  std::int64_t step = 0;
  for (const std::string& time : times) step = std::gcd(step, parse_integer(time).value_or(0) - start);
  return (step > 1 && columns_[0].values.size() > least_ticks) ||
         parse_integer(times.back()).value_or(0) > least_unix_time;
}

bool ColumnEvidence::is_rich_in_zeros(int first) const {
  std::size_t zeros = 0;
  for (int column = first; column < width(); ++column) {
    if (columns_[column].kind == Kind::text) return false;
    zeros += std::ranges::count(columns_[column].fields, "0");
  }
  return width() >= first + 2 && !is_ragged() &&
         static_cast<double>(zeros) >= zeros_of_a_matrix * static_cast<double>(rows_ * (width() - first));
}

}  // namespace sisq
