#include "daemon/system/clock.hpp"

#include <fmt/core.h>

#include <ctime>

namespace notecue {

std::string utc_text(Time utc) {
  const std::time_t seconds = utc.count() / 1'000'000;
  std::tm date{};
  ::gmtime_r(&seconds, &date);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}Z", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday,
                     date.tm_hour, date.tm_min, date.tm_sec, utc.count() % 1'000'000);
}

}  // namespace notecue
