#include "daemon/rtp/station.hpp"

#include <fmt/core.h>

#include <list>
#include <mutex>

#include "daemon/rtp/peer_file.hpp"
#include "daemon/rtp/port_pair.hpp"
#include "daemon/system/access.hpp"
#include "daemon/system/detached_task.hpp"
#include "daemon/system/machine.hpp"
#include "daemon/system/threads.hpp"

namespace notecue::rtp {

std::string usual_session_name() { return ("notecue on " + host_name()).substr(0, 63); }

// A session on its sockets, with the thread that alone touches it.
class Station final : Session::Host {
 public:
  Station(HostPort address, RtpRole role, const std::filesystem::path& state_file, const Clock& clock)
      : address_(std::move(address)),
        role_(role),
        clock_(clock),
        session_(role, "", std::random_device()(), *this),
        ports_(clock) {
    if (role == RtpRole::listener) session_.call_back(peer_file_.emplace(state_file, address_).peers(), clock.now());
    worker_.emplace("rtp", *wakeup_, [this] { round(); });
    worker_->ask_for_realtime(Priority::input);
  }
  ~Station() {
    worker_.reset();
    session_.leave(clock_.now());
  }

  [[nodiscard]] bool serves(const HostPort& address, RtpRole role) const {
    return address == address_ && role == role_;
  }

  // One thread at a time. The first try to listen is over when this returns, unless a name must be looked up.
  void add(Member& member, const std::string& name) {
    have_done([&] {
      seats_.push_back({&member, name});
      rename();
      session_.dismiss_unwelcome(clock_.now());
      if (told_ != Presence()) member.on_presence(told_);
      open(clock_.now());
      tell(clock_.now());
    });
  }
  // True if it was the last.
  bool remove(Member& member) {
    bool is_empty = false;
    have_done([&] {
      send_outgoing();
      std::erase_if(seats_, [&](const Seat& seat) { return seat.member == &member; });
      rename();
      is_empty = seats_.empty();
      // Not when an input leaves, since its peers may be owed the last releases of an output.
      if (!is_empty && !member.is_input()) session_.dismiss_unwelcome(clock_.now());
    });
    return is_empty;
  }

  void notify() const noexcept { wakeup_->notify(); }
  [[nodiscard]] int bind_error() const noexcept { return bind_error_; }
  [[nodiscard]] Time heard_at() const noexcept { return heard_at_; }

 private:
  static constexpr Time retry_interval = std::chrono::milliseconds(250);
  static constexpr Time lookup_interval = std::chrono::seconds(2);
  // So that a flood of invitations is not one of events.
  static constexpr Time between_news = std::chrono::milliseconds(20);
  static constexpr int most_at_a_time = 64;

  struct Seat {
    Member* member;
    std::string name;
  };

  template <class Job>
  void have_done(const Job& job) {
    const auto task = std::make_shared<std::packaged_task<void()>>(job);
    auto done = task->get_future();
    task_ = task;
    has_task_ = true;
    notify();
    done.get();
  }

  void round() {
    try {
      work();
    } catch (const std::exception& error) {  // out of threads or memory, which may pass
      set_trouble(error.what());
    }
    const Time limit = std::min({session_.deadline(), open_due(), has_news() ? news_due_ : never});
    const auto micros = std::max(Time::zero(), limit - clock_.now()).count();
    const timespec span{static_cast<time_t>(micros / 1'000'000), static_cast<long>(micros % 1'000'000 * 1000)};
    std::array<pollfd, 3> wanted{{{wakeup_->descriptor(), POLLIN, 0},
                                  {ports_.descriptor(Port::data), POLLIN, 0},
                                  {ports_.descriptor(Port::control), POLLIN, 0}}};
    ::ppoll(wanted.data(), wanted.size(), limit == never ? nullptr : &span, nullptr);
    if (wanted[0].revents != 0) wakeup_->clear();
  }

  void work() {
    if (has_task_.exchange(false)) (*std::exchange(task_, nullptr))();
    send_outgoing();
    if (ports_.is_open()) receive();
    const Time now = clock_.now();
    open(now);
    session_.advance(now);
    heard_at_ = session_.heard_at();
    if (now >= news_due_) tell(now);
  }

  void send_outgoing() noexcept {
    for (const Seat& seat : seats_) {
      while (const auto outgoing = seat.member->take_outgoing())
        session_.send(outgoing->midi, outgoing->expires, clock_.now());
    }
  }

  // A goodbye must not overtake the notes that came before it.
  void receive() {
    const auto control = ports_.receive(Port::control);
    for (int count = 0; count < most_at_a_time; ++count) {
      const auto packet = ports_.receive(Port::data);
      if (!packet) break;
      session_.receive(Port::data, packet->from, packet->bytes, packet->arrival, clock_.now());
    }
    if (control) session_.receive(Port::control, control->from, control->bytes, control->arrival, clock_.now());
  }

  // A caller's host may have another address each time that it is back.
  [[nodiscard]] Time open_due() const noexcept {
    const bool is_wanted = !ports_.is_open() || (session_.is_calling() && !is_numeric_);
    return is_wanted && !lookup_.valid() && !seats_.empty() ? next_try_ : never;
  }

  void open(Time now) {
    try {
      if (is_ready(lookup_)) use(lookup_.get());
      if (now < open_due()) return;
      next_try_ = now + (is_numeric_ ? retry_interval : lookup_interval);
      if (is_numeric_) return use(resolve(address_));
      lookup_ = run_detached(wakeup_, [address = address_] { return resolve(address); });
    } catch (const NetworkError& error) {
      if (!ports_.is_open()) set_trouble(error.what());
    }
  }

  void use(std::vector<Endpoint> found) {
    const Endpoint first = found.front();
    if (role_ == RtpRole::listener) {
      bind_error_ = ports_.bind(first);
      if (bind_error_ == 0) return set_trouble("");
      return set_trouble(fmt::format("cannot listen on UDP ports {} and {} of {}: {}{}", address_.port,
                                     address_.port + 1, address_.host, error_text(bind_error_),
                                     bind_error_ == EADDRNOTAVAIL ? " (rtp.call:// calls another computer)" : ""));
    }
    const std::pair reach(first.family(), is_local(first.get()));
    const int error = ports_.is_open() && reach == reach_ ? 0 : ports_.bind_to_reach(first);
    if (error != 0) return set_trouble("cannot open two UDP ports: " + error_text(error));
    reach_ = reach;
    set_trouble("");
    std::erase_if(found, [&](const Endpoint& each) { return each.family() != first.family(); });
    session_.call(std::move(found));
  }

  void rename() {
    std::string name = usual_session_name();
    for (const Seat& seat : seats_) {
      if (!seat.name.empty()) name = seat.name;
    }
    session_.rename(std::move(name));
  }

  void set_trouble(std::string trouble) {
    trouble_ = std::move(trouble);
    has_news_ = true;
  }

  [[nodiscard]] bool has_news() const noexcept { return has_news_ || session_.revision() != revision_told_; }

  void tell(Time now) {
    if (!has_news()) return;
    has_news_ = false;
    revision_told_ = session_.revision();
    if (peer_file_) peer_file_->save(session_.acquaintances());
    Presence presence = session_.presence();
    if (!trouble_.empty()) presence.absence = trouble_;
    if (presence.absence.empty() && role_ == RtpRole::listener && ports_.is_open()) {
      presence.absence =
          fmt::format("nobody has joined the session on UDP port {} of {} yet", address_.port, address_.host);
    }
    if (presence == told_) return;
    told_ = std::move(presence);
    news_due_ = now + between_news;
    for (const Seat& seat : seats_) seat.member->on_presence(told_);
  }

  [[nodiscard]] bool has_input() const noexcept {
    return std::ranges::any_of(seats_, [](const Seat& seat) { return seat.member->is_input(); });
  }

  void transmit(Port port, const Endpoint& to, Bytes packet) noexcept override { ports_.send(port, to, packet); }

  void play(const Endpoint& from, Bytes message, Time time) noexcept override {
    for (const Seat& seat : seats_) seat.member->play(from, message, time);
  }

  void count(Fault fault, int packets) noexcept override {
    const bool is_heard = has_input();
    if (!is_heard && fault >= Fault::lost) return;
    for (const Seat& seat : seats_) {
      if (seat.member->is_input() == is_heard) seat.member->count(fault, packets);
    }
  }

  // An output can keep any machine out. A stranger is let in only by an input, since it is there to play.
  [[nodiscard]] Session::Standing standing_of(const Endpoint& machine) const noexcept override {
    using enum Session::Standing;
    auto best = unwelcome;
    for (const Seat& seat : seats_) {
      const auto standing = seat.member->standing_of(machine);
      if (!seat.member->is_input() && standing == unwelcome) return unwelcome;
      if (seat.member->is_input() || (standing == known && !has_input())) best = std::max(best, standing);
    }
    return best;
  }

  const HostPort address_;
  const RtpRole role_;
  const bool is_numeric_ = is_numeric(address_);
  const Clock& clock_;
  const std::shared_ptr<Wakeup> wakeup_ = std::make_shared<Wakeup>();
  std::shared_ptr<std::packaged_task<void()>> task_;
  std::atomic<bool> has_task_ = false;
  std::atomic<int> bind_error_ = 0;
  std::atomic<Time> heard_at_ = Time::min();

  Session session_;
  PortPair ports_;
  std::pair<int, bool> reach_;  // of a caller's ports: their family, and whether they are on loopback
  std::vector<Seat> seats_;
  std::optional<PeerFile> peer_file_;  // of a listener
  std::future<std::vector<Endpoint>> lookup_;
  Time next_try_{};
  std::string trouble_;  // with the ports or the host's name
  Presence told_;
  bool has_news_ = false;
  std::uint64_t revision_told_ = 0;
  Time news_due_{};
  std::optional<Worker> worker_;
};

namespace {

std::mutex stations_mutex;
std::list<Station> stations;

}  // namespace

Membership::Membership(const HostPort& address, RtpRole role, const std::string& name,
                       const std::filesystem::path& state_file, Member& member, const Clock& clock)
    : member_(member) {
  const std::lock_guard lock(stations_mutex);
  const auto found = std::ranges::find_if(stations, [&](const Station& each) { return each.serves(address, role); });
  station_ = found != stations.end() ? &*found : &stations.emplace_back(address, role, state_file, clock);
  station_->add(member, name);
}

Membership::~Membership() {
  const std::lock_guard lock(stations_mutex);
  if (station_->remove(member_)) stations.remove_if([&](const Station& each) { return &each == station_; });
}

int Membership::bind_error() const noexcept { return station_->bind_error(); }
void Membership::notify() const noexcept { station_->notify(); }
Time Membership::heard_at() const noexcept { return station_->heard_at(); }

}  // namespace notecue::rtp
