#include "space/orbit_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "space/orbit_kernels.cpp"
#include <hwy/foreach_target.h>
// This must come second.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double greatest_sum(const double* a, double factor, const double* b, std::int64_t length) {
  const hn::CappedTag<double, orbit_kernel_width / 2> tag;
  const auto lanes = static_cast<std::int64_t>(hn::Lanes(tag));
  const auto sum_at = [&](std::int64_t i) HWY_ATTR {
    return hn::MulAdd(hn::Set(tag, factor), hn::LoadU(tag, b + i), hn::LoadU(tag, a + i));
  };
  auto greatest = hn::Zero(tag);
  for (std::int64_t i = 0; i < length; i += 2 * lanes)
    greatest = hn::Max(greatest, hn::Max(sum_at(i), sum_at(i + lanes)));
  return hn::GetLane(hn::MaxOfLanes(tag, greatest));
}

void set_sum(const double* a, double factor, const double* b, std::int64_t length, double* result) {
  const hn::CappedTag<double, orbit_kernel_width / 2> tag;
  for (std::int64_t i = 0; i < length; i += static_cast<std::int64_t>(hn::Lanes(tag))) {
    hn::StoreU(hn::MulAdd(hn::Set(tag, factor), hn::LoadU(tag, b + i), hn::LoadU(tag, a + i)), tag,
               result + i);
  }
}

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sisq {

HWY_EXPORT(greatest_sum);
HWY_EXPORT(set_sum);

double greatest_sum(const double* a, double factor, const double* b, std::int64_t length) {
  return HWY_DYNAMIC_DISPATCH(greatest_sum)(a, factor, b, length);
}

void set_sum(const double* a, double factor, const double* b, std::int64_t length, double* result) {
  HWY_DYNAMIC_DISPATCH(set_sum)(a, factor, b, length, result);
}

}  // namespace sisq
#endif
