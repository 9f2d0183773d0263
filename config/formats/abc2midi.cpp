#include "config/formats/abc2midi.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "config/files/descriptor.hpp"
#include "config/files/read_file.hpp"
#include "config/input_error.hpp"

namespace notecue {
namespace {

// It reads and writes only memory, so it cannot wait, and a limit on processor time is enough.
constexpr rlim_t most_converter_seconds = 5;
constexpr rlim_t most_converter_memory = 512U << 20U;
constexpr rlim_t most_converter_output = 16U << 20U;

// abc2midi seeks in its files, so pipes will not do.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes = {}) {
    // Above the three that it is copied to, also if we were started without them.
    const Descriptor made(::memfd_create("abc", MFD_CLOEXEC));
    if (made) file_ = Descriptor(::fcntl(made.get(), F_DUPFD_CLOEXEC, 3));
    if (!file_ || (!bytes.empty() && ::pwrite(number(), bytes.data(), bytes.size(), 0) != std::ssize(bytes)))
      throw std::system_error(errno, std::generic_category(), "cannot hold a tune for abc2midi");
  }

  [[nodiscard]] int number() const { return file_.get(); }
  [[nodiscard]] std::string bytes() const { return read_file("/proc/self/fd/" + std::to_string(number())); }

 private:
  Descriptor file_;
};

// Returns an error number. The MIDI file is the child's descriptor 3.
int start_converter(pid_t& child, const MemoryFile& tune, const MemoryFile& messages, const MemoryFile& midi) {
  // Without grace notes, guitar chords, fermatas or comments.
  const auto words = std::to_array<const char*>(
      {"abc2midi", "/proc/self/fd/0", "-o", "/proc/self/fd/3", "-NGRA", "-NGUI", "-NFER", "-NCOM", "-quiet", nullptr});
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, tune.number(), 0);
  ::posix_spawn_file_actions_adddup2(&actions, messages.number(), 1);
  ::posix_spawn_file_actions_adddup2(&actions, messages.number(), 2);
  ::posix_spawn_file_actions_adddup2(&actions, midi.number(), 3);
  ::posix_spawn_file_actions_addclosefrom_np(&actions, 4);
  // The caller's thread may have every signal blocked, and the limits act by signals.
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  sigset_t none;
  ::sigemptyset(&none);
  ::posix_spawnattr_setsigmask(&attributes, &none);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  std::array<char*, 1> no_environment{};
  const int error = ::posix_spawnp(&child, words[0], &actions, &attributes, const_cast<char* const*>(words.data()),
                                   no_environment.data());
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

AbcConversion run_abc2midi(std::string_view tune, const std::string& place) {
  const MemoryFile input(tune), messages, midi;
  pid_t child = 0;
  if (const int error = start_converter(child, input, messages, midi); error != 0) {
    throw InputError(
        place,
        "ABC is read by the program abc2midi, which " +
            (error == ENOENT ? "is not installed" : "cannot be started: " + std::generic_category().message(error)),
        "Install the package abcmidi (sudo apt install abcmidi), or export the tune as MIDI or MusicXML");
  }
  for (const auto& [resource, most] : {std::pair{RLIMIT_CORE, rlim_t{0}},
                                       {RLIMIT_CPU, most_converter_seconds},
                                       {RLIMIT_AS, most_converter_memory},
                                       {RLIMIT_FSIZE, most_converter_output}}) {
    const rlimit limit{most, most};
    ::prlimit(child, resource, &limit, nullptr);
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  std::string said = messages.bytes();
  const bool is_too_long = status != 0 && said.find("file runaway") != std::string::npos;
  return {status == 0 ? midi.bytes() : "", std::move(said), WIFSIGNALED(status), is_too_long};
}

}  // namespace notecue
