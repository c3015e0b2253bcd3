// The services that Tidings sends to, on loopback.

import ece from "http_ece";
import { createECDH, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";

/** A web server that ends with the test. Gives the URL of a path on it. */
export async function startSite(test, answer) {
  const server = createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  test.after(() => server.close().closeAllConnections());
  return (path) => `http://127.0.0.1:${server.address().port}${path}`;
}

/** It answers with `status`, and keeps the paths that it was asked for and the notifications that were pushed. */
export async function startPushService(test, status = 201) {
  const privateKey = createECDH("prime256v1");
  const keys = { p256dh: privateKey.generateKeys("base64url"), auth: randomBytes(16).toString("base64url") };
  const peer = { status, paths: [], notifications: [] };
  const at = await startSite(test, async (request, response) => {
    const body = await buffer(request);
    if (request.headers["content-encoding"] === "aes128gcm")
      peer.notifications.push(JSON.parse(ece.decrypt(body, { privateKey, authSecret: keys.auth })).notification);
    peer.paths.push(request.url);
    response.writeHead(peer.status).end();
  });
  return Object.assign(peer, {
    subscription: (path) => ({ endpoint: at(path), keys }),
  });
}

/** For a page or a worker. Subscribing for real needs the browser vendor's service, so that one call is replaced. */
export function stubSubscribe(subscription) {
  PushManager.prototype.subscribe = async () => ({ toJSON: () => subscription });
}

/** The options of a page whose notifications go to that path of the push service. */
export function pushingTo(peer, path) {
  return {
    permissions: ["notifications", "geolocation"],
    before: (page) => page.addInitScript(stubSubscribe, peer.subscription(path)),
  };
}

export async function startMailServer(test) {
  const mails = [];
  const onData = async (stream, _, done) => {
    mails.push(await PostalMime.parse(await buffer(stream)));
    done();
  };
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 1,
    onData,
  });
  // The service is killed with its connection open.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  test.after(() => server.close());
  const port = String(server.server.address().port);
  return {
    mails,
    options: [
      "--smtp-host",
      "127.0.0.1",
      "--smtp-port",
      port,
      "--smtp-tls",
      "none",
      "--mail-from",
      "news@tidings.example",
    ],
  };
}
