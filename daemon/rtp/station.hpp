#pragma once
#include <filesystem>

#include "daemon/rtp/session.hpp"
#include "daemon/system/clock.hpp"

namespace notecue::rtp {

// What peers see, unless the show names the session.
std::string usual_session_name();

// An input or an output, as its session sees it. The calls come from the session's thread, and all but on_presence()
// must be real-time safe.
class Member {
 public:
  struct Outgoing {
    Bytes midi;  // until the next call
    Time expires;
  };

  // Soon after joining, and whenever it changes. Its `absence` is empty only while the first call is unanswered.
  virtual void on_presence(const Presence& presence) = 0;
  virtual void count(Fault fault, int packets) noexcept = 0;
  [[nodiscard]] virtual Session::Standing standing_of(const Endpoint& machine) const noexcept = 0;

  // Of an input.
  [[nodiscard]] virtual bool is_input() const noexcept { return false; }
  virtual void play(const Endpoint& /*from*/, Bytes /*message*/, Time /*time*/) noexcept {}

  // Of an output.
  virtual std::optional<Outgoing> take_outgoing() noexcept { return std::nullopt; }

 protected:
  ~Member() = default;
};

class Station;

// A member's place in the session with that address and role, which has its sockets and a thread for as long as it has
// members. So a reload that replaces one keeps the session. Any thread may make and destroy one, which waits for the
// session's thread.
class Membership {
 public:
  // An empty `name` leaves that to the other members. The first member of a listener says beside which `state_file` it
  // keeps its peers, and finds those to call back; an empty one keeps none.
  Membership(const HostPort& address, RtpRole role, const std::string& name, const std::filesystem::path& state_file,
             Member& member, const Clock& clock);
  Membership(const Membership&) = delete;
  ~Membership();

  // Why a listener could not have its ports when it last tried, as an errno; else 0.
  [[nodiscard]] int bind_error() const noexcept;
  // The member has something to send.
  void notify() const noexcept;
  // See Session::heard_at().
  [[nodiscard]] Time heard_at() const noexcept;

 private:
  Station* station_;
  Member& member_;
};

}  // namespace notecue::rtp
