#pragma once
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace notecue {

// Bytes from one thread at a time to one other, in order. Sized before use; every call is then real-time safe.
class ByteRing {
 public:
  explicit ByteRing(std::size_t capacity) : bytes_(capacity) {}

  // For the producer, which must not write more.
  [[nodiscard]] std::size_t room() const noexcept { return bytes_.size() - (written_ - read_); }
  void write(std::string_view bytes) noexcept {
    const std::size_t at = written_ % bytes_.size();
    const std::size_t first = bytes.copy(bytes_.data() + at, bytes_.size() - at);
    std::copy(bytes.begin() + first, bytes.end(), bytes_.begin());
    written_ += bytes.size();
  }
  // For the consumer, which must know that so many have been written.
  void read(std::span<char> into) noexcept {
    const std::size_t at = read_ % bytes_.size();
    const std::size_t first = std::min(into.size(), bytes_.size() - at);
    std::copy_n(bytes_.begin(), into.size() - first, std::copy_n(bytes_.begin() + at, first, into.begin()));
    read_ += into.size();
  }

 private:
  std::vector<char> bytes_;
  std::atomic<std::uint64_t> written_ = 0;
  std::atomic<std::uint64_t> read_ = 0;
};

}  // namespace notecue
