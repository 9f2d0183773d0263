#include "daemon/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/ansicolor_sink.h>

#include <cstdlib>

namespace notecue::log {
namespace {

struct Logger : spdlog::logger {
  Logger() : logger("notecue", std::make_shared<spdlog::sinks::ansicolor_stderr_sink_mt>(colours())) {
    set_pattern("%n: %^%l%$: %v");
  }
  static spdlog::color_mode colours() {
    return std::getenv("NO_COLOR") != nullptr ? spdlog::color_mode::never : spdlog::color_mode::automatic;
  }
};

Logger& logger() {
  static Logger instance;
  return instance;
}

void write(spdlog::level::level_enum level, std::string_view message) {
  logger().log(level, spdlog::string_view_t(message.data(), message.size()));
}

}  // namespace

void info(std::string_view message) { write(spdlog::level::info, message); }
void warn(std::string_view message) { write(spdlog::level::warn, message); }
void error(std::string_view message) { write(spdlog::level::err, message); }

void show_times() { logger().set_pattern(std::getenv("JOURNAL_STREAM") != nullptr ? "%l: %v" : "%T.%e %^%l%$: %v"); }

}  // namespace notecue::log
