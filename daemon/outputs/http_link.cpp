#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <list>

#include "config/show/address.hpp"
#include "config/text.hpp"
#include "daemon/outputs/curl_library.hpp"
#include "daemon/outputs/host_lookup.hpp"
#include "daemon/outputs/link.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// Requests leave one after another, each when the last is answered or has had this start, so that they arrive in
// order and a server that is slow to answer still gets the next in time.
constexpr Time head_start = std::chrono::milliseconds(50);
constexpr std::size_t most_unanswered = 32;

long milliseconds_in(Time span) {
  return std::max<long>(1, std::chrono::ceil<std::chrono::milliseconds>(span).count());
}

class TextList {
 public:
  void add(const std::string& text) {
    curl_slist* longer = curl().slist_append(list_.get(), text.c_str());
    if (longer == nullptr) throw std::bad_alloc();
    if (!list_) list_.reset(longer);
  }
  [[nodiscard]] curl_slist* get() const { return list_.get(); }

 private:
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> list_{nullptr, curl().slist_free_all};
};

// One request on a connection of its own. On one that is reused, libcurl may repeat a request that was acted on.
class Request {
 public:
  Request(Letter from, const HttpTarget& target, std::span<const Endpoint> addresses) : letter(std::move(from)) {
    if (!easy_) throw std::bad_alloc();
    aim(target, addresses);
    compose(target.remote);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_FORBID_REUSE, 1L);
    set(CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
    set(CURLOPT_CONNECTTIMEOUT_MS, milliseconds_in(letter.expires - monotonic_now()));
    set(
        CURLOPT_WRITEFUNCTION, +[](char*, std::size_t size, std::size_t count, void*) { return size * count; });
    set(CURLOPT_PREREQDATA, this);
    set(
        CURLOPT_PREREQFUNCTION,
        +[](void* self, char*, char*, int, int) { return static_cast<Request*>(self)->leave(); });
    set(CURLOPT_SOCKOPTDATA, this);
    set(
        CURLOPT_SOCKOPTFUNCTION,
        +[](void* self, curl_socket_t socket, curlsocktype) { return static_cast<Request*>(self)->tune(socket); });
  }

  [[nodiscard]] CURL* easy() const { return easy_.get(); }
  // Of the answer, or 0.
  [[nodiscard]] long status() const {
    long status = 0;
    curl().easy_getinfo(easy(), CURLINFO_RESPONSE_CODE, &status);
    return status;
  }
  [[nodiscard]] std::string trouble(CURLcode code) const {
    long error = 0;
    curl().easy_getinfo(easy(), CURLINFO_OS_ERRNO, &error);
    return code == CURLE_COULDNT_CONNECT && error != 0 ? error_text(static_cast<int>(error))
                                                       : curl().easy_strerror(code);
  }

  Letter letter;
  std::optional<Time> left;

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    curl().easy_setopt(easy(), option, value);
  }

  void aim(const HttpTarget& target, std::span<const Endpoint> addresses) {
    const Remote& remote = target.remote;
    if (!is_numeric(remote.address)) {
      std::string entry = to_string(remote.address);
      char separator = ':';
      for (const Endpoint& address : addresses) {
        entry += std::exchange(separator, ',');
        entry += address.family() == AF_INET6 ? '[' + numeric_host(address) + ']' : numeric_host(address);
      }
      addresses_.add(entry);
      set(CURLOPT_RESOLVE, addresses_.get());
    }
    set(CURLOPT_PROXY, "");
    if (!remote.ca_file.empty()) {
      set(CURLOPT_CAINFO, remote.ca_file.c_str());
      set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
    }
    if (!remote.cert_file.empty()) {
      set(CURLOPT_SSLCERT, remote.cert_file.c_str());
      set(CURLOPT_SSLKEY, remote.key_file.c_str());
      set(CURLOPT_KEYPASSWD, "");  // or OpenSSL would ask on the terminal
    }
    if (!remote.username.empty()) {
      set(CURLOPT_USERNAME, remote.username.c_str());
      set(CURLOPT_PASSWORD, remote.password.c_str());
    }
    if (!target.token.empty()) headers_.add("Authorization: Bearer " + target.token);
  }

  void compose(const Remote& remote) {
    auto [method, path, headers, body] = split_parts<4>(letter.bytes);
    set(CURLOPT_URL, fmt::format("{}://{}{}", remote.tls ? "https" : "http", to_string(remote.address), path).c_str());
    set(CURLOPT_REQUEST_TARGET, path.data());
    set(CURLOPT_USERAGENT, "notecue/" NOTECUE_VERSION);
    if (!body.empty() || (method != "GET" && method != "DELETE")) {
      set(CURLOPT_POSTFIELDSIZE, static_cast<long>(body.size()));
      set(CURLOPT_POSTFIELDS, body.data());
    }
    set(CURLOPT_CUSTOMREQUEST, method.data());
    while (!headers.empty()) {
      if (const std::string_view line = take_word(headers, "\n"); !line.empty()) headers_.add(std::string(line));
    }
    headers_.add("Expect:");  // or a long body would wait for the server's leave
    set(CURLOPT_HTTPHEADER, headers_.get());
  }

  int leave() {
    const Time now = monotonic_now();
    if (now > letter.expires) return CURL_PREREQFUNC_ABORT;
    left = now;
    return CURL_PREREQFUNC_OK;
  }

  // If the cable is pulled just now, the kernel must give up rather than deliver late.
  [[nodiscard]] int tune(int socket) const {
    const Time time_left = std::max<Time>(letter.expires - monotonic_now(), std::chrono::milliseconds(300));
    set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, static_cast<unsigned>(milliseconds_in(time_left)));
    return CURL_SOCKOPT_OK;
  }

  TextList headers_;
  TextList addresses_;
  std::unique_ptr<CURL, void (*)(CURL*)> easy_{curl().easy_init(), curl().easy_cleanup};
};

class HttpLink final : public Link {
 public:
  HttpLink(const HttpTarget& target, Outbox& outbox, const Resolver& resolver)
      : target_(target), outbox_(outbox), lookup_(target.remote.address, outbox, resolver) {}

  void work() override {
    if (!lookup_.tend()) return;
    if (!multi_) {
      multi_.reset(curl().multi_init());
      if (!multi_) throw std::runtime_error("cannot start libcurl");
      outbox_.connected("sending to " + to_string(target_.remote.address));
      outbox_.greet();
    }
    for (bool started = true; started;) {
      int running = 0;
      curl().multi_perform(multi_.get(), &running);
      while (const CURLMsg* news = curl().multi_info_read(multi_.get(), &running)) {
        finish(std::ranges::find(requests_, news->easy_handle, &Request::easy), news->data.result);
      }
      while (monotonic_now() >= give_up()) finish(requests_.begin(), CURLE_OPERATION_TIMEDOUT);
      started = outbox_.next() != nullptr && monotonic_now() >= next_start() && start();
    }
  }

  void wait(Time limit) override {
    limit = std::min({limit, lookup_.deadline(), give_up()});
    if (multi_ && outbox_.next() != nullptr) limit = std::min(limit, next_start());
    limit = std::min(limit, outbox_.deadline());
    if (requests_.empty()) {
      outbox_.bell()->wait_until(limit);
      return;
    }
    curl_waitfd bell{outbox_.bell()->descriptor(), CURL_WAIT_POLLIN, 0};
    const Time span = std::min<Time>(limit - monotonic_now(), std::chrono::seconds(1));
    curl().multi_poll(multi_.get(), &bell, 1, static_cast<int>(milliseconds_in(span)), nullptr);
    outbox_.bell()->answer();
  }

  void hang_up() override {
    for (const Request& request : requests_) {
      curl().multi_remove_handle(multi_.get(), request.easy());
      outbox_.dropped(request.letter, request.left ? "the output was closed before an answer came; it may have arrived"
                                                   : "the output was closed first");
    }
    requests_.clear();
    multi_.reset();
  }

 private:
  [[nodiscard]] Time give_up() const {
    return !requests_.empty() && requests_.front().left ? *requests_.front().left + target_.timeout : never;
  }

  [[nodiscard]] Time next_start() const {
    const Time retry = redial_.deadline(outbox_);
    if (requests_.empty()) return retry;
    const auto& left = requests_.back().left;
    return left && requests_.size() < most_unanswered ? std::max(retry, *left + head_start) : never;
  }

  bool start() {
    if (std::exchange(greeting_due_, false)) outbox_.greet();
    if (outbox_.next() == nullptr) return false;
    curl().multi_add_handle(multi_.get(), requests_.emplace_back(outbox_.take(), target_, lookup_.found()).easy());
    return true;
  }

  void finish(std::list<Request>::iterator request, CURLcode result) {
    const std::string server = to_string(target_.remote.address);
    const long status = request->status();
    curl().multi_remove_handle(multi_.get(), request->easy());
    if (status >= 200) {
      outbox_.connected("sending to " + server);
      const std::string refusal = fmt::format("the server answered {}", status);
      if (status < 300) outbox_.sent(request->letter);
      if (status >= 300) outbox_.dropped(request->letter, refusal);
    } else if (request->left) {
      const std::string why = server + " gave no answer (" + request->trouble(result) + ")";
      outbox_.absent(why);
      outbox_.dropped(request->letter, why + "; it may have arrived");
    } else {
      if (result != CURLE_ABORTED_BY_CALLBACK) {
        outbox_.absent("cannot connect to " + server + ": " + request->trouble(result));
        redial_.unreachable(monotonic_now());
        greeting_due_ = true;
      }
      // Nothing has left, so trying again cannot double it.
      if (!request->letter.is_own) outbox_.put_back(std::move(request->letter));
    }
    requests_.erase(request);
  }

  HttpTarget target_;
  Outbox& outbox_;
  HostLookup lookup_;
  Redial redial_;
  bool greeting_due_ = false;
  std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi_{nullptr, curl().multi_cleanup};
  std::list<Request> requests_;  // in the order that they leave
};

}  // namespace

std::unique_ptr<Link> make_http_link(const HttpTarget& target, Outbox& outbox, const Resolver& resolver) {
  return std::make_unique<HttpLink>(target, outbox, resolver);
}

}  // namespace notecue
