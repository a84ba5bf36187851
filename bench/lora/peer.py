"""python peer.py STEP FOLDER [ARGUMENT]: one of ezkl's steps, on FOLDER's module.onnx and input.json.

Prints one JSON document. Only ezkl is imported, so that a process costs no more than it must.
"""

import json
import os
import resource
import sys
import time

import ezkl

MEMORY_BYTES = 8 * 10**9
# Fraction bits at which its error is near Lemma's. From 13 to 15, its circuit has the same rows.
SCALE = 15


def settings():
    """The settings that favour ezkl: its weights are private but not committed to, and it skips the range
    checks of inputs and outputs, which are public. Products are not rescaled."""
    args = ezkl.PyRunArgs()
    args.input_visibility = args.output_visibility = "public"
    args.param_visibility = "private"
    args.ignore_range_check_inputs_outputs = True
    args.input_scale = args.param_scale = SCALE
    args.scale_rebase_multiplier = 10
    ezkl.gen_settings("module.onnx", "settings.json", py_run_args=args)
    ezkl.calibrate_settings(
        "input.json", "module.onnx", "settings.json", "resources", scales=[SCALE], scale_rebase_multiplier=[10]
    )
    ezkl.compile_circuit("module.onnx", "module.compiled", "settings.json")
    witness = ezkl.gen_witness("input.json", "module.compiled", "witness.json")
    with open("settings.json") as file:
        chosen = json.load(file)
    return {
        "logrows": chosen["run_args"]["logrows"],
        "deltas": [ezkl.felt_to_float(felt, chosen["model_output_scales"][0]) for felt in witness["outputs"][0]],
    }


def srs(logrows):
    ezkl.gen_srs("kzg.srs", int(logrows))


def setup():
    ezkl.setup("module.compiled", "vk.key", "pk.key", srs_path="kzg.srs")


def prove():
    ezkl.gen_witness("input.json", "module.compiled", "witness.json")
    ezkl.prove("witness.json", "module.compiled", "pk.key", "proof.json", srs_path="kzg.srs")


def verify(rounds):
    """With `reduced_srs`, its quicker way, ezkl reads only the part of the SRS that the public values need."""
    seconds = []
    for _ in range(int(rounds)):
        start = time.perf_counter()
        if not ezkl.verify("proof.json", "settings.json", "vk.key", srs_path="kzg.srs", reduced_srs=True):
            sys.exit("ezkl refused its own proof.")
        seconds.append(time.perf_counter() - start)
    return {"seconds": seconds}


step, folder, *arguments = sys.argv[1:]
resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
os.chdir(folder)
steps = {"settings": settings, "srs": srs, "setup": setup, "prove": prove, "verify": verify}
print(json.dumps(steps[step](*arguments)))
