#pragma once
#include <array>
#include <cstdint>
#include <string_view>

namespace notecue {

// What plays into an input; docs/reference/inputs.md says how each is heard.
enum class Instrument : std::uint8_t { keys, guitar, wind, drums };

inline constexpr auto instrument_names = std::to_array<std::string_view>({"keys", "guitar", "wind", "drums"});
constexpr std::string_view name_of(Instrument instrument) {
  return instrument_names[static_cast<std::size_t>(instrument)];
}

}  // namespace notecue
