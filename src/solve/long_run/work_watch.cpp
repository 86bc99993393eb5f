#include "solve/long_run/work_watch.hpp"

#include <utility>

namespace sisq {
namespace {

thread_local WorkWatch* innermost_watch = nullptr;

}  // namespace

WorkWatch::WorkWatch(std::function<void(SolveWork)> listener)
    : listener_(std::move(listener)), outer_(std::exchange(innermost_watch, this)) {}

WorkWatch::~WorkWatch() { innermost_watch = outer_; }

void WorkWatch::report(SolveWork of_cycle) {
  for (WorkWatch* watch = innermost_watch; watch != nullptr; watch = watch->outer_) {
    watch->so_far_.add(of_cycle);
    watch->listener_(watch->so_far_);
  }
}

}  // namespace sisq
