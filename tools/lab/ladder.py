"""Draws pcscf-sim's trace as a sequence diagram."""
import json
from dataclasses import dataclass

COLUMNS = ("phone A", "phone B", "P-CSCF", "core", "PCRF")
POSITIONS = (0, 32, 64, 96, 106)
PCSCF, CORE, PCRF = 2, 3, 4
MARGIN = 11


@dataclass(frozen=True)
class Message:
    microseconds: int
    source: int
    destination: int
    label: str
    esp: bool
    size: int
    # 0 without SigComp.
    compressed_size: int

    @staticmethod
    def from_trace(line: str, phone_a: str) -> "Message":
        record = json.loads(line)
        address = record["local"].rpartition(":")[0].strip("[]")
        party = {"core": CORE, "rx": PCRF}.get(record["side"], 0 if address == phone_a else 1)
        first, _, rest = record["line"].partition(" ")
        label = rest if first == "SIP/2.0" else first
        if label.startswith("200"):
            label += f" ({record['cseq'].split()[-1]})"
        if party == PCRF:
            label = record["line"]
        elif record["tcp"]:
            label += ", TCP"
        source, destination = (party, PCSCF) if record["sent"] else (PCSCF, party)
        return Message(record["microseconds"], source, destination, label, record["esp"], record["bytes"],
                       record["compressed_bytes"])


def heading() -> str:
    line = "ms".rjust(MARGIN - 5)
    for position, name in zip(POSITIONS, COLUMNS):
        line = line.ljust(MARGIN + position - len(name) // 2) + name
    return line


def draw(message: Message, origin_microseconds: int) -> str:
    """A double line is ESP."""
    left, right = (POSITIONS[column] for column in sorted((message.source, message.destination)))
    shaft = f" {message.label[:right - left - 6]} ".center(right - left - 2, "=" if message.esp else "-")
    arrow = shaft + ">" if message.source < message.destination else "<" + shaft
    lines = "".join("|" if position in POSITIONS else " " for position in range(POSITIONS[-1] + 1))
    time = f"{(message.microseconds - origin_microseconds) / 1000:.1f}".rjust(MARGIN - 5).ljust(MARGIN)
    sizes = f"  {message.size:>4} > {message.compressed_size:>4} bytes" if message.compressed_size else ""
    return time + lines[:left + 1] + arrow + lines[right:] + sizes
