"""Listings that are far longer than the socket's buffers, while pcscf-sim's phones make calls."""

import contextlib
import ipaddress
import os

import pytest

from lab.daemon import BIN, Daemon, configuration
from lab.network import Lab, add_addresses
from lab.waiting import PATIENCE, wait_for
from operator_tools import Client, ask

PHONES = 2000
ADDRESSES = sorted(str(ipaddress.ip_address("100.64.0.1") + number) for number in range(PHONES))


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    with contextlib.closing(Lab(tmp_path_factory.mktemp("crowd"))) as lab:
        lab.home = lab.access
        lab.wire()
        add_addresses(lab.access, lab.access_device, "192.0.2.2")
        add_addresses(lab.home, lab.home_device, "198.51.100.2")
        lab.access.run("ip route add local 100.64.0.0/10 dev lo")
        lab.daemon = Daemon(lab.node, lab.folder,
                            configuration(node={"shards": 2}, access={"routes": ["100.64.0.0/10 via 192.0.2.2"]}))
        lab.owned.callback(lab.daemon.stop)
        words = (f"--pcscf 192.0.2.1 --address 100.64.0.1 --core 198.51.100.2 --phones {PHONES} --sigcomp "
                 "--concurrency 8 --hold 0.2 --duration 300 register call")
        lab.access.start([BIN / "pcscf-sim", *words.split()], lab.folder, lab.folder / "sim.log")
        wait_for(lambda: lab.daemon.counters()["calls_answered"], "the first call", 5 * PATIENCE)
        yield lab


def expect_more_calls(lab):
    before = lab.daemon.counters()["calls_answered"]
    wait_for(lambda: lab.daemon.counters()["calls_answered"] > before + 16, "more calls")


def test_each_row_comes_once_whole_or_in_pages(crowd):
    whole = ask(crowd, "show", "registrations")
    addresses = [row["address"] for row in whole["registrations"]]
    assert sorted(addresses) == ADDRESSES and (whole["count"], whole["next"]) == (PHONES, None)

    paged, cursor = [], []
    for page in range(4):
        listed = ask(crowd, "show", "registrations", "limit", str(PHONES // 4), *cursor)
        paged += [row["address"] for row in listed["registrations"]]
        cursor = ["after", listed["next"]]
    assert paged == addresses and listed["next"] is None
    wait_for(lambda: ask(crowd, "show", "calls", "state", "answered")["count"], "a listed call")


def test_the_last_ue_is_found_by_its_imsi_and_has_a_compartment(crowd):
    (ue,) = ask(crowd, "show", "ue", f"00101{PHONES:010}")["ues"]
    assert ue["address"] == str(ipaddress.ip_address("100.64.0.0") + PHONES)
    assert ue["compression"]["compartment"]["states"] > 0


def test_clients_that_leave_in_the_middle_leave_nothing_behind(crowd):
    def descriptors():
        return len(os.listdir(f"/proc/{crowd.daemon.process.pid}/fd"))

    before = descriptors()
    clients = [Client(crowd).send(*words) for words in 10 * [["show", "sas"], ["top", "interval", "3600"]]]
    wait_for(lambda: descriptors() >= before + len(clients) - 1, "the connections")
    for client in clients:
        client.close()
    wait_for(lambda: descriptors() <= before, "the connections to end")


def test_a_listing_waits_for_its_reader_and_nothing_else_does(crowd):
    stuck = Client(crowd).send("show", "sas")
    rows = stuck.read()["part"]
    last = ask(crowd, "show", "sas")["sa_sets"][-1]
    expect_more_calls(crowd)
    assert last["expires_seconds"] > 1000 and ask(crowd, "deregister", last["address"])["registrations"] == 1

    while "part" in (reply := stuck.read()):
        rows += reply["part"]
    assert sorted(row["address"] for row in rows) == ADDRESSES
    # So its row was made only now, and was not held in the daemon all the while.
    assert rows[-1]["address"] == last["address"] and rows[-1]["expires_seconds"] <= 128
