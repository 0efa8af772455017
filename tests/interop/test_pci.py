"""pcscfd as on an appliance: in the guest, driving PCI NICs itself, with hugepages."""

from guest import NICS
from lab import calls
from lab.network import PHONE


def free_hugepages(guest):
    return int(guest.run("cat /sys/kernel/mm/hugepages/hugepages-2048kB/free_hugepages"))


def test_pcscfd_drives_virtio_pci_nics_on_hugepages(lab, guest):
    access, core = NICS[1:3]
    lab.owned.enter_context(guest.plugged(access, lab.access, lab.access_device))
    lab.owned.enter_context(guest.plugged(core, lab.home, lab.home_device))
    guest.run(f"""echo 256 >/proc/sys/vm/nr_hugepages
                  modprobe --dirname '{guest.cache}/kernel' --all tun uio_pci_generic
                  for address in {access.pci_address} {core.pci_address}; do
                    echo uio_pci_generic >/sys/bus/pci/devices/$address/driver_override
                    echo $address >/sys/bus/pci/devices/$address/driver/unbind
                    echo $address >/sys/bus/pci/drivers_probe
                  done""")
    reserved = free_hugepages(guest)

    lab.start(machine=guest, node={"run_dir": "/run/pcscfd", "state_dir": "/run/pcscfd-state"},
              access={"device": access.pci_address}, core={"device": core.pci_address})
    fast_path = lab.daemon.status()["fast_path"]
    assert fast_path.count("net_virtio") == 2 and "on hugepages" in fast_path
    assert free_hugepages(guest) < reserved

    for address in PHONE.values():
        calls.call_both_ways(lab.registered_phone(address), lab.core, padding=2000)
    lab.daemon.expect(registrations=2, calls_answered=4, sessions=0)
    lab.daemon.expect_refusals()
    lab.daemon.stop()
    assert free_hugepages(guest) == reserved
