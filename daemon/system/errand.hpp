#pragma once
#include <future>
#include <thread>

#include "daemon/system/doorbell.hpp"

namespace notecue {

// Runs `job`, which may block for long, on a thread that is never joined: a silent name server must not hold up the
// program's end. So the job must own all that it uses. The bell rings when the result is there.
template <class Job>
auto run_errand(std::shared_ptr<Doorbell> bell, Job job) {
  std::packaged_task task(std::move(job));
  auto result = task.get_future();
  std::thread([task = std::move(task), bell = std::move(bell)]() mutable {
    task();
    bell->ring();
  }).detach();
  return result;
}

template <class Result>
bool is_back(const std::future<Result>& errand) {
  return errand.valid() && errand.wait_for(Time::zero()) == std::future_status::ready;
}

}  // namespace notecue
