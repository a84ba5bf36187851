import { define, networksOf, portOf } from "./define";

interface Arguments {
  programs: string[];
  networks?: string;
  host?: string;
  port?: string;
}

define("serve", "Run the prover service until interrupted", (args: Arguments) => ({
  programs: args.programs.length > 0 ? args.programs : undefined,
  networks: networksOf(args),
  host: args.host,
  ...portOf(args),
}))
  .addOptionalVariadicPositionalParam("programs", "Configured names (default: each that is ready)", [])
  .addOptionalParam("networks", "Networks, as a,b (default: the current network)")
  .addOptionalParam("host", "The address to listen on (default: 127.0.0.1)")
  .addOptionalParam("port", "The port, or 0 for any free one (default: 3000)");

define("worker", "Take jobs from the service's Redis until interrupted", () => ({}));
