import { malformed } from "../errors";
import { softmax } from "../graph/math";
import { sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";
import { gather } from "./gather";
import { matMul } from "./linear";

/** Below any score, and finite, so that a row with nothing to attend to is not NaN. */
const MASKED = -(2 ** 100);

export const attention: Operators = {
  Attention: (call) => {
    call.ignore("softmax_precision", "q_num_heads", "kv_num_heads");
    const query = byHead(call, call.input(0), "q_num_heads");
    const [key, value] = [1, 2].map((index) => {
      const [past, present] = [call.optional(index + 3), byHead(call, call.input(index), "kv_num_heads")];
      return past ? Tensor.concat([past, present], 2) : present;
    });
    const [batch, heads, queries, depth] = query.shape;
    const sharing = heads / key.lengthOf(1);
    if (!Number.isInteger(sharing))
      throw malformed(`${heads} query heads cannot share ${key.shape[1]} key heads`);
    const shared = (x: Tensor): Tensor =>
      x.along(
        1,
        sequence(heads).map((head) => Math.floor(head / sharing)),
      );

    const raw = matMul(query, shared(key).moveAxis(2, 3)).mul(call.float("scale", 1 / Math.sqrt(depth)));
    const cap = call.float("softcap", 0);
    const capped = cap === 0 ? raw : raw.div(cap).apply("tanh").mul(cap);
    const { allowed, bias } = maskOf(call, queries, key.lengthOf(2));
    const masked = allowed.where(capped.add(bias), MASKED);
    const weights = softmax(masked).mul(allowed.max().unsqueeze(-1));
    const result = matMul(weights, shared(value));

    const stages = [raw, capped, allowed.where(masked, -Infinity), weights];
    const joined = call.input(0).rank === 3 ? result.moveAxis(1, 2).reshape([batch, queries, -1]) : result;
    return [joined, key, value, stages[call.int("qk_matmul_output_mode", 0)]];
  },

  RotaryEmbedding: (call) => {
    call.ignore("num_heads");
    const x = byHead(call, call.input(), "num_heads");
    const depth = x.lengthOf(3);
    const half = (call.int("rotary_embedding_dim", 0) || depth) / 2;
    const positions = call.optional(3);
    const [cos, sin] = [call.input(1), call.input(2)].map((table) =>
      (positions ? gather(table, positions.asIndex(table.lengthOf(0)), 0) : table)
        .slice(-1, 0, half)
        .unsqueeze(1),
    );
    const interleaved = call.flag("interleaved");
    const [a, b] = [0, 1].map((i) =>
      x.along(3, interleaved ? sequence(half, i, 2) : sequence(half, i * half)),
    );
    const pairs = Tensor.stack([a.mul(cos).sub(b.mul(sin)), a.mul(sin).add(b.mul(cos))], interleaved ? 4 : 3);
    const result = Tensor.concat(
      [pairs.reshape(x.shape.with(3, 2 * half)), x.slice(3, 2 * half, depth - 2 * half)],
      3,
    );
    return call.input().rank === 3 ? result.moveAxis(1, 2).reshape(call.input().shape) : result;
  },
};

/** As [batch, heads, sequence, depth]. */
function byHead(call: Call, x: Tensor, heads: string): Tensor {
  if (x.rank === 4) return x;
  if (x.rank !== 3) throw malformed(`An operand has ${x.rank} dimensions, not 3 or 4`);
  return x.reshape([x.shape[0], x.shape[1], call.int(heads), -1]).moveAxis(2, 1);
}

/** Which keys each query may see, and what is added to their scores. */
function maskOf(call: Call, queries: number, keys: number): { allowed: Tensor; bias: Tensor | number } {
  const key = Tensor.of(sequence(keys));
  const lengths = call.optional(6)?.reshape([-1, 1, 1, 1]);
  const offset = call.optional(4)?.lengthOf(2) ?? lengths?.sub(queries) ?? 0;
  const lead = key.sub(Tensor.of(sequence(queries), [queries, 1]).add(offset));
  const [behind, window] = [call.int("left_window_size", -1), call.int("right_window_size", -1)];
  const ahead = call.flag("is_causal") ? 0 : window;

  let allowed = key.less(lengths ?? keys);
  if (ahead >= 0) allowed = allowed.mul(lead.greater(ahead).not());
  if (behind >= 0) allowed = allowed.mul(lead.less(-behind).not());
  const given = call.optional(3);
  if (given === undefined) return { allowed, bias: 0 };
  const mask = given.along(-1, sequence(keys), 0);
  allowed = allowed.mul(key.less(given.lengthOf(-1)));
  if (mask.type === "bool") return { allowed: allowed.mul(mask), bias: 0 };
  return { allowed: mask.known ? allowed.mul(mask.greater(-Infinity)) : allowed, bias: mask };
}
