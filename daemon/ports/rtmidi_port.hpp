#pragma once
#include <memory>
#include <streambuf>
#include <string>

#include "config/show/show.hpp"
#include "daemon/events/reports.hpp"
#include "daemon/inputs/midi_parser.hpp"

class RtMidiIn;
class RtMidiOut;

namespace notecue {

// RtMidi writes its troubles to std::cerr, even those that it throws. While this exists they are not printed, and
// those that mean lost input are counted.
class RtMidiMuffler final : std::streambuf {
 public:
  explicit RtMidiMuffler(Reports& reports);
  ~RtMidiMuffler() override;

 private:
  std::streamsize xsputn(const char* text, std::streamsize size) override;
  int_type overflow(int_type character) override { return traits_type::not_eof(character); }

  std::shared_ptr<LossCounter> overruns_;
  std::streambuf* usual_;
};

// One RtMidi client with one receiving port. Needs an RtMidiMuffler.
class RtMidiPort {
 public:
  // Connected to `sender`, or to nothing if that is empty. Throws std::exception.
  RtMidiPort(MidiApi api, const std::string& client, const std::string& port, const std::string& sender,
             MessageSink& sink);
  ~RtMidiPort();

 private:
  void receive(Bytes bytes) noexcept;

  MessageSink& sink_;
  bool wants_priority_;
  std::unique_ptr<RtMidiIn> client_;
};

// The same with one sending port.
class RtMidiSender {
 public:
  RtMidiSender(MidiApi api, const std::string& client, const std::string& port, const std::string& receiver);
  ~RtMidiSender();

  // One whole message. False if it was not taken.
  bool send(std::string_view bytes);

 private:
  std::unique_ptr<RtMidiOut> client_;
};

}  // namespace notecue
