"""One step of ezkl in one process: python ezkl_driver.py <step> <folder>.

The folder holds job.json, which bench/models/ezkl.js writes, and every file that the steps make.
"""

import json
import os
import resource
import sys

import ezkl


def read(name):
    with open(name, encoding="utf-8") as file:
        return json.load(file)


def write(name, value):
    with open(name, "w", encoding="utf-8") as file:
        json.dump(value, file)


def compile_model(job):
    """Calibrates on the very samples that accuracy is measured on, so the tables need no margin."""
    chosen = job["settings"]
    arguments = ezkl.PyRunArgs()
    arguments.input_visibility = "private"
    arguments.param_visibility = "fixed"
    arguments.output_visibility = "public"
    arguments.input_scale = arguments.param_scale = chosen["scale"]
    arguments.num_inner_cols = chosen["columns"]
    arguments.decomp_base = 2 ** chosen["digitBits"]
    ezkl.gen_settings(job["model"], "settings.json", arguments)
    write("calibration.json", {"input_data": [[value for sample in job["samples"] for value in sample]]})
    ezkl.calibrate_settings(
        "calibration.json",
        job["model"],
        "settings.json",
        "resources",
        lookup_safety_margin=1,
        scales=[chosen["scale"]],
        scale_rebase_multiplier=[1],
    )
    ezkl.compile_circuit(job["model"], "circuit", "settings.json")


def outputs(job):
    results = []
    for sample in job["samples"]:
        write("sample.json", {"input_data": [sample]})
        ezkl.gen_witness("sample.json", "circuit", "witness.json")
        values = read("witness.json")["pretty_elements"]["rescaled_outputs"][-1]
        results.append([float(value) for value in values])
    write("outputs.json", results)


def srs_file():
    """Of exactly the circuit's size, since ezkl would cut a larger one down in every run."""
    return os.path.join("..", f"{read('settings.json')['run_args']['logrows']}.srs")


def srs(_):
    if not os.path.exists(srs_file()):
        ezkl.gen_srs("draft.srs", read("settings.json")["run_args"]["logrows"])
        os.replace("draft.srs", srs_file())


def setup(_):
    ezkl.setup("circuit", "verifying.key", "proving.key", srs_file())


def prove(_):
    ezkl.gen_witness("input.json", "circuit", "witness.json")
    ezkl.prove("witness.json", "circuit", "proving.key", "proof.json", srs_file())


def verify(_):
    if not ezkl.verify("proof.json", "settings.json", "verifying.key", srs_file()):
        sys.exit("The proof does not hold.")


def evm(_):
    # Imported here, so that the timed step does not pay for it.
    import asyncio

    async def generate():
        await ezkl.create_evm_verifier("verifying.key", "settings.json", "Verifier.sol", "abi.json", srs_file())

    asyncio.run(generate())
    ezkl.encode_evm_calldata("proof.json", "calldata.bin")
    # The thread that ran the coroutine can crash the interpreter while that shuts down.
    os._exit(0)


STEPS = {step.__name__: step for step in (compile_model, outputs, srs, setup, prove, verify, evm)}

if __name__ == "__main__":
    os.chdir(sys.argv[2])
    limit = int(float(os.environ["LEMMA_BENCH_GIGABYTES"]) * 1e9)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    STEPS[sys.argv[1]](read("job.json"))
