#include <algorithm>
#include <numeric>

#include "sisq/space/product_space.hpp"

namespace sisq {
namespace {

std::vector<int> sizes_of(const NodeClasses& classes) {
  std::vector<int> sizes(classes.count());
  for (int c = 0; c < classes.count(); ++c) sizes[c] = classes.size(c);
  return sizes;
}

class GraySpace : public StateSpace {
 public:
  explicit GraySpace(const ProductSpace& product)
      : StateSpace(product.classes()), size_(product.size()), sizes_(sizes_of(classes())) {}

  Index size() const override { return size_; }
  void decode(Index state, std::span<int> counts) const override { gray_code(state, sizes_, counts); }

  Index encode(std::span<const int> counts) const override {
    Index state = 0;
    for (int c = classes().count() - 1; c >= 0; --c) {
      state = state * (sizes_[c] + 1) + (state % 2 == 0 ? counts[c] : sizes_[c] - counts[c]);
    }
    return state;
  }

 private:
  Index size_;
  std::vector<int> sizes_;
};

class LevelSpace : public StateSpace {
 public:
  explicit LevelSpace(const ProductSpace& product)
      : StateSpace(product.classes()),
        below_(classes().count() + 1, std::vector<Index>(node_count() + 2, 1)) {
    below_[0][0] = 0;
    for (int c = 0; c < classes().count(); ++c) {
      below_[c + 1][0] = 0;
      for (int k = 0; k <= node_count(); ++k) {
        below_[c + 1][k + 1] = below_[c + 1][k] + with_fewer(c, classes().size(c) + 1, k);
      }
    }
  }

  Index size() const override { return below_.back().back(); }

  int level(Index state) const override {
    const std::vector<Index>& starts = below_.back();
    return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), state) - starts.begin()) - 1;
  }

  void decode(Index state, std::span<int> counts) const override {
    int left = level(state);
    state -= below_.back()[left];
    for (int c = classes().count() - 1; c >= 0; --c) {
      int low = 0;
      for (int high = std::min(left, classes().size(c)); low < high;) {
        const int middle = (low + high + 1) / 2;
        if (with_fewer(c, middle, left) <= state) {
          low = middle;
        } else {
          high = middle - 1;
        }
      }
      counts[c] = low;
      state -= with_fewer(c, low, left);
      left -= low;
    }
  }

  Index encode(std::span<const int> counts) const override {
    Index state = 0;
    int infected = 0;
    for (int c = 0; c < classes().count(); ++c) {
      infected += counts[c];
      state += with_fewer(c, counts[c], infected);
    }
    return below_.back()[infected] + state;
  }

 private:
  /// In how many ways classes 0 to c hold `infected` nodes, with fewer than `count` of them in class c.
  Index with_fewer(int c, int count, int infected) const {
    return below_[c][infected + 1] - below_[c][std::max(0, infected + 1 - count)];
  }

  /// [c][k]: in how many ways the classes before c hold fewer than k infected nodes.
  std::vector<std::vector<Index>> below_;
};

}  // namespace

void gray_code(Index position, std::span<const int> sizes, std::span<int> digits) {
  for (std::size_t c = 0; c < sizes.size(); ++c) {
    const int digit = static_cast<int>(position % (sizes[c] + 1));
    position /= sizes[c] + 1;
    digits[c] = position % 2 == 0 ? digit : sizes[c] - digit;
  }
}

std::shared_ptr<const StateSpace> ordered_space(NodeClasses classes, Ordering ordering) {
  auto product = std::make_shared<const ProductSpace>(std::move(classes));
  if (ordering == Ordering::gray) return std::make_shared<GraySpace>(*product);
  if (ordering == Ordering::level) return std::make_shared<LevelSpace>(*product);
  return product;
}

}  // namespace sisq
