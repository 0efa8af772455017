"""Records the frames on the lab's links, with no thread and no other program."""
import socket
import struct
from dataclasses import dataclass
from pathlib import Path

from lab.namespace import LabError
from lab.network import SIDES, Lab

ETH_P_ALL = 3
SO_TIMESTAMP = 29
SOL_PACKET, PACKET_STATISTICS = 263, 6
ESP, IPV6_FRAGMENT = 50, 44


@dataclass(frozen=True, order=True)
class Frame:
    seconds: int
    microseconds: int
    data: bytes

    def starts_esp_packet(self) -> bool:
        ip = self.data[14:]
        if self.data[12:14] == b"\x08\x00":
            return ip[9] == ESP and int.from_bytes(ip[6:8], "big") & 0x1fff == 0
        if self.data[12:14] != b"\x86\xdd":
            return False
        return ip[6] == ESP or (ip[6] == IPV6_FRAGMENT and ip[40] == ESP and int.from_bytes(ip[42:44], "big") < 8)


class Capture:
    """Frames wait in the sockets, which hold about a hundred each, until `collect`."""

    def __init__(self, lab: Lab) -> None:
        self.frames: list[Frame] = []
        self._sockets = [lab.enter_context(socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)) for _ in SIDES]
        for side, each in zip(SIDES, self._sockets):
            each.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
            each.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
            each.setblocking(False)
            each.bind((lab.device(side, "client"), ETH_P_ALL))

    def collect(self) -> None:
        for each in self._sockets:
            try:
                while True:
                    data, [(_, _, stamp)], _, _ = each.recvmsg(65536, socket.CMSG_SPACE(16))
                    seconds, microseconds = struct.unpack("qq", stamp)
                    self.frames.append(Frame(seconds, microseconds, data))
            except BlockingIOError:
                pass
            if struct.unpack("II", each.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8))[1] != 0:
                raise LabError("the capture lost frames")

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            file.write(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65536, 1))
            for frame in sorted(self.frames):
                size = len(frame.data)
                file.write(struct.pack("<IIII", frame.seconds, frame.microseconds, size, size) + frame.data)
