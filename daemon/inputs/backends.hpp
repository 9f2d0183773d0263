#pragma once
#include <functional>
#include <memory>

#include "config/show/show.hpp"
#include "daemon/inputs/listener.hpp"

namespace notecue {

class ThruTap;

// One open [[input]]. Destroying it closes the source, then frees the feed.
struct Input {
  std::unique_ptr<Feed> feed;
  std::unique_ptr<Listener> listener;   // of a live source
  std::function<void(Time now)> start;  // of a file: it plays from the monotonic time `now`
  ThruTap* thru = nullptr;              // of a live source; a part of its feed
};

struct InputContext {
  const InputConfig& config;
  IfTaken if_taken;
  const std::filesystem::path& state_file;  // of the show, if there is one
  Reports& reports;
  const Clock& clock;
  // For a live source: makes its feed, and has `listen` connect the source to that.
  std::function<Input(const std::function<std::unique_ptr<Listener>(MessageSink&)>& listen)> open_live;
};

// One for each kind of Source, in its own file. They throw InputError for what waiting cannot cure.
Input open_input(const MidiPortSource& source, const InputContext& context);
Input open_input(const VirtualPortSource& source, const InputContext& context);
Input open_input(const DeviceSource& source, const InputContext& context);
Input open_input(const UdpSource& source, const InputContext& context);
Input open_input(const OscSource& source, const InputContext& context);
Input open_input(const RtpSource& source, const InputContext& context);
Input open_input(const FileSource& source, const InputContext& context);

}  // namespace notecue
