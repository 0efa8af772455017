"""SigComp's sizes and times, as pcscf-sigcomp-bench measures them in memory."""
import subprocess

from lab.namespace import LabError
from lab.network import program

TITLES = {
    "first_call_size": "A registered phone's first call, of its plain size",
    "second_call_size": "Its second call",
    "first_call_size_least_resources": "The first call with the least resources",
    "second_call_size_least_resources": "The second",
    "compress": "Compressing 1500 bytes",
    "decompress_own": "Decompressing them",
    "decompress_deflate": "Decompressing zlib's output with foreign bytecode",
}


def report() -> dict[str, float]:
    """Prints the figures, and returns them by their names in the JSON."""
    run = subprocess.run([str(program("pcscf-sigcomp-bench"))], capture_output=True, text=True)
    if run.returncode != 0:
        raise LabError(run.stderr.strip())
    print("SigComp, in memory:")
    figures = {}
    for line in run.stdout.splitlines():
        name, figure, unit = line.split("\t")
        print(f"  {TITLES[name]:<52}{figure:>8} {unit}")
        if figure != "skipped":
            figures[f"sigcomp_{name}_{'percent' if unit == '%' else unit}"] = float(figure)
    return figures
