// pcscfctl writes the file, so it is made with the operator's rights and the daemon opens no path for a client.
#include <fcntl.h>

#include <cstdio>
#include <memory>
#include <nlohmann/json.hpp>
#include <system_error>

#include "daemon/commands/explaining.hpp"
#include "daemon/commands/pcapng.hpp"

namespace pcscf::commands {
namespace {

class CaptureWriter {
 public:
  void operator()(const Piece& piece, Page& page) {
    path_ = piece.arguments.text("FILE");
    const Json& value = piece.value;
    if (piece.is_last) {
      write(page, pcapng::statistics(value.at("lost").get<uint64_t>()));
      tell(page, feed_summary(value));
    } else if (value.at("kind") == "start") {
      if (path_ != "-") create();
      write(page, pcapng::file_header(piece.arguments.has("wire")));
      tell(page, "capturing; Ctrl-C stops");
    } else if (value.at("kind") == "loss") {
      tell(page, cell(value.at("lost")) + " lost, as they were not written in time");
    } else {
      write(page, pcapng::packet(value));
    }
  }

 private:
  void create() {
    const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(descriptor < 0 ? nullptr : fdopen(descriptor, "wb"),
                                                         std::fclose);
    if (!file) throw std::system_error(errno, std::generic_category(), "cannot create " + path_);
    file_ = std::move(file);
  }

  // Flushed block by block, so that the file can be read at any moment.
  void write(Page& page, const std::string& bytes) const {
    if (!file_) return page.bytes(bytes);
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() || std::fflush(file_.get()) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
  }

  void tell(Page& page, const std::string& news) const {
    if (file_) return page.line(news);
    std::fprintf(stderr, "%s\n", printable(news).c_str());
  }

  std::string path_;
  std::shared_ptr<std::FILE> file_;
};

}  // namespace

Renderer capture_writer() { return CaptureWriter(); }

}  // namespace pcscf::commands
