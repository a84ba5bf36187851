// From a polynomial's values at the n-th roots of unity to its values at the odd 2n-th roots: an inverse NTT,
// a scaling of the coefficients, and a forward NTT.
//
// The inverse transform splits blocks in two (Cooley–Tukey) and leaves the coefficients in bit-reversed
// order. The forward one merges them again (Gentleman–Sande), so nothing is ever permuted, and a block needs
// one twiddle factor. Both run in a single depth-first recursion, so that a block that fits in a cache goes
// down and comes back up without leaving it.
#pragma once

#include "curve/curves.h"
#include "field/loose.h"

namespace lemma::LEMMA_PATH {

// Item i is first · root^j, where j is i with its bits reversed. `count` is a power of two, or zero.
template <class Fr>
std::vector<Fr> bitReversedPowers(Fr root, size_t count, const Fr& first = Fr::one()) {
  std::vector<Fr> powers(count, first), squares;
  for (size_t size = 1; size < count; size *= 2, root = root.squared()) squares.push_back(root);
  for (size_t known = 1; known < count; known *= 2, squares.pop_back()) {
    for (size_t i = 0; i < known; i++) powers[known + i] = powers[i] * squares.back();
  }
  return powers;
}

template <class P>
class CosetShift {
 public:
  using Fr = typename P::Element;
  // The recursion ends at a square of packs, which is transposed for the layers that cross lanes.
  static constexpr size_t kLeafSize = P::kLanes * P::kLanes;

  explicit CosetShift(size_t size)
      : packCount_(size / P::kLanes),
        down_(rootOfUnity<Fr>(domainLog(size)).inverse(), size),
        up_(rootOfUnity<Fr>(domainLog(size)), size),
        leafScales_(bitReversedPowers(rootOfUnity<Fr>(domainLog(size) + 1), size / kLeafSize,
                                      Fr::fromInteger({size}).inverse() * excess())) {
    const Fr root = rootOfUnity<Fr>(domainLog(kLeafSize) + 1);
    const std::vector<Fr> scales = bitReversedPowers(root, kLeafSize, excess());
    for (size_t i = 0; i < P::kLanes; i++) laneScales_[i] = loadPack<P>(&scales[i * P::kLanes]);
    P::transpose(laneScales_);
  }

  // `apply` leaves values that may be a little over twice the modulus.
  static LEMMA_INLINE P reduced(P pack) {
    Loose<P, 1>::load(&pack, 0).template reduced<-1>().store(&pack, 0);
    return pack;
  }

  // The top layers are shared out by range, until there are enough blocks to give threads whole ones.
  void apply(P* packs) const {
    const size_t blocks = std::clamp<size_t>(packCount_ / kPacksPerTask, 1, std::bit_ceil(4 * threadCount()));
    const size_t blockSize = packCount_ / blocks;
    for (size_t half = packCount_ / 2; half >= blockSize; half /= 2) sharedLayer(packs, half, down_, split);
    parallelFor(blocks, [&](size_t block, size_t) { recurse(packs + block * blockSize, blockSize, block); });
    for (size_t half = blockSize; half < packCount_; half *= 2) sharedLayer(packs, half, up_, merge);
  }

 private:
  using L = Loose<P>;
  static constexpr size_t kPacksPerTask = 512;

  // Every factor is stored times this, which a loose product divides by.
  static Fr excess() { return Fr::fromInteger({u64{1} << L::kExcessBits}); }

  // Multiplies the packs of a leaf, each by its own factor or, with a step of 0, all by the same.
  static LEMMA_NOINLINE void scaleLeaf(P* packs, const P* factors, size_t step) {
    for (size_t i = 0; i < P::kLanes; i += L::kPackCount) {
      L::load(packs + i, 1).timesInline(L::load(factors + i * step, step)).tidied().store(packs + i, 1);
    }
  }

  // The twiddle factors of one direction. Within a layer, block i has the i-th bit-reversed power.
  struct Twiddles {
    std::vector<Fr> blocks;
    // Inside a leaf, a factor is a part that depends on the leaf, times a part that depends on the lane.
    std::vector<Fr> leaves;
    P lanes[P::kLanes] = {};

    Twiddles(const Fr& root, size_t size)
        : blocks(bitReversedPowers(root.power({P::kLanes}), size / P::kLanes / 2, excess())) {
      if (P::kLanes == 1) return;
      leaves = bitReversedPowers(root, size / kLeafSize);
      const std::vector<Fr> powers =
          bitReversedPowers(root.power({size / kLeafSize}), kLeafSize / 2, excess().squared());
      for (size_t count = 1; count < P::kLanes; count *= 2) {
        for (size_t block = 0; block < count; block++) {
          lanes[count + block] = P::gather([&](size_t lane) { return &powers[lane * count + block]; });
        }
      }
    }

    const P* betweenPacks(size_t leaf, P* out) const {
      for (size_t count = 1; count < P::kLanes; count *= 2) {
        for (size_t block = 0; block < count; block++)
          out[count + block] = P::broadcast(blocks[leaf * count + block]);
      }
      return out;
    }

    const P* betweenLanes(size_t leaf, P* out) const {
      if (P::kLanes == 1) return out;
      Fr factor = leaves[leaf];
      for (size_t count = P::kLanes / 2; count > 0; count /= 2, factor = factor.squared()) {
        std::fill(out + count, out + 2 * count, P::broadcast(factor));
      }
      out[0] = P{};
      scaleLeaf(out, lanes, 1);
      return out;
    }
  };

  // Butterfly i joins low[i · step] to the pack `half` above it, with twiddles[i · (step − 1)]. So a step of
  // 1 runs along one block, and a step of 2 runs across blocks of two packs.
  //
  // Values stay below 4p on the way down and 2p on the way up, plus what `folded` lets through. That doubles
  // with each layer up, from 2^−44 of p.
  static LEMMA_NOINLINE void split(P* low, size_t half, size_t count, const P* twiddles, size_t step) {
    for (size_t i = 0; i < count; i += L::kPackCount) {
      P* pair = low + i * step;
      const L product = L::load(pair + half, step).timesInline(L::load(twiddles + i * (step - 1), step - 1));
      const L base = L::load(pair, step).folded();
      (base - product).template tidied<2>().store(pair + half, step);
      (base + product).tidied().store(pair, step);
    }
  }

  static LEMMA_NOINLINE void merge(P* low, size_t half, size_t count, const P* twiddles, size_t step) {
    for (size_t i = 0; i < count; i += L::kPackCount) {
      P* pair = low + i * step;
      const L first = L::load(pair, step), second = L::load(pair + half, step);
      const L difference = (first - second).template tidied<3>();
      (first + second).folded().tidied().store(pair, step);
      difference.timesInline(L::load(twiddles + i * (step - 1), step - 1)).tidied().store(pair + half, step);
    }
  }

  void sharedLayer(P* packs, size_t half, const Twiddles& twiddles, decltype(&split) butterflies) const {
    parallelRanges(packCount_ / 2, kPacksPerTask, [&](size_t begin, size_t end) {
      const size_t block = begin / half;
      const P twiddle = P::broadcast(twiddles.blocks[block]);
      butterflies(packs + block * half + begin, half, end - begin, &twiddle, 1);
    });
  }

  void recurse(P* packs, size_t count, size_t block) const {
    if (count == P::kLanes) return shiftLeaf(packs, block);
    const size_t half = count / 2;
    P twiddle = P::broadcast(down_.blocks[block]);
    split(packs, half, half, &twiddle, 1);
    recurse(packs, half, 2 * block);
    recurse(packs + half, half, 2 * block + 1);
    twiddle = P::broadcast(up_.blocks[block]);
    merge(packs, half, half, &twiddle, 1);
  }

  // One layer between the packs of a leaf. twiddles[count + block] serves a layer of `count` blocks.
  static LEMMA_INLINE void leafLayer(P* packs, size_t count, const P* twiddles,
                                     decltype(&split) butterflies) {
    const size_t half = P::kLanes / 2 / count;
    if (half == 1) return butterflies(packs, 1, count, twiddles + count, 2);
    for (size_t block = 0; block < count; block++) {
      butterflies(packs + 2 * block * half, half, half, twiddles + count + block, 1);
    }
  }

  static void splitLeaf(P* packs, const P* twiddles) {
    LEMMA_UNROLL
    for (size_t count = 1; count < P::kLanes; count *= 2) leafLayer(packs, count, twiddles, split);
  }

  static void mergeLeaf(P* packs, const P* twiddles) {
    LEMMA_UNROLL
    for (size_t count = P::kLanes / 2; count > 0; count /= 2) leafLayer(packs, count, twiddles, merge);
  }

  void shiftLeaf(P* packs, size_t leaf) const {
    P twiddles[P::kLanes];
    splitLeaf(packs, down_.betweenPacks(leaf, twiddles));
    P::transpose(packs);
    splitLeaf(packs, down_.betweenLanes(leaf, twiddles));

    const P leafScale = P::broadcast(leafScales_[leaf]);
    scaleLeaf(packs, &leafScale, 0);
    if (P::kLanes > 1) scaleLeaf(packs, laneScales_, 1);

    mergeLeaf(packs, up_.betweenLanes(leaf, twiddles));
    P::transpose(packs);
    mergeLeaf(packs, up_.betweenPacks(leaf, twiddles));
  }

  const size_t packCount_;
  const Twiddles down_, up_;
  // Coefficient k is multiplied by the k-th power of the 2n-th root, over n: again in two parts.
  const std::vector<Fr> leafScales_;
  P laneScales_[P::kLanes];
};

}  // namespace lemma::LEMMA_PATH
