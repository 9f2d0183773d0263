#include "daemon/rtp/session.hpp"

#include "config/text.hpp"

namespace notecue::rtp {
namespace {

// Apple's callers give up after 12 s.
constexpr Time longest_invitation = std::chrono::seconds(15);
constexpr Time pause_when_refused = std::chrono::seconds(2);

std::string description_of(const Peer& peer) {
  const Peer::Identity& identity = peer.identity();
  return (identity.name.empty() ? "a peer" : in_quotes(identity.name)) + " at " + numeric_host(identity.control);
}

Time forgotten_at(const Peer& peer) noexcept {
  if (peer.is_there()) return never;
  return peer.heard_at() + (peer.state() == Peer::State::invited ? longest_invitation : Session::longest_absence);
}

}  // namespace

Session::Session(RtpRole role, std::string name, std::uint32_t seed, Host& host)
    : role_(role), name_(std::move(name)), host_(host), random_(seed), ssrc_(random_()), token_(random_()) {}

template <class Action>
void Session::tend(Peer& peer, Time now, const Action& action) {
  const Peer::State before = peer.state();
  const bool was_ready = peer.is_ready();
  action();
  if (peer.is_there()) heard_at_ = std::max(heard_at_, peer.heard_at());
  if (peer.state() == before) return;
  ++revision_;
  if (peer.is_there()) std::erase(former_, peer.identity().control);
  if (peer.is_ready() && !was_ready) ++arrivals_;
  if (peer.state() != Peer::State::silent) return;
  release_keys(peer, now);
  set_absence(description_of(peer) + " no longer answers");
}

void Session::receive(Port port, const Endpoint& from, Bytes bytes, Time arrival, Time now) {
  const auto pass_on = [&](std::uint32_t ssrc, const auto& action) {
    Peer* peer = find(ssrc, from);
    if (peer == nullptr) return count(Fault::foreign, 1);
    // What it sends may overtake its answer to our invitation, or that may be lost.
    if (peer->state() != Peer::State::invited) tend(*peer, now, [&] { action(*peer); });
  };
  if (const auto packet = port == Port::data ? read_packet(bytes) : std::nullopt)
    return pass_on(packet->header.ssrc, [&](Peer& peer) { peer.receive(*packet, arrival); });
  const Control control = read_control(bytes);
  if (const auto* exchange = std::get_if<Exchange>(&control)) return on_exchange(port, from, *exchange, now);
  if (const auto* sync = std::get_if<Sync>(&control))
    return pass_on(sync->ssrc, [&](Peer& peer) { peer.receive(*sync, arrival, now); });
  if (const auto* feedback = std::get_if<Feedback>(&control))
    return pass_on(feedback->ssrc, [&](Peer& peer) { peer.receive(*feedback, arrival); });
  if (const auto* limit = std::get_if<RateLimit>(&control)) return pass_on(limit->ssrc, [](Peer& /*peer*/) {});
  count(Fault::unreadable, 1);
}

void Session::on_exchange(Port port, const Endpoint& from, const Exchange& exchange, Time now) {
  if (exchange.verb == Exchange::invite) {
    const auto fault = admit(port, from, exchange, now);
    // A listener that has restarted calls back, not knowing that we call it anyway.
    if (fault && std::ranges::count(addresses_, from) == 0) count(*fault, 1);
    return say(fault ? Exchange::refuse : Exchange::accept, exchange.token, port, from);
  }
  if (exchange.verb != Exchange::bye) return on_answer(port, from, exchange, now);
  Peer* peer = find(exchange.ssrc, from);
  if (peer == nullptr) return count(Fault::foreign, 1);
  if (peer->is_there()) heard_at_ = now;
  remove(*peer, " has left the session", now);
  token_ = random_();
  call_due_ = now + call_interval;
}

std::optional<Fault> Session::admit(Port port, const Endpoint& from, const Exchange& invitation, Time now) {
  if (invitation.version != Exchange::known_version) return Fault::unreadable;
  const Standing standing = role_ == RtpRole::listener ? host_.standing_of(from) : Standing::unwelcome;
  if (standing == Standing::unwelcome) return Fault::unwelcome;
  Peer* peer = find(invitation.ssrc, from);
  if (port == Port::data) {
    if (peer == nullptr) return Fault::foreign;
    // A small device with no source of chance starts again with the same token and SSRC.
    if (peer->has_settled(now)) {
      peer->finish(now);
      release_keys(*peer, now);
      ++arrivals_;
      ++revision_;
    }
    tend(*peer, now, [&] { peer->join(from, now); });
    return std::nullopt;
  }
  if (peer != nullptr && peer->identity().token == invitation.token && peer->identity().control == from)
    return std::nullopt;  // it has asked again
  for (std::size_t index = peers_.size(); index-- > 0;) {
    if (peers_[index].get() == peer || peers_[index]->identity().control == from)
      remove(*peers_[index], " has started again", now);
  }
  if (!make_room(standing, now)) return Fault::crowded;
  add(invitation, from, now);
  return std::nullopt;
}

bool Session::make_room(Standing standing, Time now) {
  if (peers_.size() < most_peers) return true;
  const auto claim_of = [&](const auto& peer) {
    return std::tuple(host_.standing_of(peer->identity().control), peer->is_there(), peer->heard_at());
  };
  Peer& weakest = **std::ranges::min_element(peers_, {}, claim_of);
  const Standing its_standing = host_.standing_of(weakest.identity().control);
  if (weakest.is_there() ? its_standing >= standing : its_standing > standing) return false;
  dismiss(weakest, " has had to make room", now);
  return true;
}

// A caller knows it by the token alone, since a computer with several addresses may answer from another.
void Session::on_answer(Port port, const Endpoint& from, const Exchange& answer, Time now) {
  if (answer.token != token_) return count(Fault::foreign, 1);
  const Endpoint control = port == Port::control ? from : with_port(from, port_of(from) - 1);
  if (!is_calling() && std::ranges::count(former_, control) == 0) return;
  calls_ = 0;
  if (answer.verb == Exchange::refuse) {
    revision_ += std::erase(former_, control);
    if (role_ == RtpRole::listener) return;
    call_due_ = now + pause_when_refused;
    return set_absence(numeric_host(from) + " refuses the invitation; see who may connect to its session");
  }
  Peer* peer = find(answer.ssrc, from);
  if (port == Port::data) {
    if (peer != nullptr) tend(*peer, now, [&] { peer->join(from, now); });
    return;
  }
  if (peer == nullptr) {
    for (std::size_t index = peers_.size(); index-- > 0;) {
      if (role_ == RtpRole::caller || peers_[index]->identity().control == from)
        remove(*peers_[index], " has started again", now);
    }
    if (!make_room(host_.standing_of(from), now)) return;
    add(answer, from, now);
  } else if (peer->state() == Peer::State::invited) {
    set_absence(description_of(*peer) + " does not answer on its second port, " + std::to_string(port_of(from) + 1));
  }
  say(Exchange::invite, token_, Port::data, with_port(from, port_of(from) + 1));
}

void Session::call_back(std::vector<Endpoint> former, Time now) {
  former_ = std::move(former);
  former_forgotten_at_ = now + longest_absence;
}

void Session::invite_former(Time now) {
  if (now >= former_forgotten_at_) revision_ += std::exchange(former_, {}).size();
  for (const Endpoint& each : former_) {
    if (host_.standing_of(each) != Standing::unwelcome) say(Exchange::invite, token_, Port::control, each);
  }
  call_due_ = now + call_interval;
}

Time Session::invitation_due() const noexcept {
  return (is_calling() && !addresses_.empty()) || !former_.empty() ? std::max(call_due_, Time::zero()) : never;
}

void Session::dismiss_unwelcome(Time now) {
  for (std::size_t index = role_ == RtpRole::listener ? peers_.size() : 0; index-- > 0;) {
    if (host_.standing_of(peers_[index]->identity().control) == Standing::unwelcome)
      dismiss(*peers_[index], " may no longer join", now);
  }
}

void Session::dismiss(Peer& peer, const char* why, Time now) {
  say(Exchange::bye, peer.identity().token, Port::control, peer.identity().control);
  remove(peer, why, now);
}

bool Session::is_calling() const noexcept {
  return role_ == RtpRole::caller && (peers_.empty() || !peers_.front()->is_there());
}

void Session::invite(Time now) {
  const Endpoint& address = addresses_[calls_ % addresses_.size()];
  if (++calls_ == 2 && absence_.empty())
    set_absence("no RTP-MIDI session answers on UDP port " + std::to_string(port_of(address)) + " of " +
                numeric_host(address));
  say(Exchange::invite, token_, Port::control, address);
  call_due_ = now + call_interval;
}

void Session::say(Exchange::Verb verb, std::uint32_t token, Port port, const Endpoint& to) noexcept {
  const bool is_named = verb == Exchange::invite || verb == Exchange::accept;
  transmit(port, to, written(Exchange{verb, token, ssrc_, is_named ? name_ : std::string_view()}).bytes());
}

Peer* Session::find(std::uint32_t ssrc, const Endpoint& from) const noexcept {
  for (const auto& peer : peers_) {
    if (peer->identity().ssrc == ssrc && with_port(peer->identity().control, 0) == with_port(from, 0))
      return peer.get();
  }
  return nullptr;
}

Peer& Session::add(const Exchange& exchange, const Endpoint& control, Time now) {
  Peer::Identity identity{exchange.ssrc, exchange.token, std::string(exchange.name), control};
  Peer::Host& host = *this;
  return *peers_.emplace_back(
      std::make_unique<Peer>(std::move(identity), ssrc_, static_cast<std::uint16_t>(random_()), host, now));
}

void Session::remove(Peer& peer, const char* why, Time now) {
  peer.finish(now);
  release_keys(peer, now);
  if (peer.is_there()) set_absence(description_of(peer) + why);
  ++revision_;
  std::erase_if(peers_, [&](const auto& each) { return each.get() == &peer; });
}

void Session::release_keys(const Peer& peer, Time now) noexcept {
  held_.release(peer, [&](Bytes message) { host_.play(peer.identity().control, message, now); });
}

void Session::set_absence(std::string why) {
  absence_ = std::move(why);
  ++revision_;
}

void Session::play(const Peer& from, Bytes message, Time time) noexcept {
  if (held_.admits(from, message)) host_.play(from.identity().control, message, time);
}

void Session::send(Bytes midi, Time expires, Time now) noexcept {
  for (const auto& peer : peers_) {
    if (peer->is_ready()) peer->send(midi, expires, now);
  }
}

void Session::advance(Time now) {
  for (std::size_t index = peers_.size(); index-- > 0;) {
    Peer& peer = *peers_[index];
    tend(peer, now, [&] { peer.advance(now); });
    if (now >= forgotten_at(peer)) remove(peer, "", now);
  }
  if (now >= invitation_due()) role_ == RtpRole::caller ? invite(now) : invite_former(now);
}

Time Session::deadline() const noexcept {
  Time first = invitation_due();
  for (const auto& peer : peers_) first = std::min({first, peer->deadline(), forgotten_at(*peer)});
  return first;
}

void Session::leave(Time now) {
  while (!peers_.empty()) dismiss(*peers_.back(), " has been left", now);
}

std::vector<Endpoint> Session::acquaintances() const {
  std::vector<Endpoint> all = former_;
  for (const auto& peer : peers_) {
    if (peer->state() != Peer::State::invited) all.push_back(peer->identity().control);
  }
  return all;
}

Presence Session::presence() const {
  Presence presence{"", absence_, false, false, arrivals_};
  for (const auto& peer : peers_) {
    if (!peer->is_there()) continue;
    presence.peers += (presence.peers.empty() ? "" : ", ") + description_of(*peer);
    presence.is_ready = presence.is_ready || peer->is_ready();
    presence.is_confirmed = presence.is_confirmed || peer->state() == Peer::State::confirmed;
  }
  return presence;
}

}  // namespace notecue::rtp
