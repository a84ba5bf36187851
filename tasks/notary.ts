import { serveNotary } from "../src/notary/server";
import { LemmaError } from "../src/support/errors";
import type { NotaryOptions, NotaryResult } from "./api";
import type { Project } from "./project";

const ROUTES = { dns: "/dns-query", web: "/notarize" };

export async function perform({ config, reporter }: Project, { port }: NotaryOptions): Promise<NotaryResult> {
  const { dns, web } = config.notary;
  if (dns === undefined && web === undefined) {
    throw new LemmaError(
      "The config has no notary.",
      'Give lemma.notary.dns: { resolvers: ["https://…", "https://…"] } for emails, or lemma.notary.web: { allow: ["api.example.com"] } for web proofs.',
    );
  }
  const running = await serveNotary({ dns, web, port });
  for (const [kind, settings] of Object.entries({ dns, web })) {
    if (settings && settings.key === undefined)
      reporter.note(`The config has no lemma.notary.${kind}.key, so this key ends with the process.`);
  }
  return running;
}

export function describe({ url, publicKeys }: NotaryResult): string[] {
  return [
    ...(["dns", "web"] as const).flatMap((kind) =>
      publicKeys[kind]
        ? [
            `The ${kind} notary is at ${url}${ROUTES[kind]}, with the key`,
            ...publicKeys[kind].split("\n"),
            "",
          ]
        : [],
    ),
    "Save a key to a file, and have a gateway trust it with `lemma notaries --trust <file>`. Ctrl-C stops the server.",
  ];
}
