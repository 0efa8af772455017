// What the published vectors leave out: self-modifying code, the other failures, and the assembler.
#include <gtest/gtest.h>

#include "dataplane/sigcomp/udvm/memory.hpp"
#include "tests/sigcomp/program.hpp"
#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

TEST(Udvm, RunsAnInstructionAsItIsNowAndNotAsItWas) {
  // Each changes the length that an OUTPUT, already run once, has as its last byte.
  for (const std::string change : {"LOAD again + 1, 10242", "MEMSET again + 2, 1, 2, 0", "COPY 45, 1, again + 2",
                                   "INPUT-BYTES 1, again + 2, end", "MULTILOAD again + 1, 1, 10242"}) {
    const Buffer message = program(
        "MULTILOAD 40, 3, 24930, 0, 2\nagain: OUTPUT 40, 1\nADD $42, 1\n"
        "COMPARE $42, 1, end, change, end\nchange: " +
            change + ("\nJUMP again\nend:" + the_end),
        Buffer{2});
    Rig rig;
    EXPECT_EQ(rig.run(message).plain, "aab") << change;
  }
}

TEST(Udvm, NamesAndCountsEachFailure) {
  const std::string create = "STATE-CREATE 1, 128, 0, 6, 0\n";
  const std::string release = "STATE-FREE 128, 6\n";
  const std::string dictionary = "\nid: BYTES 251, 229, 7, 223, 229, 230";
  const std::tuple<std::string, Reason, std::string_view> cases[] = {
      {"DECOMPRESSION-FAILURE", Reason::user_requested, "user_requested"},
      {"JUMP 30000", Reason::segfault, "segfault"},
      {"ADD $30000, 1", Reason::segfault, "segfault"},
      {"END-MESSAGE 0, 0, 200, 16300, 0, 6, 0", Reason::segfault, "segfault"},
      {"END-MESSAGE 30000, 0, 0, 0, 0, 0, 0", Reason::segfault, "segfault"},
      {create + create + create + create + "END-MESSAGE 0, 0, 1, 128, 0, 6, 0", Reason::too_many_state_requests,
       "too_many_state_requests"},
      {release + release + release + release + release, Reason::too_many_state_requests, "too_many_state_requests"},
      {"STATE-CREATE 1, 128, 0, 6, 65535", Reason::invalid_state_priority, "invalid_state_priority"},
      {"LOAD 70, 32\nRETURN", Reason::stack_underflow, "stack_underflow"},
      {"LOAD 68, 8\nINPUT-BITS 0, 32, 0", Reason::bad_input_bitorder, "bad_input_bitorder"},
      {"SWITCH 1, 1, 0", Reason::switch_value_too_high, "switch_value_too_high"},
      {"INPUT-BITS 17, 32, 0", Reason::too_many_bits_requested, "too_many_bits_requested"},
      {"INPUT-HUFFMAN 32, 0, 2, 0, 0, 0, 0, 17, 0, 0, 0", Reason::too_many_bits_requested, "too_many_bits_requested"},
      {"BYTES 22, 130", Reason::invalid_operand, "invalid_operand"},
      {"INPUT-HUFFMAN 32, 0, 1, 0, 1, 1, 0", Reason::huffman_no_match, "huffman_no_match"},
      {"BYTES 36", Reason::invalid_opcode, "invalid_opcode"},
      {"STATE-ACCESS id, 6, 1, 0, 512, 0" + dictionary, Reason::invalid_state_probe, "invalid_state_probe"},
      {"SORT-ASCENDING 0, 65535, 65535", Reason::cycles_exhausted, "cycles_exhausted"},
  };
  for (const auto& [source, reason, name] : cases) {
    Rig rig;
    EXPECT_EQ(rig.run(program(source)).reason, reason) << source;
    const auto* const info = std::ranges::find(counter_info, "sigcomp_" + std::string(name), &CounterInfo::name);
    ASSERT_NE(info, counter_info.end());
    EXPECT_EQ(rig.count(static_cast<Counter>(info - counter_info.begin())), 1U) << source;
  }
}

TEST(Udvm, StepsBackThroughTheCircularBufferAsRfc4896Says) {
  Random random(1);
  const auto any = [&] {
    return static_cast<uint16_t>(random.below(2) == 0 ? random.below(12) - 6 : random.below(65536));
  };
  for (int round = 0; round < 300; ++round) {
    const Ring ring{any(), any()};
    const uint16_t start = any();
    const uint16_t offset = any();
    uint16_t at = start;
    for (unsigned i = 0; i < offset; ++i) at = static_cast<uint16_t>((at == ring.left ? ring.right : at) - 1);
    ASSERT_EQ(ring.back(start, offset), at) << ring.left << " " << ring.right << " " << start << " " << offset;
  }
}

TEST(Udvm, TheLargestMemoryWrapsAround) {
  Rig rig(unthrottled({131072, 2048, 16}));
  const Buffer message = program("OUTPUT 0, 2\nMEMSET 65534, 4, 97, 1\nOUTPUT 65534, 4" + the_end);
  EXPECT_EQ(to_hex(bytes_of(rig.run(message).plain)), "000061626364");
}

TEST(Assembler, MakesTheNullBytecodeOfRfc4896) {
  const Buffer bytecode =
      assemble("start: INPUT-BYTES 1, 64, end ; a comment\nOUTPUT 64, 1\nJUMP start\nend:" + the_end, 128);
  EXPECT_EQ(to_hex(bytecode), "1c01860922860116f92300000000000000");
}

TEST(Assembler, EveryNumberMeansTheSameToTheUdvm) {
  Rig rig(unthrottled());
  for (const unsigned number : {0, 63, 64, 65, 128, 256, 8191, 8192, 8193, 32768, 61439, 61440, 65503, 65504, 65535}) {
    const Received received = rig.run(program("LOAD 32, " + std::to_string(number) + "\nOUTPUT 32, 2" + the_end));
    ASSERT_EQ(received.plain.size(), 2U);
    EXPECT_EQ(load_word(bytes_of(received.plain).data()), number);
  }
  for (const std::string address : {"32", "33", "126", "1000", "1001", "9000"}) {
    const Buffer message =
        program("a = " + address + ("\nLOAD a, 24929\nADD $a, 1\nLOAD 40, $a\nOUTPUT 40, 2" + the_end));
    EXPECT_EQ(rig.run(message).plain, "ab") << address;
  }
}

TEST(Assembler, RefusesMistakes) {
  for (const char* source :
       {"LEAP 1", "JUMP nowhere", "ADD 32, 1", "ADD $32", "a:\na:", "MULTILOAD 32, 2, 1", "PUSH 65536"}) {
    EXPECT_THROW(assemble(source, 128), std::invalid_argument) << source;
  }
}

}  // namespace
}  // namespace pcscf::sigcomp
