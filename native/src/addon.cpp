// The Node-API surface: `paths`, and `run(path, curve, kernel, option, arrays)`, typed in
// src/groth16/addon.ts.
#include <node_api.h>

#include <new>

#include "runtime.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace lemma {
namespace {

struct Path {
  const char* name;
  Runner run;
};

// Fastest first.
std::vector<Path> detectPaths() {
  std::vector<Path> paths;
#ifdef __x86_64__
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx);
  if ((ebx & bit_ADX) && (ebx & bit_BMI2)) {
    // Unlike cpuid alone, these also check that the operating system saves the AVX-512 registers.
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma")) {
      paths.push_back({"ifma", runIfma});
    }
    paths.push_back({"adx", runAdx});
  }
#endif
  paths.push_back({"portable", runPortable});
  return paths;
}

const std::vector<Path>& supportedPaths() {
  static const std::vector<Path> paths = detectPaths();
  return paths;
}

struct Job {
  Runner run = nullptr;
  Call call;
  // Keep the arrays alive while another thread works on them.
  std::vector<napi_ref> references;
  napi_deferred deferred = nullptr;
  napi_async_work work = nullptr;
  std::string failure;
};

void check(napi_status status) { require(status == napi_ok, "other arguments"); }

std::string readName(napi_env env, napi_value value) {
  char name[32];
  check(napi_get_value_string_utf8(env, value, name, sizeof name, nullptr));
  return name;
}

std::span<std::byte> readArray(napi_env env, napi_value value) {
  napi_typedarray_type type;
  size_t length = 0;
  void* data = nullptr;
  check(napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr));
  require(type == napi_uint8_array || type == napi_uint32_array, "a Uint8Array or a Uint32Array");
  return {static_cast<std::byte*>(data), type == napi_uint8_array ? length : length * sizeof(u32)};
}

void readArguments(napi_env env, napi_callback_info info, Job& job) {
  napi_value arguments[5];
  size_t argumentCount = std::size(arguments);
  check(napi_get_cb_info(env, info, &argumentCount, arguments, nullptr, nullptr));
  const std::string pathName = readName(env, arguments[0]);
  for (const Path& path : supportedPaths()) {
    if (pathName == path.name) job.run = path.run;
  }
  require(job.run != nullptr, "a path that this processor can run");
  job.call.curve = readName(env, arguments[1]);
  job.call.kernel = readName(env, arguments[2]);
  check(napi_get_value_uint32(env, arguments[3], &job.call.option));

  u32 arrayCount = 0;
  check(napi_get_array_length(env, arguments[4], &arrayCount));
  for (u32 index = 0; index < arrayCount; index++) {
    napi_value array;
    napi_ref reference;
    check(napi_get_element(env, arguments[4], index, &array));
    job.call.arrays.push_back(readArray(env, array));
    check(napi_create_reference(env, array, 1, &reference));
    job.references.push_back(reference);
  }
}

void release(napi_env env, const Job& job) {
  for (napi_ref reference : job.references) napi_delete_reference(env, reference);
  if (job.work != nullptr) napi_delete_async_work(env, job.work);
}

void execute(napi_env, void* data) {
  Job& job = *static_cast<Job*>(data);
  try {
    job.run(job.call);
  } catch (const std::bad_alloc&) {
    job.failure = "The native prover ran out of memory.";
  } catch (const std::exception& error) {
    job.failure = error.what();
  }
}

void complete(napi_env env, napi_status status, void* data) {
  const std::unique_ptr<Job> job(static_cast<Job*>(data));
  if (status != napi_ok) job->failure = "The native prover was cancelled.";
  napi_value result = nullptr;
  if (job->failure.empty()) {
    napi_get_undefined(env, &result);
    napi_resolve_deferred(env, job->deferred, result);
  } else {
    napi_value message = nullptr;
    napi_create_string_utf8(env, job->failure.c_str(), NAPI_AUTO_LENGTH, &message);
    napi_create_error(env, nullptr, message, &result);
    napi_reject_deferred(env, job->deferred, result);
  }
  release(env, *job);
}

napi_value run(napi_env env, napi_callback_info info) {
  auto job = std::make_unique<Job>();
  try {
    readArguments(env, info, *job);
    napi_value name, promise;
    check(napi_create_string_utf8(env, "lemma", NAPI_AUTO_LENGTH, &name));
    check(napi_create_async_work(env, nullptr, name, execute, complete, job.get(), &job->work));
    check(napi_create_promise(env, &job->deferred, &promise));
    check(napi_queue_async_work(env, job->work));
    job.release();
    return promise;
  } catch (const std::exception& error) {
    release(env, *job);
    napi_throw_type_error(env, nullptr, error.what());
    return nullptr;
  }
}

// Returns how far into the array the first huge page starts.
napi_value adviseHugePages(napi_env env, napi_callback_info info) {
  napi_value offset = nullptr;
  try {
    napi_value array;
    size_t argumentCount = 1;
    check(napi_get_cb_info(env, info, &argumentCount, &array, nullptr, nullptr));
    const std::span<std::byte> bytes = readArray(env, array);
    preferHugePages(bytes.data(), bytes.size());
    check(napi_create_uint32(env, -reinterpret_cast<std::uintptr_t>(bytes.data()) % kHugePage, &offset));
  } catch (const std::exception& error) {
    napi_throw_type_error(env, nullptr, error.what());
  }
  return offset;
}

void exportFunction(napi_env env, napi_value exports, const char* name, napi_callback callback) {
  napi_value function = nullptr;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
  napi_set_named_property(env, exports, name, function);
}

void exportPaths(napi_env env, napi_value exports) {
  napi_value names = nullptr;
  napi_create_array(env, &names);
  u32 index = 0;
  for (const Path& path : supportedPaths()) {
    napi_value name = nullptr;
    napi_create_string_utf8(env, path.name, NAPI_AUTO_LENGTH, &name);
    napi_set_element(env, names, index++, name);
  }
  napi_set_named_property(env, exports, "paths", names);
}

}  // namespace
}  // namespace lemma

NAPI_MODULE_INIT() {
  lemma::exportPaths(env, exports);
  lemma::exportFunction(env, exports, "run", lemma::run);
  lemma::exportFunction(env, exports, "adviseHugePages", lemma::adviseHugePages);
  return exports;
}
