import { type ReactElement, useEffect, useRef } from "react";

/** Services under other paths of one host have other tokens. */
const KEY = `lemma token ${location.pathname}`;

export function storedToken(): string | undefined {
  try {
    return sessionStorage.getItem(KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

export function storeToken(token: string | undefined): void {
  try {
    if (token === undefined) sessionStorage.removeItem(KEY);
    else sessionStorage.setItem(KEY, token);
  } catch {
    // The browser forbids storage, so the token lasts until a reload.
  }
}

interface TokenFormProps {
  wasRefused: boolean;
  onToken: (token: string) => void;
}

export function TokenForm({ wasRefused, onToken }: TokenFormProps): ReactElement {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => field.current!.focus(), []);
  useEffect(() => {
    if (wasRefused) storeToken(undefined);
  }, [wasRefused]);
  return (
    <form
      className="card token"
      onSubmit={(event) => {
        event.preventDefault();
        onToken(field.current!.value.trim());
      }}
    >
      <h2>This service needs a token</h2>
      <p id="token-help">Its operator can give you one. It stays in this tab, and shows only its own jobs.</p>
      <label htmlFor="token">Token</label>
      <div>
        {/* With no name, it could never be put in a URL. */}
        <input
          id="token"
          ref={field}
          type="password"
          autoComplete="off"
          required
          pattern="\s*[!-~]+\s*"
          title="A token has no spaces, and only ASCII characters."
          aria-describedby="token-help"
        />
        <button className="primary">Continue</button>
      </div>
      {wasRefused && (
        <p className="error" role="alert">
          The service does not know that token. Check that you copied all of it.
        </p>
      )}
    </form>
  );
}
