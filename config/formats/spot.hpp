#pragma once
#include <cstdint>

namespace notecue {

// Where a note is written.
struct Spot {
  std::int32_t bar = 1;
  float beat = 1;          // from 1, in the time signature's lower number: 6/8 has six
  std::uint8_t staff = 0;  // from 1, and 0 if the format has none
  std::uint8_t voice = 0;  // likewise
};

}  // namespace notecue
