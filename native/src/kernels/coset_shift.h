// From a polynomial's values at the n-th roots of unity to its values at the odd 2n-th roots: an inverse NTT,
// a scaling of the coefficients, and a forward NTT.
//
// The inverse transform splits blocks in two (Cooley–Tukey) and leaves the coefficients in bit-reversed
// order. The forward one merges them again (Gentleman–Sande), so nothing is ever permuted, and a block needs
// one twiddle factor. Both run in a single depth-first recursion, so that a block that fits in a cache goes
// down and comes back up without leaving it.
#pragma once

#include "curve/curves.h"
#include "field/pack.h"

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
                                      Fr::fromInteger({size}).inverse())) {
    const Fr root = rootOfUnity<Fr>(domainLog(kLeafSize) + 1);
    const std::vector<Fr> scales = bitReversedPowers(root, kLeafSize);
    for (size_t i = 0; i < P::kLanes; i++) laneScales_[i] = loadPack<P>(&scales[i * P::kLanes]);
    P::transpose(laneScales_);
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
  static constexpr size_t kPacksPerTask = 512;

  // The twiddle factors of one direction. Within a layer, block i has the i-th bit-reversed power.
  struct Twiddles {
    std::vector<Fr> blocks;
    // Inside a leaf, a factor is a part that depends on the leaf, times a part that depends on the lane.
    std::vector<Fr> leaves;
    P lanes[P::kLanes];

    Twiddles(const Fr& root, size_t size)
        : blocks(bitReversedPowers(root.power({P::kLanes}), size / P::kLanes / 2)) {
      if (P::kLanes == 1) return;
      leaves = bitReversedPowers(root, size / kLeafSize);
      const std::vector<Fr> powers = bitReversedPowers(root.power({size / kLeafSize}), kLeafSize / 2);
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
        const P shared = P::broadcast(factor);
        for (size_t i = count; i < 2 * count; i++) out[i] = lanes[i] * shared;
      }
      return out;
    }
  };

  static LEMMA_NOINLINE void split(P* low, P* high, size_t count, const P& twiddle) {
    for (size_t i = 0; i < count; i++) {
      const P product = high[i] * twiddle;
      high[i] = low[i] - product;
      low[i] = low[i] + product;
    }
  }

  static LEMMA_NOINLINE void merge(P* low, P* high, size_t count, const P& twiddle) {
    for (size_t i = 0; i < count; i++) {
      const P difference = low[i] - high[i];
      low[i] = low[i] + high[i];
      high[i] = difference * twiddle;
    }
  }

  void sharedLayer(P* packs, size_t half, const Twiddles& twiddles, decltype(&split) butterflies) const {
    parallelRanges(packCount_ / 2, kPacksPerTask, [&](size_t begin, size_t end) {
      const size_t block = begin / half;
      P* low = packs + block * half + begin;
      butterflies(low, low + half, end - begin, P::broadcast(twiddles.blocks[block]));
    });
  }

  void recurse(P* packs, size_t count, size_t block) const {
    if (count == P::kLanes) return shiftLeaf(packs, block);
    const size_t half = count / 2;
    split(packs, packs + half, half, P::broadcast(down_.blocks[block]));
    recurse(packs, half, 2 * block);
    recurse(packs + half, half, 2 * block + 1);
    merge(packs, packs + half, half, P::broadcast(up_.blocks[block]));
  }

  // Runs the layers between the packs of a leaf. twiddles[count + block] serves a layer of `count` blocks.
  static void splitLeaf(P* packs, const P* twiddles) {
    for (size_t count = 1, half = P::kLanes / 2; half > 0; count *= 2, half /= 2) {
      for (size_t block = 0; block < count; block++) {
        split(packs + 2 * block * half, packs + (2 * block + 1) * half, half, twiddles[count + block]);
      }
    }
  }

  static void mergeLeaf(P* packs, const P* twiddles) {
    for (size_t count = P::kLanes / 2, half = 1; count > 0; count /= 2, half *= 2) {
      for (size_t block = 0; block < count; block++) {
        merge(packs + 2 * block * half, packs + (2 * block + 1) * half, half, twiddles[count + block]);
      }
    }
  }

  void shiftLeaf(P* packs, size_t leaf) const {
    P twiddles[P::kLanes];
    splitLeaf(packs, down_.betweenPacks(leaf, twiddles));
    P::transpose(packs);
    splitLeaf(packs, down_.betweenLanes(leaf, twiddles));

    const P leafScale = P::broadcast(leafScales_[leaf]);
    for (size_t i = 0; i < P::kLanes; i++) packs[i] = packs[i] * leafScale;
    if (P::kLanes > 1) {
      for (size_t i = 0; i < P::kLanes; i++) packs[i] = packs[i] * laneScales_[i];
    }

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
