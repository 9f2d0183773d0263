#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <array>

#include "daemon/inputs/backends.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/inputs/raw_midi_frames.hpp"
#include "daemon/inputs/reader.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/serial_line.hpp"

namespace notecue {
namespace {

class Device final : public Readable {
 public:
  Device(const DeviceSource& source, MessageSink& sink, const InputContext& context)
      : path_(source.path.string()),
        baud_(source.baud),
        sink_(sink),
        clock_(context.clock),
        overflowed_(context.reports.counter("notes", context.config.name, "the device's buffer was full")) {}

  void open(InputStatus& status) override {
    file_ = open_path();
    if (!file_ || ::fstat(file_.get(), &identity_) != 0) {
      const int error = errno;
      return close(status, error_text(error) + (error == EACCES ? "; add this user to the group that owns it" : ""));
    }
    if (!S_ISFIFO(identity_.st_mode) && !S_ISCHR(identity_.st_mode)) {
      return close(status, "not a device or a FIFO; make a FIFO with mkfifo, or play a recording with file:");
    }
    if (::isatty(file_.get()) != 0 && !make_raw_serial(file_.get(), baud_)) {
      return close(status, "cannot set up the serial line: " + error_text());
    }
    is_framed_ = S_ISCHR(identity_.st_mode) && ask_for_frames(file_.get());
    parser_.reset();
    status.connected(path_);
  }

  [[nodiscard]] int descriptor() const noexcept override { return file_.get(); }

  void read(InputStatus& status) override {
    const ssize_t count = ::read(file_.get(), buffer_.data(), buffer_.size());
    if (count > 0) {
      take(Bytes(buffer_).first(static_cast<std::size_t>(count)));
    } else if (count == 0 && S_ISFIFO(identity_.st_mode)) {
      await_next_writer(status);
    } else if (count == 0) {
      close(status, "the device hung up");
    } else if (errno != EAGAIN && errno != EINTR) {
      close(status, error_text());
    }
  }

  [[nodiscard]] bool needs_checks() const noexcept override { return true; }

  void check(InputStatus& status) override {
    struct stat now {};
    if (::stat(path_.c_str(), &now) != 0 || now.st_dev != identity_.st_dev || now.st_ino != identity_.st_ino) {
      close(status, "it was removed");
    }
  }

 private:
  void take(Bytes bytes) noexcept {
    if (!is_framed_) return parser_.parse(bytes, clock_.now(), sink_);
    parse_frames(bytes, parser_, sink_);
    const std::size_t lost = take_overruns(file_.get());
    if (lost == 0) return;
    overflowed_->add((lost + 2) / 3);
    parser_.reset();
    sink_.on_lost();  // the releases of keys that are down may be among them
  }

  [[nodiscard]] Descriptor open_path() const noexcept {
    return Descriptor(::open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  }

  // Once its last writer has left, a FIFO's descriptor is readable for ever; a fresh one sleeps. The old one closes
  // only after the fresh one is open, so that no writer finds the FIFO without a reader.
  void await_next_writer(InputStatus& status) {
    check(status);
    if (!file_) return;
    Descriptor fresh = open_path();
    if (!fresh) return close(status, error_text());
    file_ = std::move(fresh);
  }

  void close(InputStatus& status, const std::string& why) {
    file_ = Descriptor();
    status.absent(fmt::format("{}: {}", path_, why));
  }

  std::string path_;
  std::optional<int> baud_;
  MessageSink& sink_;
  const Clock& clock_;
  std::shared_ptr<LossCounter> overflowed_;
  Descriptor file_;
  bool is_framed_ = false;
  struct stat identity_ {};
  MidiParser parser_;
  std::array<std::uint8_t, 1024> buffer_{};
};

}  // namespace

Input open_input(const DeviceSource& source, const InputContext& context) {
  return context.open_live([&](MessageSink& sink) {
    return keep_reading(std::make_unique<Device>(source, sink, context), {context.config.name, context.reports, &sink});
  });
}

}  // namespace notecue
