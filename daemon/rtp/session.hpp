#pragma once
#include <memory>
#include <random>
#include <vector>

#include "daemon/rtp/held_keys.hpp"
#include "daemon/rtp/peer.hpp"

namespace notecue::rtp {

// Who is in a session.
struct Presence {
  std::string peers;           // that are there, by name and address; empty if none is
  std::string absence;         // why the last has gone, or the call fails; empty if nothing has happened yet
  bool is_ready = false;       // one can be sent MIDI
  bool is_confirmed = false;   // and it answers
  std::uint64_t arrivals = 0;  // how often one has become ready
  bool operator==(const Presence&) const = default;
};

// Our side of a session. A listener accepts invitations; a caller invites one peer, for as long as it takes and again
// whenever that has gone. It allocates only when peers come and go, and to tell of them. One thread at a time.
class Session final : Peer::Host {
 public:
  static constexpr std::size_t most_peers = 16;
  static constexpr Time call_interval = std::chrono::milliseconds(500);
  // A Mac does not call again by itself, so a silent one keeps its place for when the network is back.
  static constexpr Time longest_absence = std::chrono::minutes(10);

  // A known machine may take a stranger's place.
  enum class Standing : std::uint8_t { unwelcome, stranger, known };

  class Host {
   public:
    virtual void transmit(Port port, const Endpoint& to, Bytes packet) noexcept = 0;
    // One whole MIDI message.
    virtual void play(const Endpoint& from, Bytes message, Time time) noexcept = 0;
    virtual void count(Fault fault, int packets) noexcept = 0;
    [[nodiscard]] virtual Standing standing_of(const Endpoint& machine) const noexcept = 0;

   protected:
    ~Host() = default;
  };

  Session(RtpRole role, std::string name, std::uint32_t seed, Host& host);

  // For invitations from now on.
  void rename(std::string name) { name_ = std::move(name); }
  // Of a caller: the control port to invite, at each of these addresses in turn.
  void call(std::vector<Endpoint> addresses) { addresses_ = std::move(addresses); }
  // Of a listener: the control ports of those who were in the session before a restart. Each is invited until it joins
  // or refuses, for as long as a silent peer would keep its place.
  void call_back(std::vector<Endpoint> former, Time now);
  // Of a listener whose host has changed its mind. Says goodbye to those who could not join now.
  void dismiss_unwelcome(Time now);

  void receive(Port port, const Endpoint& from, Bytes bytes, Time arrival, Time now);
  // Whole MIDI messages, to every peer that is ready. A lost one is offered again until it `expires`.
  void send(Bytes midi, Time expires, Time now) noexcept;
  void advance(Time now);
  [[nodiscard]] Time deadline() const noexcept;
  // Says goodbye to all.
  void leave(Time now);

  [[nodiscard]] Presence presence() const;
  // Whom a listener would call back if it restarted now.
  [[nodiscard]] std::vector<Endpoint> acquaintances() const;
  // Changes whenever either may have.
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }
  // The last sign of life from a peer that has joined.
  [[nodiscard]] Time heard_at() const noexcept { return heard_at_; }
  [[nodiscard]] bool is_calling() const noexcept;

 private:
  void on_exchange(Port port, const Endpoint& from, const Exchange& exchange, Time now);
  std::optional<Fault> admit(Port port, const Endpoint& from, const Exchange& invitation, Time now);
  bool make_room(Standing standing, Time now);
  void on_answer(Port port, const Endpoint& from, const Exchange& answer, Time now);
  void invite(Time now);
  void invite_former(Time now);
  [[nodiscard]] Time invitation_due() const noexcept;
  void dismiss(Peer& peer, const char* why, Time now);
  void say(Exchange::Verb verb, std::uint32_t token, Port port, const Endpoint& to) noexcept;

  [[nodiscard]] Peer* find(std::uint32_t ssrc, const Endpoint& from) const noexcept;
  Peer& add(const Exchange& exchange, const Endpoint& control, Time now);
  void remove(Peer& peer, const char* why, Time now);
  void release_keys(const Peer& peer, Time now) noexcept;
  void set_absence(std::string why);
  // Does `action` to it, and takes note of what has become of it.
  template <class Action>
  void tend(Peer& peer, Time now, const Action& action);

  void transmit(Port port, const Endpoint& to, Bytes packet) noexcept override { host_.transmit(port, to, packet); }
  void play(const Peer& from, Bytes message, Time time) noexcept override;
  void count(Fault fault, int packets) noexcept override { host_.count(fault, packets); }

  RtpRole role_;
  std::string name_;
  Host& host_;
  std::mt19937 random_;
  std::uint32_t ssrc_;
  std::vector<std::unique_ptr<Peer>> peers_;
  HeldKeys held_;
  std::string absence_;
  std::uint64_t arrivals_ = 0;
  std::uint64_t revision_ = 0;
  Time heard_at_ = Time::min();

  std::vector<Endpoint> addresses_;  // of a caller
  std::vector<Endpoint> former_;     // of a listener: those who are being called back
  Time former_forgotten_at_{};
  std::uint32_t token_;
  std::size_t calls_ = 0;  // since the last answer
  Time call_due_ = Time::min();
};

}  // namespace notecue::rtp
