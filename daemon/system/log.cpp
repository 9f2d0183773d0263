#include "daemon/system/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/ansicolor_sink.h>

#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include "daemon/system/machine.hpp"

namespace notecue::log {
namespace {

// A program that a service starts inherits the variable, so it must name this very stream.
bool goes_to_journal() {
  struct stat stream {};
  return ::fstat(STDERR_FILENO, &stream) == 0 &&
         fmt::format("{}:{}", stream.st_dev, stream.st_ino) == environment("JOURNAL_STREAM");
}

struct Logger : spdlog::logger {
  Logger() : logger("notecue", std::make_shared<spdlog::sinks::ansicolor_stderr_sink_mt>(colours())) {
    set_pattern(is_journal ? "%v" : "%n: %^%l%$: %v");
  }
  const bool is_journal = goes_to_journal();
  static spdlog::color_mode colours() {
    return std::getenv("NO_COLOR") != nullptr ? spdlog::color_mode::never : spdlog::color_mode::automatic;
  }
};

Logger& logger() {
  static Logger instance;
  return instance;
}

void write(spdlog::level::level_enum level, std::string_view message) {
  if (!logger().is_journal) return logger().log(level, "{}", message);
  // The journal takes a line's priority from this prefix.
  logger().log(level, "<{}>{}", level == spdlog::level::err ? 3 : level == spdlog::level::warn ? 4 : 6, message);
}

}  // namespace

void info(std::string_view message) { write(spdlog::level::info, message); }
void warn(std::string_view message) { write(spdlog::level::warn, message); }
void error(std::string_view message) { write(spdlog::level::err, message); }

void show_times() {
  if (!logger().is_journal) logger().set_pattern("%T.%e %^%l%$: %v");
}

}  // namespace notecue::log
