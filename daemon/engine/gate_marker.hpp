#pragma once
#include "daemon/cues/show_state.hpp"

// How a take tells a scan where the `once`, `every` and `cooldown` of a cue or a pattern stand:
// "gate SPENT PLAYINGS FIRED NAME". FIRED is in microseconds on the input's clock, or "-".
namespace notecue {

struct GateMarker {
  std::string_view name;  // that of a Script::NamedGate
  ShowState::GateState state;

  // Nothing if it is not what text() gives.
  static std::optional<GateMarker> of_text(std::string_view text);
  [[nodiscard]] std::string text() const;
};

}  // namespace notecue
