#include "daemon/inputs/raw_midi_frames.hpp"

#include <poll.h>
#include <sound/asound.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>

namespace notecue {

bool ask_for_frames(int descriptor) noexcept {
  const int wanted = SNDRV_PROTOCOL_VERSION(2, 0, 2);
  int version = 0;
  if (::ioctl(descriptor, SNDRV_RAWMIDI_IOCTL_PVERSION, &version) != 0 || version < wanted) return false;
  snd_rawmidi_params settings{};
  settings.stream = SNDRV_RAWMIDI_STREAM_INPUT;
  settings.buffer_size = 4096 * sizeof(snd_rawmidi_framing_tstamp);  // a serial driver makes a frame of each byte
  settings.avail_min = 1;
  settings.mode = SNDRV_RAWMIDI_MODE_FRAMING_TSTAMP | SNDRV_RAWMIDI_MODE_CLOCK_MONOTONIC;
  return ::ioctl(descriptor, SNDRV_RAWMIDI_IOCTL_USER_PVERSION, &wanted) == 0 &&
         ::ioctl(descriptor, SNDRV_RAWMIDI_IOCTL_PARAMS, &settings) == 0;
}

void parse_frames(Bytes frames, MidiParser& parser, MessageSink& sink) noexcept {
  for (snd_rawmidi_framing_tstamp frame{}; frames.size() >= sizeof frame; frames = frames.subspan(sizeof frame)) {
    std::memcpy(&frame, frames.data(), sizeof frame);
    if (frame.frame_type != 0) continue;
    const Time time = std::chrono::seconds(std::int64_t(frame.tv_sec)) + Time(frame.tv_nsec / 1000);
    parser.parse({frame.data, std::min<std::size_t>(frame.length, sizeof frame.data)}, time, sink);
  }
}

std::size_t take_overruns(int descriptor) noexcept {
  if (pollfd unread{descriptor, POLLIN, 0}; ::poll(&unread, 1, 0) != 0) return 0;
  snd_rawmidi_status status{};
  status.stream = SNDRV_RAWMIDI_STREAM_INPUT;
  return ::ioctl(descriptor, SNDRV_RAWMIDI_IOCTL_STATUS, &status) == 0 ? status.xruns : 0;
}

}  // namespace notecue
