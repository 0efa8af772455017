// Stands in for libFuzzer in the ordinary build: runs a fuzz target on its seeds and on repeatable mutations of them.
#include <fcntl.h>
#include <sanitizer/common_interface_defs.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "common/secret/random.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);
extern "C" __attribute__((weak)) int LLVMFuzzerInitialize(int* argc, char*** argv);
#pragma weak __sanitizer_set_death_callback

namespace {

using Input = std::vector<uint8_t>;

constexpr unsigned mutated_runs = 5000;
constexpr size_t max_input_size = 70'000;

const Input* running = nullptr;
const char* crash_path = nullptr;

void save_running_input() {
  if (running == nullptr) return;
  const int file = open(crash_path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
  if (write(file, running->data(), running->size()) < 0) _exit(1);
}

void on_fatal_signal(int number) {
  save_running_input();
  raise(number);
}

void run(const Input& input) {
  // A copy has no spare capacity, so AddressSanitizer sees a read past the end.
  const Input exact(input.begin(), input.end());
  const uint8_t nothing = 0;
  running = &exact;
  LLVMFuzzerTestOneInput(exact.empty() ? &nothing : exact.data(), exact.size());
  running = nullptr;
}

std::vector<Input> read_seeds(const std::filesystem::path& path) {
  std::vector<std::filesystem::path> files;
  if (is_directory(path)) files.assign(std::filesystem::directory_iterator(path), {});
  if (is_regular_file(path)) files.push_back(path);
  std::vector<Input> seeds{Input{}};
  for (const auto& file : files) {
    std::ifstream stream(file, std::ios::binary);
    seeds.emplace_back(std::istreambuf_iterator<char>(stream), std::istreambuf_iterator<char>());
  }
  std::sort(seeds.begin(), seeds.end(), [](const Input& a, const Input& b) {
    return std::string(a.begin(), a.end()) < std::string(b.begin(), b.end());
  });
  return seeds;
}

void mutate(Input& input, const Input& other, pcscf::Random& random) {
  const auto up_to = [&](size_t most) -> size_t { return random.below(static_cast<uint32_t>(most + 1)); };
  constexpr char edges[] = "\0\x01\x7f\x80\xff\r\n \t\"\\<>[]:;,=@%/09";
  const auto edge = static_cast<uint8_t>(edges[up_to(sizeof edges - 2)]);
  const size_t at = up_to(input.size());
  const size_t rest = input.size() - at;
  const auto place = input.begin() + at;
  switch (random.below(8)) {
    case 0: input.resize(at); break;
    case 1: input.erase(place, place + up_to(std::min<size_t>(rest, 16))); break;
    case 2: input.insert(place, random.below(8) == 0 ? up_to(600) : 1, edge); break;
    case 3: {
      const size_t from = up_to(other.size());
      const auto first = other.begin() + from;
      input.insert(place, first, first + up_to(std::min<size_t>(other.size() - from, 200)));
      break;
    }
    case 4: {
      Input noise(up_to(32));
      random.fill(noise);
      input.insert(place, noise.begin(), noise.end());
      break;
    }
    case 5: std::fill_n(place, std::min<size_t>(rest, 1), edge); break;
    default:
      if (rest > 0) *place ^= static_cast<uint8_t>(1 << random.below(8));
  }
  input.resize(std::min(input.size(), max_input_size));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fprintf(stderr, "usage: %s SEED_FOLDER_OR_FILE FILE_FOR_A_FAILING_INPUT\n", argv[0]);
    return 2;
  }
  const std::vector<Input> seeds = read_seeds(argv[1]);
  crash_path = argv[2];
  std::printf("%zu inputs and %u mutations; one that fails is saved as %s\n", seeds.size(), mutated_runs, crash_path);
  std::fflush(stdout);

  struct sigaction action{};
  action.sa_handler = on_fatal_signal;
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGABRT, &action, nullptr);
  if (__sanitizer_set_death_callback != nullptr) {
    __sanitizer_set_death_callback(save_running_input);
  } else {
    for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) sigaction(number, &action, nullptr);
  }
  if (LLVMFuzzerInitialize != nullptr) LLVMFuzzerInitialize(&argc, &argv);

  for (const Input& seed : seeds) run(seed);
  pcscf::Random random(1);
  const auto any_seed = [&]() -> const Input& { return seeds[random.below(static_cast<uint32_t>(seeds.size()))]; };
  for (unsigned i = 0; i < mutated_runs; ++i) {
    Input input = any_seed();
    for (unsigned steps = 1 + random.below(4); steps > 0; --steps) mutate(input, any_seed(), random);
    run(input);
  }
}
