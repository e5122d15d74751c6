/** Passkeys, and the copy button. It reaches the server only by filling in and sending a form. */
export const FACTORS_SCRIPT: string = `
const toBytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const toText = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

// Not the browser's own JSON conversions, which Safari has only since 18.4.
async function ask(json, more) {
  const publicKey = JSON.parse(json);
  publicKey.challenge = toBytes(publicKey.challenge);
  const named = [...publicKey.user ? [publicKey.user] : [], ...publicKey.excludeCredentials ?? publicKey.allowCredentials];
  for (const one of named) one.id = toBytes(one.id);
  const { id, type, response } = await navigator.credentials[publicKey.user ? "create" : "get"]({ publicKey, ...more });
  const parts = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]
    .filter((name) => response[name]).map((name) => [name, toText(response[name])]);
  const transports = response.getTransports?.();
  return JSON.stringify({ id, rawId: id, type, response: { ...Object.fromEntries(parts), transports } });
}

for (const form of document.querySelectorAll("form[data-options]")) {
  const { options, host, autofill, ...says } = form.dataset;
  const shownAt = Date.now();
  const [button, note] = [form.querySelector("button"), form.querySelector("[role=alert]")];
  const say = (text) => Object.assign(note, { textContent: text, hidden: false });
  const obstacle = location.hostname !== host ? says.otherHost : !window.PublicKeyCredential && says.noSupport;
  if (obstacle) {
    say(obstacle);
    continue;
  }
  const send = (credential) => {
    form.elements.credential.value = credential;
    form.submit();
  };
  let offer;
  async function offerInAutofill() {
    if (autofill === undefined || !await PublicKeyCredential.isConditionalMediationAvailable?.()) return;
    offer = new AbortController();
    ask(options, { mediation: "conditional", signal: offer.signal }).then(send, () => {});
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    // The server would refuse a passkey for this page's challenge, and the device would keep it all the same.
    if (says.tooOld && Date.now() - shownAt > 8 * 60000) {
      sessionStorage.batonTooOld = "true";
      return location.reload();
    }
    offer?.abort();
    button.disabled = true;
    ask(options).then(send, (error) => {
      say(error.name === "InvalidStateError" ? says.alreadyAdded : says.cancelled);
      button.disabled = false;
      offerInAutofill();
    });
  });
  if (says.tooOld && sessionStorage.batonTooOld) {
    delete sessionStorage.batonTooOld;
    say(says.tooOld);
  }
  form.querySelector("[data-controls]").hidden = false;
  offerInAutofill();
}

for (const button of document.querySelectorAll("button[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copy);
    button.textContent = button.dataset.copied;
  });
}
`;
