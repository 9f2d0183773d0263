#include <fcntl.h>
#include <fmt/core.h>
#include <mosquitto.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <fstream>

#include "config/show/address.hpp"
#include "daemon/outputs/backends.hpp"
#include "daemon/outputs/host_lookup.hpp"
#include "daemon/outputs/in_flight.hpp"
#include "daemon/outputs/renderer.hpp"
#include "daemon/outputs/tls_library.hpp"
#include "daemon/system/detached_task.hpp"
#include "daemon/system/machine.hpp"

namespace notecue {
namespace {

constexpr Time time_to_connect = std::chrono::seconds(5);
// libmosquitto holds back what exceeds its own limit, and would send that later.
constexpr int most_in_flight = 1000;
constexpr Time time_to_echo = std::chrono::seconds(2);

// The same after a power cut, so that the broker ends the old session at once. Otherwise that session's will would
// later overwrite "online". It has the 23 letters and digits that every broker must take.
std::string usual_client_id(const std::filesystem::path& show_file, const std::string& output) {
  std::string machine;
  std::ifstream("/etc/machine-id") >> machine;
  std::error_code ignored;
  const std::string file = std::filesystem::absolute(show_file, ignored).lexically_normal();
  return fmt::format("notecue{:016x}",
                     std::hash<std::string>()(fmt::format("{} {} {} {}", machine, host_name(), file, output)));
}

struct Publication {
  explicit Publication(std::string_view bytes) : parts(split_parts<3>(bytes)) {}
  [[nodiscard]] int qos() const { return parts[0][0] - '0'; }
  [[nodiscard]] bool retain() const { return parts[0][1] == '1'; }
  [[nodiscard]] const char* topic() const { return parts[1].data(); }
  [[nodiscard]] const char* payload() const { return parts[2].data(); }
  [[nodiscard]] int size() const { return static_cast<int>(parts[2].size()); }

  std::array<std::string_view, 3> parts;
};

// One connection. The next gets a new client, since an old one would publish again what it has kept.
class Session {
 public:
  // Gives the session with its trouble. Blocks while libmosquitto looks up `host`.
  Session(const MqttTarget& target, const std::string& will, const std::string& host, const char* bind_to) {
    [[maybe_unused]] static const int ready = mosquitto_lib_init();
    client_.reset(mosquitto_new(target.client_id.c_str(), true, this));
    if (!check(client_ ? MOSQ_ERR_SUCCESS : MOSQ_ERR_ERRNO)) return;
    listen();
    mosquitto_int_option(client(), MOSQ_OPT_SEND_MAXIMUM, most_in_flight);
    const Remote& remote = target.remote;
    if (!remote.username.empty()) {
      const char* password = remote.password.empty() ? nullptr : remote.password.c_str();
      check(mosquitto_username_pw_set(client(), remote.username.c_str(), password));
    }
    if (remote.tls) use_tls(remote);
    if (!will.empty()) {
      const Publication last(will);
      check(mosquitto_will_set(client(), last.topic(), last.size(), last.payload(), last.qos(), last.retain()));
    }
    if (!trouble.empty()) return;
    // libmosquitto sets up TLS at its first use, with no lock. The wait has a limit, since the holder's look-up may
    // hang.
    static std::timed_mutex first_use;
    static std::atomic<bool> is_set_up = false;
    std::unique_lock lock(first_use, std::defer_lock);
    if (remote.tls && !is_set_up)
      static_cast<void>(lock.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(500)));
    const int status =
        mosquitto_connect_bind_async(client(), host.c_str(), remote.address.port, target.ping_seconds, bind_to);
    if (check(status) && remote.tls) is_set_up = true;
  }

  [[nodiscard]] mosquitto* client() const { return client_.get(); }
  [[nodiscard]] int socket() const { return client_ ? mosquitto_socket(client()) : -1; }
  [[nodiscard]] bool wants_write() const { return mosquitto_want_write(client()); }

  // Keeps the first trouble, which is the cause of the rest.
  bool check(int status) {
    if (status != MOSQ_ERR_SUCCESS && trouble.empty()) {
      was_turned_away = status != MOSQ_ERR_ERRNO && status != MOSQ_ERR_EAI;
      trouble =
          status == MOSQ_ERR_CONN_LOST ? "the broker closed the connection" : sentence(mosquitto_strerror(status));
    }
    return trouble.empty();
  }

  // Gives the message's number, or 0.
  int publish(const Publication& publication) {
    int number = 0;
    const int status = mosquitto_publish(client(), &number, publication.topic(), publication.size(),
                                         publication.payload(), publication.qos(), publication.retain());
    const bool is_unfit = status == MOSQ_ERR_INVAL || status == MOSQ_ERR_MALFORMED_UTF8;
    return !is_unfit && check(status) ? number : 0;
  }

  // Asks for a sign that the broker has read all that came before, and gives its number, or 0. Every broker must answer
  // an UNSUBSCRIBE, even from a topic that was never subscribed to, and libmosquitto has no call that pings.
  int ask_for_echo() {
    int number = 0;
    return check(mosquitto_unsubscribe(client(), &number, "notecue/ping")) ? number : 0;
  }

  void exchange() {
    if (!trouble.empty() || !check(mosquitto_loop_read(client(), 1))) return;
    if (wants_write() && !check(mosquitto_loop_write(client(), 1))) return;
    check(mosquitto_loop_misc(client()));
  }

  std::string trouble;
  bool was_turned_away = false;
  bool is_accepted = false;
  std::vector<int> receipts;

 private:
  static Session& of(void* self) { return *static_cast<Session*>(self); }
  static std::string sentence(std::string_view text) {
    return std::string(text.substr(0, text.find_last_not_of('.') + 1));
  }

  void listen() {
    mosquitto_connect_callback_set(client(), [](mosquitto*, void* self, int refusal) {
      of(self).is_accepted = refusal == 0;
      if (refusal != 0) of(self).turn_away(sentence(mosquitto_connack_string(refusal)));
    });
    mosquitto_publish_callback_set(client(),
                                   [](mosquitto*, void* self, int number) { of(self).receipts.push_back(number); });
    mosquitto_unsubscribe_callback_set(client(),
                                       [](mosquitto*, void* self, int number) { of(self).receipts.push_back(number); });
    // The only place where it says what was wrong with a certificate.
    mosquitto_log_callback_set(client(), [](mosquitto*, void* self, int level, const char* text) {
      if (level == MOSQ_LOG_ERR) of(self).turn_away(sentence(text));
    });
  }

  void turn_away(std::string why) {
    if (trouble.empty()) trouble = std::move(why);
    was_turned_away = true;
  }

  void use_tls(const Remote& remote) {
    const auto name = [](const std::filesystem::path& file) { return file.empty() ? nullptr : file.c_str(); };
    const auto no_passphrase = [](char*, int, int, void*) { return 0; };  // or OpenSSL would ask on the terminal
    if (remote.ca_file.empty()) check(mosquitto_int_option(client(), MOSQ_OPT_TLS_USE_OS_CERTS, 1));
    check(mosquitto_tls_set(client(), name(remote.ca_file), remote.ca_file.empty() ? "/etc/ssl/certs" : nullptr,
                            name(remote.cert_file), name(remote.key_file), no_passphrase));
  }

  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_{nullptr, mosquitto_destroy};
};

// A frozen broker's computer takes what is published, and the broker passes it on when it thaws, even if the connection
// has been cut. So a message waits in the outbox until the broker has just echoed. One of qos 0 is confirmed by the
// next echo.
class MqttLink final : public Link {
 public:
  MqttLink(const MqttTarget& target, std::string will, Outbox& outbox, const Resolver& resolver)
      : target_(target),
        will_(std::move(will)),
        outbox_(outbox),
        lookup_(target.remote.address, outbox, resolver),
        in_flight_(outbox) {}

  void work() override {
    found_ = lookup_.tend();
    if (found_ && !session_ && !connecting_.valid() && outbox_.now() >= backoff_.deadline(outbox_)) start_connecting();
    if (is_ready(connecting_)) {
      session_ = connecting_.get();
      give_up_ = outbox_.now() + time_to_connect;
      // libmosquitto closes its socket on any trouble, before what is left in it can be discarded.
      socket_ = Descriptor(::fcntl(session_->socket(), F_DUPFD_CLOEXEC, 0));
      is_reached_ = false;
    }
    if (!session_) return;
    if (!is_reached_) reach();
    if (is_reached_) converse();
    if (!is_open_ && session_->trouble.empty() && outbox_.now() >= give_up_) session_->trouble = "it does not answer";
    if (!session_->trouble.empty()) fail();
  }

  void wait(Time limit) override {
    limit = std::min(limit, lookup_.deadline());
    if (session_) {
      const Time ping = outbox_.now() + std::chrono::seconds(1);
      limit = std::min({limit, is_open_ ? ping : give_up_, in_flight_.deadline(), echo_due_});
    } else if (found_ && !connecting_.valid()) {
      limit = std::min(limit, backoff_.deadline(outbox_));
    }
    // During the TLS handshake libmosquitto always wants to write, and the socket would always let it.
    const bool writes = session_ && (!is_reached_ || (is_open_ && session_->wants_write()));
    if (session_ && !is_open_) limit = std::min(limit, outbox_.now() + std::chrono::milliseconds(10));
    pollfd socket{socket_.get(), static_cast<short>(writes ? POLLIN | POLLOUT : POLLIN), 0};
    outbox_.wait_until(limit, &socket);
  }

  // A broker discards the will of a client that says goodbye, so that is published first.
  void hang_up() override {
    if (connecting_.valid()) connecting_.wait_for(farewell_time);
    if (is_open_ && outbox_.queued() == 0) {
      outbox_.stop_keep_alive();
      const Time limit = outbox_.now() + farewell_time;
      if (!will_.empty()) outbox_.put_back({will_, {}, limit, true});
      const auto is_done = [this] { return in_flight_.size() == 0 && outbox_.next() == nullptr; };
      for (converse(); !is_done() && session_->trouble.empty() && outbox_.now() < limit; converse()) wait(limit);
      if (is_done() && session_->trouble.empty()) mosquitto_disconnect(session_->client());
    }
    close("the output was closed");
  }

 private:
  void start_connecting() {
    // A certificate is checked against the name, which libmosquitto then looks up itself. It would never get past the
    // first address, but skips those that cannot be reached from the one it is bound to.
    const Endpoint& peer = lookup_.current();
    const bool by_name = target_.remote.tls;
    const char* bind_to = !by_name ? nullptr : peer.family() == AF_INET6 ? "::" : "0.0.0.0";
    connecting_ = run_detached(outbox_.wakeup(), [target = target_, will = will_, bind_to,
                                                  host = by_name ? target_.remote.address.host : numeric_host(peer)] {
      return std::make_unique<Session>(target, will, host, bind_to);
    });
  }

  void reach() {
    if (!session_->trouble.empty()) return;
    const auto error = outcome_of_connecting(socket_.get());
    if (error.value_or(0) != 0) session_->trouble = error_text(*error);
    is_reached_ = error == 0;
    if (is_reached_) tune_for_cues(socket_.get());
  }

  void converse() {
    session_->exchange();
    if (session_->is_accepted && !is_open_) {
      is_open_ = true;
      backoff_.connected(outbox_.now());
      outbox_.connected(to_string(target_.remote.address) + " as " + target_.client_id);
      outbox_.greet();
    }
    if (!is_open_) return;
    // A broker that waits for our acknowledgement before its next small packet would otherwise wait 40 ms.
    set_option(socket_.get(), IPPROTO_TCP, TCP_QUICKACK, 1);
    bool has_echoed = false;
    for (const int receipt : std::exchange(session_->receipts, {})) {
      has_echoed = has_echoed || receipt == echo_;
      in_flight_.confirm(receipt);
    }
    if (has_echoed) {
      echo_ = 0;
      echo_due_ = never;
    }
    if (session_->trouble.empty() && (!in_flight_.settle(socket_.get()) || outbox_.now() >= echo_due_)) {
      session_->trouble = "the broker has stopped answering";
    }
    while (session_->trouble.empty() && !session_->wants_write()) {
      in_flight_.written(socket_.get());
      const OutgoingMessage* message = in_flight_.size() < most_in_flight ? outbox_.next() : nullptr;
      if (message == nullptr || !(has_echoed || message->is_own)) break;
      publish(outbox_.take());
    }
    if (session_->trouble.empty() && echo_ == 0 && (is_echo_owed_ || outbox_.next() != nullptr)) ask_for_echo();
  }

  void ask_for_echo() {
    echo_ = session_->ask_for_echo();
    echo_due_ = outbox_.now() + time_to_echo;
    if (echo_ != 0) in_flight_.expect(echo_);
    is_echo_owed_ = false;
  }

  void publish(OutgoingMessage message) {
    const Publication publication(message.bytes);
    const bool has_receipt = publication.qos() > 0;
    const int number = session_->publish(publication);
    if (number == 0 && session_->trouble.empty()) return outbox_.dropped(message, "MQTT does not allow its topic");
    const bool needs_echo = !has_receipt && !message.is_own;
    is_echo_owed_ = is_echo_owed_ || needs_echo;
    in_flight_.add(std::move(message), needs_echo || number == 0 ? InFlight::receipt_to_come
                                       : has_receipt             ? number
                                                                 : 0);
  }

  void fail() {
    const std::string why = session_->trouble;
    const Time now = outbox_.now();
    if (is_open_) {
      backoff_.lost(now);
      outbox_.absent(why);
    } else if (session_->was_turned_away || lookup_.move_on()) {
      if (session_->was_turned_away) backoff_.turned_away(now);
      if (!session_->was_turned_away) backoff_.unreachable(now);
      outbox_.absent("cannot connect to " + to_string(target_.remote.address) + ": " + why);
    }
    close(why);
  }

  void close(const std::string& why) {
    in_flight_.abandon(socket_.get(), why);
    outbox_.stop_keep_alive();
    session_.reset();
    socket_ = Descriptor();
    is_open_ = false;
    echo_ = 0;
    echo_due_ = never;
    is_echo_owed_ = false;
  }

  MqttTarget target_;
  std::string will_;
  Outbox& outbox_;
  HostLookup lookup_;
  bool found_ = false;
  Backoff backoff_;
  std::future<std::unique_ptr<Session>> connecting_;
  std::unique_ptr<Session> session_;
  Descriptor socket_;
  bool is_reached_ = false;  // by TCP
  bool is_open_ = false;     // by MQTT
  Time give_up_{};
  int echo_ = 0;  // the number of the one that is awaited
  Time echo_due_ = never;
  bool is_echo_owed_ = false;  // to a message of qos 0
  InFlight in_flight_;
};

}  // namespace

Backend backend_of(const MqttTarget& target) {
  const auto make = [target](const LinkContext& context) {
    start_tls_library();
    MqttTarget named = target;
    if (named.client_id.empty()) named.client_id = usual_client_id(context.files.show, context.name);
    return std::make_unique<MqttLink>(named, target.will ? rendered_alone(*target.will, context.box) : "",
                                      context.outbox, context.resolver);
  };
  return {.make_link = make, .box = target.client_id, .greeting = target.online};
}

}  // namespace notecue
