#pragma once
#include <array>
#include <cstdint>

namespace notecue::rtp {

// Why packets came to nothing.
enum class Fault : std::uint8_t { unreadable, foreign, unwelcome, crowded, lost, unmended, long_sysex };

// In that order, as a `dropped` event gives them.
inline constexpr std::array fault_reasons{
    "not readable as RTP-MIDI",
    "their sender has not joined the RTP-MIDI session",
    "an invitation came from a machine that may not join the session; see senders and peers",
    "an invitation came when the session was full",
    "lost on the network, with no journal to recover them from",
    "lost on the network, and the journal could not bring back all of it",
    "a SysEx message was longer than 8 KiB",
};

}  // namespace notecue::rtp
