// The SDK is an ES module, and ts-node would turn a test's own import() of it into require().

exports.loadSdk = async () => ({ ...(await import("@vlayer/sdk")), low: await import("@vlayer/sdk/prover") });
