"""python adapter.py FOLDER: trains a rank-4 adapter on one distilgpt2 attention module, and records a run of it.

Writes adapter/ (by PEFT), run.json (eight tokens' activations and PEFT's deltas) and module.onnx (for ezkl).
"""

import json
import sys
from pathlib import Path

import onnx
import peft
import torch
import transformers
from onnx import TensorProto, helper, numpy_helper

BASE = "distilbert/distilgpt2"
MODULE = "transformer.h.0.attn.c_attn"
TOKENS = 8
LESSON = "A lemma is a small result that is proven on the way to a larger one."
PROMPT = "The contract pays whoever can show a valid proof of the result."


def train(tokenizer):
    """A few steps, because PEFT starts B at zero."""
    config = peft.LoraConfig(r=4, lora_alpha=8, target_modules=[MODULE], fan_in_fan_out=True)
    model = peft.get_peft_model(transformers.AutoModelForCausalLM.from_pretrained(BASE), config)
    optimiser = torch.optim.Adam([p for p in model.parameters() if p.requires_grad], lr=2e-3)
    ids = tokenizer(LESSON, return_tensors="pt").input_ids
    for _ in range(8):
        optimiser.zero_grad()
        model(ids, labels=ids).loss.backward()
        optimiser.step()
    return model.eval()


@torch.no_grad()
def record(model, layer, ids):
    """The deltas are what PEFT's own layer adds to the base layer's output."""
    seen = []
    hook = layer.register_forward_hook(lambda _, inputs, output: seen.append((inputs[0], output)))
    model(ids)
    hook.remove()
    activations, output = seen[0]
    return activations[0], (output - layer.base_layer(activations))[0]


def as_onnx(layer):
    """The scaling is folded into B, as it is for Lemma, so that ezkl has only the two products to prove."""
    a = layer.lora_A["default"].weight.detach().numpy().T
    b = layer.lora_B["default"].weight.detach().numpy().T * layer.scaling["default"]
    graph = helper.make_graph(
        [helper.make_node("MatMul", ["x", "a"], ["h"]), helper.make_node("MatMul", ["h", "b"], ["y"])],
        "lora",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, [TOKENS, a.shape[0]])],
        [helper.make_tensor_value_info("y", TensorProto.FLOAT, [TOKENS, b.shape[1]])],
        [numpy_helper.from_array(a, "a"), numpy_helper.from_array(b, "b")],
    )
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)


def main(folder):
    torch.manual_seed(0)
    tokenizer = transformers.AutoTokenizer.from_pretrained(BASE)
    model = train(tokenizer)
    layer = model.base_model.model.get_submodule(MODULE)
    activations, deltas = record(model, layer, tokenizer(PROMPT, return_tensors="pt").input_ids[:, :TOKENS])
    model.save_pretrained(folder / "adapter", save_embedding_layers=False)
    onnx.save(as_onnx(layer), folder / "module.onnx")
    run = {"module": MODULE, "activations": activations.tolist(), "deltas": deltas.tolist(), "peft": peft.__version__}
    (folder / "run.json").write_text(json.dumps(run))


main(Path(sys.argv[1]))
