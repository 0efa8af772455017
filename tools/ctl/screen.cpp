#include "tools/ctl/screen.hpp"

#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

#include "tools/ctl/failure.hpp"
#include "tools/ctl/interrupt.hpp"

namespace pcscf::ctl {
namespace {

[[noreturn]] void fail_to_write() { throw Failure(failed, std::string("cannot write: ") + std::strerror(errno)); }

void write_out(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_to_write();
}

char ask_for_more() {
  termios before{};
  tcgetattr(STDIN_FILENO, &before);
  termios by_key = before;
  by_key.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  by_key.c_cc[VMIN] = 1;
  tcsetattr(STDIN_FILENO, TCSANOW, &by_key);
  std::fputs("--More-- (space, Enter, a for all, q)", stdout);
  std::fflush(stdout);
  char key = 'q';
  if (wait_to_read(STDIN_FILENO) != Wakening::readable || read(STDIN_FILENO, &key, 1) != 1) key = 'q';
  tcsetattr(STDIN_FILENO, TCSANOW, &before);
  write_out("\r\x1b[K");
  return key;
}

/// Takes whole lines.
struct Pager {
  void operator()(std::string_view line) {
    const size_t rows = line.size() < 2 ? 1 : (line.size() - 2) / width + 1;
    if (!shows_all && used > 0 && used + rows >= height) {
      const char key = ask_for_more();
      if (key == 'q') throw Enough();
      shows_all = key == 'a';
      if (key != '\n') used = 0;
    }
    used += rows;
    write_out(line);
  }

  unsigned width;
  unsigned height;
  size_t used = 0;
  bool shows_all = false;
};

}  // namespace

commands::Page::Device open_screen(bool paged) {
  commands::Page::Device device{write_out, isatty(STDOUT_FILENO) == 1};
  if (winsize size{}; ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && size.ws_row > 0) {
    device.width = size.ws_col;
    device.height = size.ws_row;
  }
  if (paged && device.is_terminal && isatty(STDIN_FILENO) == 1) device.write = Pager{device.width, device.height};
  return device;
}

void flush_screen() {
  if (std::fflush(stdout) != 0) fail_to_write();
}

}  // namespace pcscf::ctl
