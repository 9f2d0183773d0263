#pragma once
#include <array>

#include "config/show/connections/settings.hpp"
#include "config/show/send.hpp"
#include "config/show/senders.hpp"

namespace notecue {

enum class RtpRole : std::uint8_t { listener, caller };

// Inputs and outputs with the same address and role share one RTP-MIDI session.
struct RtpSource {
  HostPort address;  // of the control port; the data port is the next
  RtpRole role = RtpRole::listener;
  std::string session{};  // the name that peers see; empty for the usual one
  Senders senders{};

  static constexpr std::array forms{AddressForm{"rtp://HOST:PORT", "session senders notes_from"},
                                    AddressForm{"rtp.call://HOST:PORT", "session"}};
  static RtpSource parse(const Url& url);
  void read(const Settings& settings);
  [[nodiscard]] std::string address_text() const;
  [[nodiscard]] std::string default_name() const;
  bool operator==(const RtpSource&) const = default;
};

struct RtpTarget {
  HostPort address;
  RtpRole role = RtpRole::caller;
  std::string session{};
  Senders peers{};  // the other machines that may join a listener

  using Send = MidiSend;
  static constexpr std::array forms{AddressForm{"rtp://HOST:PORT", "session"},
                                    AddressForm{"rtp.listen://HOST:PORT", "session peers"}};
  static RtpTarget parse(const Url& url);
  void read(const Settings& settings);
  [[nodiscard]] std::string address_text() const;
  bool operator==(const RtpTarget&) const = default;
};

}  // namespace notecue
