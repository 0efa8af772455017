"""The call with preconditions (RFC 3312): INVITE, 183, PRACK, UPDATE, 180, 200, ACK, BYE."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from lab.agent import Dialog


def sdp(agent, version, local, remote, padding=0):
    address = f"IN {'IP6' if ':' in agent.address else 'IP4'} {agent.address}"
    lines = ["v=0", f"o=- 1 {version} {address}", "s=-", f"c={address}", "t=0 0", "m=audio 50000 RTP/AVP 96",
             "a=rtpmap:96 AMR-WB/16000", f"a=curr:qos local {local}", f"a=curr:qos remote {remote}",
             "a=des:qos mandatory local sendrecv", "a=des:qos mandatory remote sendrecv",
             *(f"a=x-padding:{line:036}" for line in range(padding // 50))]
    return "".join(line + "\r\n" for line in lines)


def set_up(caller, invite, padding=0):
    """The caller's part up to the ACK. Returns its dialog."""
    caller.send(invite.set("Supported", "100rel, precondition").with_sdp(sdp(caller, 1, "none", "none", padding)))
    caller.response_to(invite, 100)
    progress = caller.response_to(invite, 183)
    dialog = Dialog.of_caller(caller, progress)
    prack = dialog.new_request("PRACK").set("RAck", f"{progress['RSeq']} {invite['CSeq']}")
    caller.response_to(caller.send(prack), 200)
    update = dialog.new_request("UPDATE").with_sdp(sdp(caller, 2, "sendrecv", "none"))
    # Where the core does not record-route, the two transactions take different ways.
    caller.response_to(caller.send(update), 200, overtaken_by=invite)
    caller.response_to(invite, 180)
    caller.response_to(invite, 200)
    caller.send(dialog.new_request("ACK", invite.sequence))
    return dialog


def answer(callee, padding=0):
    """The callee's part up to the ACK. Returns its dialog."""
    invite = callee.request("INVITE")

    def response(status):
        return invite.response(status).set("Contact", callee.contact).set("Record-Route", *callee.record_routes(invite))

    progress = response(183).set("Require", "100rel, precondition").set("RSeq", 1)
    callee.send(progress.with_sdp(sdp(callee, 1, "none", "none", padding)))
    callee.send(callee.request("PRACK").response(200))
    updated = callee.request("UPDATE").response(200).set("Contact", callee.contact)
    callee.send(updated.with_sdp(sdp(callee, 2, "sendrecv", "sendrecv")))
    callee.send(response(180))
    callee.send(response(200))
    callee.request("ACK")
    return Dialog.of_callee(callee, invite, progress)


def hang_up(dialog, other):
    bye = dialog.agent.send(dialog.new_request("BYE"))
    other.send(other.request("BYE").response(200))
    dialog.agent.response_to(bye, 200)


def pass_message(sender, request, receiver):
    """The request must be the next thing to arrive. Returns it as it arrived."""
    sender.send(request)
    arrived = receiver.request(request.method)
    assert arrived["Call-ID"] == request["Call-ID"]
    receiver.send(arrived.response(200))
    sender.response_to(request, 200)
    return arrived


def together(*parts):
    """Runs each function in a thread. Returns their results, or raises the first failure."""
    pool = ThreadPoolExecutor(len(parts))
    futures = [pool.submit(part) for part in parts]
    pool.shutdown(wait=False)
    for future in wait(futures, return_when=FIRST_EXCEPTION).done:
        future.result()
    return [future.result() for future in futures]


def connect(caller, invite, callee, padding=0):
    """Returns the caller's dialog and the callee's."""
    return together(lambda: set_up(caller, invite, padding), lambda: answer(callee, padding))


def call(caller, invite, callee, padding=0):
    """A whole call, which the caller ends."""
    hang_up(connect(caller, invite, callee, padding)[0], callee)


def call_both_ways(phone, core, padding=0):
    call(phone, phone.originate("INVITE"), core, padding)
    call(core, core.terminate("INVITE", phone.identity), phone, padding)
