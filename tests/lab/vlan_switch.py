"""An 802.1Q switch between TAP interfaces, because not every kernel has VLANs."""

import os
import select
import threading

TAG_TYPE = b"\x81\x00"


class VlanSwitch:
    """`ports` maps each VLAN to its untagged port. Any other frame from the trunk is dropped."""

    def __init__(self, trunk, ports):
        self.trunk, self.ports = trunk, ports
        self.stop = os.eventfd(0)
        self.thread = threading.Thread(target=self.run)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        os.eventfd_write(self.stop, 1)
        self.thread.join()
        os.close(self.stop)

    def run(self):
        while self.stop not in (ready := select.select([self.stop, self.trunk, *self.ports.values()], [], [])[0]):
            for vlan, port in self.ports.items():
                if port in ready:
                    frame = port.read(65536)
                    self.write(self.trunk, frame[:12] + TAG_TYPE + vlan.to_bytes(2, "big") + frame[12:])
            if self.trunk in ready:
                frame = self.trunk.read(65536)
                vlan = int.from_bytes(frame[14:16], "big") & 0xFFF
                if frame[12:14] == TAG_TYPE and vlan in self.ports:
                    self.write(self.ports[vlan], frame[:12] + frame[16:])

    @staticmethod
    def write(port, frame):
        try:
            port.write(frame)
        except OSError:
            pass  # The interface is down.
