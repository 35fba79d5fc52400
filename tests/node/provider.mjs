// The package oidc-provider on loopback, with a page on which anyone signs in by name.
// It prints its address, reads the catalogue's callback from standard input, and ends with that input.

import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

const { default: Provider } = await import(createRequire(import.meta.url).resolve("oidc-provider"));
const GROUPS = { ada: ["fen-staff"], bo: ["fen-staff", "fen-leads"] };
const PAGE = '<form method="post"><label>Name <input name="name"></label><button>Continue</button></form>';

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;
const input = createInterface({ input: process.stdin }).on("close", () => process.exit());
console.log(issuer);
const [callback] = await once(input, "line");

const provider = new Provider(issuer, {
  clients: [{ client_id: "catalogue", client_secret: "a secret of the tests", redirect_uris: [callback] }],
  claims: { profile: ["preferred_username"], groups: ["groups"] },
  features: { devInteractions: { enabled: false } },
  pkce: { required: () => true },
  findAccount: (_, name) => ({
    accountId: name,
    claims: () => ({ sub: name, preferred_username: name, groups: GROUPS[name] ?? [] }),
  }),
});

async function interact(request, response) {
  if (request.method === "GET") {
    return response.setHeader("content-type", "text/html").end(PAGE);
  }
  const accountId = new URLSearchParams(await text(request)).get("name");
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

const others = provider.callback();
server.on("request", (request, response) => {
  return (request.url.startsWith("/interaction/") ? interact : others)(request, response);
});
console.log("ready");
