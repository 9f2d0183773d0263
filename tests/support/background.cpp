#include "tests/support/background.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>

#include "tests/support/loopback.hpp"

namespace notecue::test {
namespace {

// Gives the writing end.
Descriptor make_pipe(Descriptor& reading) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe: " + error_text());
  reading = Descriptor(ends[0]);
  return Descriptor(ends[1]);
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

void Background::discard_output() {
  output();
  errors();
  output_.clear();
  errors_.clear();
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
  if (status_ >= 0) return;
  ::kill(pid_, number);
  // Its threads run on for a moment after the signal is sent.
  siginfo_t ignored{};
  if (number == SIGSTOP) ::waitid(P_PID, static_cast<id_t>(pid_), &ignored, WSTOPPED | WEXITED | WNOWAIT);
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

std::size_t count_in(const std::string& text, const std::string& words) {
  std::size_t count = 0;
  for (auto at = text.find(words); at != std::string::npos; at = text.find(words, at + 1)) ++count;
  return count;
}

}  // namespace notecue::test
