"""Kills pcscfd at random moments while phones register and call, and counts what they lose.

In each round half the phones register afresh and the others call each other. pcscfd is killed on the way and started
with 1 to 3 shards. Then every phone that has had a 200 refreshes its registration on the SAs that it has.
"""
import argparse
import contextlib
import random
import sqlite3
import time

from benchmark.call_fates import answered_calls
from benchmark.restart_rig import RestartRig, succeeded, together
from lab.namespace import Command, LabError
from lab.network import Lab

GROUPS = """
transport = { udp_limit_bytes = 0; };
ipsec = { algorithms = ["hmac-sha-1-96/aes-cbc", "null/aes-gcm"]; };
"""
LOAD_SECONDS = 3
HOLD_SECONDS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kills", type=int, help="20, or 2 with --quick")
    parser.add_argument("--phones", type=int, help="10000, or 200 with --quick")
    parser.add_argument("--seed", type=int, default=random.randrange(1 << 32))
    parser.add_argument("--t1", type=int, default=150, help="the phones give up after 64 times as many milliseconds")
    parser.add_argument("--sabotage", choices=["ues", "sessions"], help="empty this table at each kill, to see it fail")


def run(arguments: argparse.Namespace) -> dict[str, float]:
    rounds = arguments.kills or (2 if arguments.quick else 20)
    half = (arguments.phones or (200 if arguments.quick else 10_000)) // 2
    chance = random.Random(arguments.seed)
    print(f"{rounds} kills, {2 * half} phones, seed {arguments.seed}.")
    kills: list[float] = []
    outages: list[float] = []
    acknowledged = refreshed = 0

    with Lab("veth") as lab:
        rig = RestartRig(lab, 2 * half, GROUPS)
        trace = lab.folder / "calls.json"
        common: Command = ["--t1", arguments.t1, "--window", 255]
        registering = rig.add_phones(half, ["register", "refresh"] * rounds,
                                     [*common, "--rate", half / LOAD_SECONDS, "--algorithms", "null/aes-gcm"])
        calling = rig.add_phones(half, ["register", *["call"] * rounds, "refresh"],
                                 [*common, "--rate", half / 10, "--duration", LOAD_SECONDS, "--hold", HOLD_SECONDS,
                                  "--trace", trace])
        acknowledged += succeeded(calling.step())["succeeded"]

        def crash() -> None:
            time.sleep(chance.uniform(0.5, LOAD_SECONDS))
            kills.append(rig.kill())
            if arguments.sabotage:
                with contextlib.closing(sqlite3.connect(rig.database)) as database, database:
                    database.execute(f"DELETE FROM {arguments.sabotage}")
            outages.append(rig.start(chance.randint(1, 3)))

        for number in range(1, rounds + 1):
            registered, called = together([registering, calling], crash)
            kept = registering.step()["succeeded"]
            acknowledged += registered["succeeded"]
            refreshed += kept
            print(f"Kill {number}: ready after {outages[-1]:.2f} s; {kept} of {registered['succeeded']} registrations "
                  f"kept; {called['succeeded']} of {called['started']} calls undisturbed.", flush=True)
        refreshed += calling.step()["succeeded"]
        repeats = sum(each.finish()["dropped"].get("esp_replay", 0) for each in (registering, calling))
        calls = answered_calls(trace)
        rig.pcscfd.stop()

    cut = [(call, kill) for call in calls for kill in kills if call.spans(kill)]
    excused = [call for call, kill in cut if not call.is_stored_by(kill)]
    figures: dict[str, float] = {
        "kills": rounds, "registrations": acknowledged, "registrations_lost": acknowledged - refreshed,
        "sequence_numbers_repeated": repeats, "calls_across_a_kill": len(cut),
        "calls_not_ended": sum(not call.has_ended(kills) and call not in excused for call in calls),
        "calls_too_young_and_lost": sum(not call.has_ended(kills) for call in excused),
        "longest_start_seconds": round(max(outages), 2)}
    for name, value in figures.items():
        print(f"{name.replace('_', ' ')}: {value}")
    faults = [name for name in ("registrations_lost", "sequence_numbers_repeated", "calls_not_ended") if figures[name]]
    if faults or not cut:
        raise LabError(f"failed: {', '.join(faults) or 'no call was up at any kill'}")
    return figures
