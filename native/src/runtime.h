// What every path shares: the call from JavaScript, threads and memory.
//
// Every system header that the kernels use is included here, before a path turns on its instruction set.
// Otherwise the linker could keep an AVX-512 copy of a library function, and run it on any processor.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef __SANITIZE_ADDRESS__
// With a check on every access, the inlined arithmetic takes minutes to compile.
#define LEMMA_INLINE inline
#else
#define LEMMA_INLINE inline __attribute__((always_inline))
#endif
#define LEMMA_NOINLINE __attribute__((noinline))
#define LEMMA_UNROLL _Pragma("GCC unroll 16")

namespace lemma {

static_assert(std::endian::native == std::endian::little, "Keys are used in place, and are little-endian.");

using std::size_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;
using u128 = unsigned __int128;
using i128 = __int128;

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;

// TypeScript checks all input first. These checks keep a mistake there from corrupting memory.
inline void require(bool condition, const char* expectation) {
  if (!condition) [[unlikely]]
    throw std::invalid_argument(std::string("The native prover expected ") + expectation + ".");
}

constexpr size_t divideUp(size_t dividend, size_t divisor) { return (dividend + divisor - 1) / divisor; }

struct Call {
  std::string curve;
  std::string kernel;
  u32 option = 0;
  std::vector<std::span<std::byte>> arrays;

  template <class T>
  std::span<T> array(size_t index) const {
    require(index < arrays.size(), "more arrays");
    const std::span<std::byte> bytes = arrays[index];
    if (bytes.empty()) return {};
    require(bytes.size() % sizeof(T) == 0, "an array of whole items");
    require(reinterpret_cast<std::uintptr_t>(bytes.data()) % alignof(T) == 0, "an aligned array");
    return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
  }
};

using Runner = void (*)(const Call&);
extern const Runner runPortable;
#ifdef __x86_64__
extern const Runner runAdx;
extern const Runner runIfma;
#endif

size_t threadCount();

// Runs each task once, and rethrows a failure. Tasks that share a `worker` number never overlap.
void parallelFor(size_t taskCount, const std::function<void(size_t task, size_t worker)>& run);

// Covers [0, count) with ranges of at most `step`.
void parallelRanges(size_t count, size_t step, const std::function<void(size_t begin, size_t end)>& run);

// Zeroes memory in a way that the compiler cannot drop.
void wipe(void* memory, size_t bytes);

// Asks for huge pages, where the system has them. Faulting in small ones is a large part of a short proof.
void preferHugePages(void* memory, size_t bytes);

// Uninitialised memory, aligned to a cache line.
class Allocation {
 public:
  explicit Allocation(size_t bytes);
  Allocation(const Allocation&) = delete;
  Allocation& operator=(const Allocation&) = delete;
  ~Allocation() { std::free(memory_); }
  void* get() const { return memory_; }

 private:
  void* memory_ = nullptr;
};

template <class T>
class Scratch {
 public:
  explicit Scratch(size_t count) : allocation_(count * sizeof(T)) {}
  T* data() const { return static_cast<T*>(allocation_.get()); }
  T& operator[](size_t index) const { return data()[index]; }

 private:
  Allocation allocation_;
};

}  // namespace lemma
