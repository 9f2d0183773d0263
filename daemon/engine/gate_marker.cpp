#include "daemon/engine/gate_marker.hpp"

#include <fmt/core.h>

#include "config/text.hpp"
#include "matchers/core/stream.hpp"

namespace notecue {

std::optional<GateMarker> GateMarker::of_text(std::string_view text) {
  if (take_word(text) != "gate") return std::nullopt;
  const bool spent = take_word(text) == "1";
  const auto playings = parse_number<int>(take_word(text));
  const auto fired = parse_number<std::int64_t>(take_word(text));
  if (!playings || *playings < 0 || *playings > Gate::most_every || text.empty()) return std::nullopt;
  GateMarker marker{text.substr(1), {spent, *playings}};
  if (fired) marker.state.fired = Moment{.time = std::clamp(Time(*fired), -Stream::latest_time, Stream::latest_time)};
  return marker;
}

std::string GateMarker::text() const {
  return fmt::format("gate {:d} {} {} {}", state.spent, state.playings,
                     state.fired ? std::to_string(state.fired->time.count()) : "-", name);
}

}  // namespace notecue
