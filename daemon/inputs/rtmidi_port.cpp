#include "daemon/inputs/rtmidi_port.hpp"

#include <RtMidi.h>

#include <iostream>

#include "daemon/system/clock.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {
namespace {

thread_local bool rtmidi_complained = false;

unsigned number_of(RtMidiIn& client, const std::string& sender) {
  for (unsigned number = 0, count = client.getPortCount(); number < count; ++number) {
    if (client.getPortName(number) == sender) return number;
  }
  throw std::runtime_error("the port has gone");
}

}  // namespace

RtMidiMuffler::RtMidiMuffler(Reports& reports)
    : overruns_(reports.counter("packets", "alsa", "the sequencer's buffer overran")), usual_(std::cerr.rdbuf(this)) {}

RtMidiMuffler::~RtMidiMuffler() { std::cerr.rdbuf(usual_); }

std::streamsize RtMidiMuffler::xsputn(const char* text, std::streamsize size) {
  rtmidi_complained = true;
  if (std::string_view(text, static_cast<std::size_t>(size)).find("overrun") != std::string_view::npos)
    overruns_->add();
  return size;
}

RtMidiPort::RtMidiPort(MidiApi api, const std::string& client, const std::string& port, const std::string& sender,
                       MessageSink& sink)
    : sink_(sink), wants_priority_(api == MidiApi::alsa) {  // JACK sees to its own threads
  rtmidi_complained = false;
  client_ = std::make_unique<RtMidiIn>(api == MidiApi::alsa ? RtMidi::LINUX_ALSA : RtMidi::UNIX_JACK, client);
  // Failing to reach JACK is only a warning, and every later call would open a client anew. After the server's death
  // that makes libjack free the clients that others still hold.
  if (rtmidi_complained) throw std::runtime_error("the server refused a new client");
  client_->setCallback([](double /*since_last*/, std::vector<unsigned char>* bytes,
                          void* self) { static_cast<RtMidiPort*>(self)->receive(*bytes); },
                       this);
  if (sender.empty()) {
    client_->openVirtualPort(port);
  } else {
    client_->openPort(number_of(*client_, sender), port);
  }
}

RtMidiPort::~RtMidiPort() = default;

// RtMidi's own timestamps are differences between messages, whose sum drifts.
void RtMidiPort::receive(Bytes bytes) noexcept {
  MidiParser().parse(bytes, monotonic_now(), sink_);
  if (wants_priority_) {
    wants_priority_ = false;
    ask_for_realtime(::pthread_self(), Priority::input);
  }
}

}  // namespace notecue
