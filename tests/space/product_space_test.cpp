#include "sisq/space/product_space.hpp"

#include "support/support.hpp"

namespace sisq::test {

TEST(Orderings, NumberEachStateOnceAndKeepTheirPromise) {
  const NodeClasses classes(twin_keys({1, 1, 2, 3, 1}));
  for (const Ordering ordering : {Ordering::binary, Ordering::gray, Ordering::level}) {
    const auto space = ordered_space(classes, ordering);
    ASSERT_EQ(space->size(), 96);
    std::vector<int> counts(5);
    for (Index state = 1; state < space->size(); ++state) {
      const std::vector<double> before(counts.begin(), counts.end());
      space->decode(state, counts);
      EXPECT_EQ(space->encode(counts), state);
      EXPECT_TRUE(ordering != Ordering::gray || distance(before, {counts.begin(), counts.end()}) == 1);
      EXPECT_TRUE(ordering != Ordering::level || space->level(state) >= space->level(state - 1));
    }
  }
}

}  // namespace sisq::test
