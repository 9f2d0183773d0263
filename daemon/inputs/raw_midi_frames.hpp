#pragma once
#include "daemon/inputs/midi_parser.hpp"

// From Linux 5.14 on, a raw MIDI device can give its bytes in frames that tell when they came.
namespace notecue {

// False if it is another kind of device, or an older kernel. It gives plain bytes then.
bool ask_for_frames(int descriptor) noexcept;
// Of what one read has given, into room for a whole number of frames. Times are on the monotonic clock.
void parse_frames(Bytes frames, MidiParser& parser, MessageSink& sink) noexcept;
// How many bytes the device's buffer has had no room for. They are told once all that came before them is read.
std::size_t take_overruns(int descriptor) noexcept;

}  // namespace notecue
