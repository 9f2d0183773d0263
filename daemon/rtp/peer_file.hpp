#pragma once
#include <vector>

#include "daemon/system/network.hpp"
#include "daemon/system/own_files.hpp"

namespace notecue::rtp {

// Keeps who is in a listener's session beside the show's state file, for the next run to call back. The file exists
// only while there is somebody. One thread at a time; writing is done on another.
class PeerFile {
 public:
  // Reads it. An empty `state_file` keeps nothing.
  PeerFile(const std::filesystem::path& state_file, const HostPort& listener);
  ~PeerFile();

  // Their control ports.
  [[nodiscard]] const std::vector<Endpoint>& peers() const noexcept { return peers_; }
  void save(std::vector<Endpoint> peers);

 private:
  const std::filesystem::path path_;
  std::vector<Endpoint> peers_;
  FileWriter writer_;
};

}  // namespace notecue::rtp
