#include <fmt/core.h>

#include "config/input_error.hpp"
#include "daemon/inputs/backends.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/inputs/stranger_sink.hpp"
#include "daemon/rtp/station.hpp"
#include "daemon/system/access.hpp"

namespace notecue {
namespace {

class RtpInput final : public Listener, rtp::Member {
 public:
  RtpInput(RtpSource source, const InputContext& context, MessageSink& sink)
      : source_(std::move(source)),
        sink_(sink),
        stranger_sink_(context.config.name, source_.senders, sink, context.reports),
        status_(context.config.name, context.reports, &sink) {
    for (const char* reason : rtp::fault_reasons)
      faults_.push_back(context.reports.counter("packets", context.config.name, reason));
    const int error =
        membership_.emplace(source_.address, source_.role, source_.session, context.state_file, member(), context.clock)
            .bind_error();
    if (context.if_taken == IfTaken::wait || (error != EADDRINUSE && error != EACCES)) return;
    const auto& [host, port] = source_.address;
    throw InputError(
        context.config.place,
        fmt::format("cannot listen on UDP ports {} and {} of {}: {}", port, port + 1, host, error_text(error)),
        "Choose two free ports above 1023, or stop the program that has one of these");
  }

 private:
  using Standing = rtp::Session::Standing;

  rtp::Member& member() noexcept { return *this; }
  [[nodiscard]] bool is_input() const noexcept override { return true; }

  // The machine that an input calls is one that the show names.
  [[nodiscard]] Standing standing_of(const Endpoint& machine) const noexcept override {
    if (source_.role == RtpRole::caller || is_known(machine.get(), source_.senders)) return Standing::known;
    return source_.senders.limit_notes ? Standing::unwelcome : Standing::stranger;
  }

  // Each message is whole, so one parser serves all peers.
  void play(const Endpoint& from, Bytes message, Time time) noexcept override {
    parser_.parse(message, time, standing_of(from) == Standing::known ? sink_ : stranger_sink_);
  }

  void count(rtp::Fault fault, int packets) noexcept override {
    faults_[static_cast<std::size_t>(fault)]->add(packets);
  }

  void on_presence(const rtp::Presence& presence) override {
    if (presence.peers.empty()) status_.absent(presence.absence);
    if (std::exchange(peers_, presence.peers) != peers_ && !peers_.empty()) status_.connected(peers_);
  }

  RtpSource source_;
  MessageSink& sink_;
  StrangerSink stranger_sink_;
  MidiParser parser_;
  InputStatus status_;
  std::string peers_;
  std::vector<std::shared_ptr<LossCounter>> faults_;
  std::optional<rtp::Membership> membership_;
};

}  // namespace

Input open_input(const RtpSource& source, const InputContext& context) {
  return context.open_live([&](MessageSink& sink) { return std::make_unique<RtpInput>(source, context, sink); });
}

}  // namespace notecue
