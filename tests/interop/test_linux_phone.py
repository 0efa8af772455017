"""pcscfd against implementations that are not ours: SIPp, Linux's ESP and Wireshark."""

from capture import Capture, dissect, is_faulty, ladder
from guest import NICS
from lab import aka, calls
from lab.network import PCSCF_ACCESS, PHONE, connect
from linux_phone import LinuxPhone


def test_the_cores_milenage_gives_test_set_1_of_ts_35_207():
    rand, sqn, k, op, amf = map(bytes.fromhex, (
        "23553cbe9637a89d218ae64dae47bf35", "ff9bb4d0b607", "465b5ce8b199b49faa5f0a2ee238a6bc",
        "cdc202d5123e20f62b6d676ac72cb318", "b9b9"))
    vector = aka.milenage(rand, sqn, k, op, amf)
    assert vector.autn == aka.xor(sqn, bytes.fromhex("aa689c648370")) + amf + bytes.fromhex("4a9ffac354dfafb3")
    assert vector.res.hex() == "a54211d5e3ba50bf"
    assert vector.ck.hex() == "b40ba9a3c58b2a05bbf0d987b21bf8cb"
    assert vector.ik.hex() == "f769bcd751044604127672711c6d3441"


def answer_call(core):
    calls.answer(core)
    core.send(core.request("BYE").response(200))


def test_sipp_on_linux_esp_registers_calls_and_is_reached_and_tshark_agrees(lab, guest):
    """REG-14, 15; SA-01..03, 15, 22, 23; MO-06, 12; MT-04."""
    nic = NICS[0]
    lab.owned.enter_context(guest.plugged(nic, lab.node, "access0"))
    connect(lab.node, "core0", lab.home, lab.home_device)
    capture = Capture(lab.node, "access0")
    core = lab.start().core
    phone = LinuxPhone(lab.owned.enter_context(guest.namespace(nic)), nic.interface, PHONE[4], PCSCF_ACCESS[4], lab)

    calls.together(phone.register, lambda: (core.challenge(), core.accept()))
    calls.together(phone.call, lambda: answer_call(core))
    (invite,) = (message for message in core.received if message.start.startswith("INVITE"))
    assert invite["P-Asserted-Identity"] == f"<{phone.identity}>"
    sipp = phone.await_message()
    request = core.terminate("MESSAGE", phone.identity).set("Content-Type", "text/plain")
    request.body = "for the Linux phone"
    core.response_to(core.send(request), 200)
    assert sipp.note("Body") == request.body
    sipp.succeeds()

    lab.daemon.expect(registrations=1, calls_answered=1, sessions=0)
    lab.daemon.expect_refusals()

    sa_set = phone.sa_set
    up, down, clear = sa_set.outbound[0], sa_set.inbound[0], (None, 5060, 5060)
    pcap = capture.save(lab.folder / "access.pcap")
    frames = dissect(pcap, sa_set)
    assert [frame for frame in frames if is_faulty(frame)] == []
    assert ladder(frames) == [(*way, name) for way, name in [
        (clear, "REGISTER"), (clear, "401 REGISTER"), (up, "REGISTER"), (down, "200 REGISTER"),
        (up, "INVITE"), (down, "100 INVITE"), (down, "183 INVITE"), (up, "PRACK"), (down, "200 PRACK"),
        (up, "UPDATE"), (down, "200 UPDATE"), (down, "180 INVITE"), (down, "200 INVITE"), (up, "ACK"),
        (up, "BYE"), (down, "200 BYE"), (down, "MESSAGE"), (up, "200 MESSAGE")]]

    on_wire = [int(frame["esp.spi"], 16) for frame in frames if frame["esp.spi"]]
    assert phone.packets_by_spi() == {sa.spi: on_wire.count(sa.spi) for sa in (*sa_set.outbound, *sa_set.inbound)}
    assert phone.xfrm_errors() == {}
    with_wrong_key = dissect(pcap, sa_set._replace(integrity_key=bytes(20)))
    assert sum(map(is_faulty, with_wrong_key)) == len(on_wire)
