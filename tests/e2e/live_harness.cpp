#include "tests/e2e/live_harness.hpp"

#include <fcntl.h>
#include <lo/lo.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <thread>

#include "tests/support/paths.hpp"

namespace notecue::test {
namespace {

// Gives the writing end.
Descriptor make_pipe(Descriptor& reading) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe: " + error_text());
  reading = Descriptor(ends[0]);
  return Descriptor(ends[1]);
}

std::vector<std::string> joined(std::vector<std::string> first, const std::vector<std::string>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

Background::Background(const std::vector<std::string>& arguments) {
  const Descriptor output = make_pipe(output_pipe_);
  const Descriptor errors = make_pipe(error_pipe_);
  std::vector<char*> words(arguments.size() + 1);
  std::transform(arguments.begin(), arguments.end(), words.begin(),
                 [](const std::string& word) { return const_cast<char*>(word.c_str()); });
  pid_ = ::fork();
  if (pid_ < 0) throw std::runtime_error("cannot fork: " + error_text());
  if (pid_ > 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  sigset_t none;
  ::sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  ::dup2(output.get(), STDOUT_FILENO);
  ::dup2(errors.get(), STDERR_FILENO);
  ::execvp(words[0], words.data());
  ::_exit(127);
}

Background::~Background() {
  if (stop(SIGTERM) < 0) stop(SIGKILL);
}

const std::string& Background::output() {
  read_available(output_pipe_, output_);
  return output_;
}

const std::string& Background::errors() {
  read_available(error_pipe_, errors_);
  return errors_;
}

bool Background::logs(const std::string& words, std::size_t times) {
  return eventually([&] { return count_in(errors(), words) >= times; });
}

bool Background::has_ended() {
  int status = 0;
  if (status_ < 0 && ::waitpid(pid_, &status, WNOHANG) == pid_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_ >= 0;
}

int Background::wait() {
  eventually([this] { return has_ended(); });
  return status_;
}

int Background::stop(int signal) {
  this->signal(signal);
  return wait();
}

void Background::signal(int number) const {
  if (status_ < 0) ::kill(pid_, number);
}

std::size_t Background::open_descriptors() const {
  return std::distance(std::filesystem::directory_iterator("/proc/" + std::to_string(pid_) + "/fd"), {});
}

double Background::processor_seconds() const {
  clockid_t clock = 0;
  timespec used{};
  if (::clock_getcpuclockid(pid_, &clock) != 0 || ::clock_gettime(clock, &used) != 0) {
    throw std::runtime_error("cannot read the program's processor time");
  }
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
}

std::ostream& operator<<(std::ostream& out, const Event& event) {
  return out << '{' << event.kind << ' ' << event.seq << ' ' << event.source << ' ' << event.state << event.pattern
             << " at " << event.at << " last " << event.last << " transpose " << event.transpose << '}';
}

std::vector<Event> events_in(const std::string& lines, const std::string& kind) {
  std::vector<Event> events;
  std::istringstream complete(lines.substr(0, lines.rfind('\n') + 1));
  for (std::string line; std::getline(complete, line);) {
    const auto json = nlohmann::json::parse(line);
    if (!kind.empty() && json.at("event") != kind) continue;
    events.push_back({json.at("event"), json.at("seq"), json.value("source", json.value("name", "")),
                      json.value("state", json.value("what", "")), json.value("pattern", ""), json.value("start", 0.0),
                      json.value("end", 0.0), json.value("at", 0.0), json.value("last", 0), json.value("transpose", 0),
                      json.value("tempo", 0.0), json.value("score", 0.0)});
  }
  return events;
}

std::vector<Event> scan_matches(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {program(), "scan", "--json"});
  Background scan(arguments);
  if (scan.wait() != 0) throw std::runtime_error("scan failed: " + scan.errors());
  return events_in(scan.output(), "match");
}

std::size_t count_in(const std::string& text, const std::string& words) {
  std::size_t count = 0;
  for (auto at = text.find(words); at != std::string::npos; at = text.find(words, at + 1)) ++count;
  return count;
}

std::string last_line_with(const std::string& text, const std::string& words) {
  const std::size_t at = text.rfind(words);
  if (at == std::string::npos) return {};
  const std::size_t start = text.rfind('\n', at) + 1;
  return text.substr(start, text.find('\n', at) - start);
}

Daemon::Daemon(const Scratch& scratch, const std::string& show, const std::vector<std::string>& launcher)
    : Background(joined(launcher, {program(), "run", "--json", scratch.write("show.toml", show)})) {
  if (!eventually([&] { return !events_in(output()).empty(); }) || events_in(output())[0].kind != "ready") {
    throw std::runtime_error("the daemon did not begin with ready: " + output() + errors());
  }
}

bool Daemon::explained(bool success) {
  if (!success) std::printf("The daemon said:\n%s%s", output().c_str(), errors().c_str());
  return success;
}

bool Daemon::matched(std::size_t times) {
  return explained(eventually([&] { return matches().size() >= times; }) && matches().size() == times);
}

bool Daemon::went(const std::string& input, const std::string& states) {
  return explained(eventually([&] {
    std::string seen;
    for (const Event& event : events_in(output(), "input")) {
      if (event.source == input) seen += (seen.empty() ? "" : " ") + event.state;
    }
    return seen == states;
  }));
}

std::string OscReceiver::output_table() const {
  return "[[output]]\nname = 'out'\nto = 'osc.udp://localhost:" + std::to_string(socket_.port()) + "'\n";
}

const std::vector<Event>& OscReceiver::matches() {
  // More than the socket holds, yet an end even if they come faster than they are read.
  std::string packet;
  for (int count = 0; count < 1000 && !(packet = socket_.receive()).empty(); ++count) {
    const std::unique_ptr<void, void (*)(lo_message)> message(
        lo_message_deserialise(packet.data(), packet.size(), nullptr), lo_message_free);
    if (!message || lo_get_path(packet.data(), std::ssize(packet)) != std::string("/notecue/match") ||
        lo_message_get_types(message.get()) != std::string("siff")) {
      throw std::runtime_error("not /notecue/match with s i f f: " + packet);
    }
    // The arguments are not aligned as liblo's union is, so they are copied out.
    lo_arg** arguments = lo_message_get_argv(message.get());
    const auto argument = [&](int index, auto value) {
      std::memcpy(&value, static_cast<const void*>(arguments[index]), sizeof value);
      return value;
    };
    Event& match = matches_.emplace_back();
    match.pattern = reinterpret_cast<const char*>(arguments[0]);
    match.transpose = argument(1, 0);
    match.tempo = argument(2, 0.0F);
    match.score = argument(3, 0.0F);
  }
  return matches_;
}

void play_arpeggio(const std::function<void(std::uint8_t pitch)>& strike, int transpose) {
  for (const int pitch : {60, 64, 67, 72}) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    strike(static_cast<std::uint8_t>(pitch + transpose));
  }
}

std::string note_on(int pitch) { return {'\x90', static_cast<char>(pitch), 100}; }

}  // namespace notecue::test
