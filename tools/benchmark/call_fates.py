"""What became of each call, from the phones' own record of their messages."""
import json
from dataclasses import dataclass
from pathlib import Path

# A dialog is stored within this many seconds.
STORING_TIME = 0.1


@dataclass
class Call:
    """Its times are on the monotonic clock."""
    answered: float = 0
    bye_sent: float = 0
    bye_arrived: bool = False
    bye_accepted: bool = False

    def is_stored_by(self, kill: float) -> bool:
        return self.answered < kill - STORING_TIME

    def spans(self, kill: float) -> bool:
        return self.answered < kill < self.bye_sent

    def has_ended(self, kills: list[float]) -> bool:
        """A kill may take the 200 to a BYE that has done its work."""
        return self.bye_arrived and (self.bye_accepted or any(0 < kill - self.bye_sent < 1 for kill in kills))


def answered_calls(trace: Path) -> list[Call]:
    calls: dict[str, Call] = {}
    with trace.open() as lines:
        for entry in map(json.loads, lines):
            time, method = entry["monotonic_ms"] / 1000, entry["cseq"].partition(" ")[2]
            accepted = entry["line"].startswith("SIP/2.0 200") and not entry["sent"]
            if method == "INVITE" and accepted:
                calls.setdefault(entry["call_id"], Call(answered=time))
            elif method == "BYE" and (call := calls.get(entry["call_id"])):
                if entry["line"].startswith("BYE") and entry["sent"]:
                    call.bye_sent = call.bye_sent or time
                call.bye_arrived |= entry["line"].startswith("BYE") and not entry["sent"]
                call.bye_accepted |= accepted
    return list(calls.values())
